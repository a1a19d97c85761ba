//! Images that ipsemu does not know: running them, and working out their machines.

use crate::support::*;
use ipsemu_base::ips::dictionary::name_code;
use proptest::prelude::*;
use proptest::sample::subsequence;
use proptest::test_runner::TestRunner;
use serde_json::Value;

const EIGHT_BIT: [&str; 7] = [
    "ground-8080",
    "ground-z80",
    "ground-6502",
    "ground-6800",
    "ground-6809",
    "ground-1802",
    "am1601",
];

/// Gives a word another name. The 1802's loader checks two running sums, which this keeps.
fn hide(image: &mut [u8], word: &str) {
    let at = image.array_windows().position(|found| *found == name_code(word)).unwrap();
    for (byte, change) in image[at + 1..].iter_mut().zip([1, -2, 1]) {
        *byte = byte.wrapping_add_signed(change);
    }
}

/// Writes `found.bin`: our IPS for this machine, without these words.
fn write_find(folder: &Folder, machine: &str, hidden: &[&str]) {
    folder.run(&format!("cross -m {machine} -o built.bin")).succeeded();
    let mut image = folder.read("built.bin");
    hidden.iter().for_each(|word| hide(&mut image, word));
    folder.write("found.bin", image);
}

fn register<'a>(survey: &'a Value, space: &str, address: u32) -> &'a str {
    let mut registers = survey["registers"].as_array().unwrap().iter();
    let found = registers.find(|it| it["space"] == space && it["address"] == address);
    found.unwrap_or_else(|| panic!("no {space} {address:X} in {survey}"))["looks_like"]
        .as_str()
        .unwrap()
}

/// The numbers from which a machine is made.
#[derive(Debug)]
struct Dice {
    ram_pages: u32,
    screen: u32,
    register_page: u32,
    /// All different: ports, or the low bytes of addresses.
    low: Vec<u32>,
    ports_of_1802: Vec<u32>,
    flags: Vec<u32>,
    restart: u32,
    /// Those from 0 to 3 each make one thing unlike a ground station.
    oddity: u32,
    bit: u32,
}

prop_compose! {
    fn dice()(
        ram_pages in 0x40..0x80_u32, screen in 0x24..0x30_u32, register_page in 0xC0..0xF0_u32,
        low in different(0..0x100, 6), ports_of_1802 in different(1..8, 4), flags in different(1..5, 2),
        restart in 5..8_u32, oddity in 0..7_u32, bit in 0..8_u32,
    ) -> Dice {
        Dice { ram_pages, screen: screen * 0x400, register_page, low, ports_of_1802, flags, restart, oddity, bit }
    }
}

fn different(range: std::ops::Range<u32>, count: usize) -> impl Strategy<Value = Vec<u32>> {
    subsequence(Vec::from_iter(range), count).prop_shuffle()
}

/// A description, and the space and address of its keyboard's status.
fn random_machine(profile: &str, dice: &Dice) -> (String, &'static str, u32) {
    let Dice { low, ports_of_1802: ports, flags, bit, .. } = dice;
    let usual = project_text(&format!("machines/{profile}.ron"));
    let is_intel = usual.contains("Rst(7)");
    let first = if is_intel { 0 } else { dice.register_page * 0x100 };
    let [status, key, control, byte, clear, tick] = std::array::from_fn(|index| {
        format!("{}({})", if is_intel { "Port" } else { "Memory" }, first + low[index])
    });
    let oddity = if profile == "ground-6809" { u32::MAX } else { dice.oddity };
    let timer = match oddity {
        0 => format!("Timer(period_us: 16_667, signal: Interrupt, clear: {clear})"),
        1 => format!(
            "Timer(period_us: 20_000, signal: Polled, clear: {clear}), Status(at: {tick}, high: {{Tick: {bit}}})"
        ),
        _ => format!("Timer(period_us: 20_000, signal: Interrupt, clear: {clear})"),
    };
    let keyboard = match oddity {
        2 => format!("Keyboard(data: {key}), Status(at: {status}, low: {{KeyWaits: {bit}}})"),
        3 => format!("Keyboard(data: {key}), Status(at: {status}, high: {{KeyWaits: {bit}}})"),
        _ => format!("Keyboard(status: {status}, data: {key})"),
    };
    let (devices, space, address) = match profile {
        "ground-1802" => (
            format!(
                "Timer(period_us: 20_000, signal: Flag({}), clear: Port({})), SerialKeyboard(flag: {}, strobe: Port({})), \
                 DmaCassette(control: Port({}), data: Port({}))",
                flags[0], ports[0], flags[1], ports[1], ports[2], ports[3]
            ),
            "flag",
            flags[1],
        ),
        "am1601" => (
            format!(
                "Timer(period_us: 20_000, signal: External), PcKeyboard(status: Port({}), data: Port({}))",
                2 * low[0],
                2 * low[1]
            ),
            "port",
            2 * low[0],
        ),
        _ => (
            format!("{timer}, {keyboard}, Cassette(control: {control}, data: {byte})"),
            if is_intel { "port" } else { "memory" },
            first + low[0],
        ),
    };
    let (head, tail) =
        (usual.split("devices:").next().unwrap(), usual.split("boot:").nth(1).unwrap());
    let head = head
        .replace("size: 0x4000", &format!("size: {}", dice.ram_pages * 0x100))
        .replace("Rst(7)", &format!("Rst({})", dice.restart))
        .replace("0xCC00", "0x8C00")
        .replace("0x8C00", &dice.screen.to_string());
    (format!("{head}devices: [{devices}], boot:{tail}"), space, address)
}

fn survey_random_wirings(profile: &str, count: u32) {
    let config = ProptestConfig { max_shrink_iters: 0, ..seeded(count) };
    let outcome = TestRunner::new(config).run(&dice(), |dice| {
        let (folder, (machine, space, key_status)) =
            (Folder::new(), random_machine(profile, &dice));
        write_find(folder.write("real.ron", machine), "real.ron", &["$CPU"]);
        folder.run("info found.bin").prints("does not know");
        let survey = folder.run("survey found.bin -o draft.ron --json").succeeded().json();
        assert_eq!(survey["confidence"], "certain", "{survey}");
        // Our IPS uses the Z80's own instructions only for some wirings.
        let processor = survey["processor"].as_str().unwrap().to_lowercase();
        assert!(
            profile.ends_with(&processor) || (profile, &*processor) == ("ground-z80", "8080"),
            "{survey}"
        );
        assert_eq!(survey["video"], if profile == "am1601" { 0x100 } else { dice.screen });
        assert!(register(&survey, space, key_status).contains("a key waits"), "{survey}");
        for machine in ["draft.ron", "real.ron"] {
            assert_eq!(
                folder.run(&format!("run -m {machine} found.bin -e `6 7 *` --json")).stack(),
                [42]
            );
        }
        Ok(())
    });
    outcome.unwrap();
}

test_on!(EIGHT_BIT, a_draft_boots_an_ips_for_a_random_wiring);
fn a_draft_boots_an_ips_for_a_random_wiring(profile: &str) {
    survey_random_wirings(profile, 1);
}

#[test]
#[ignore = "slow"]
fn slow_drafts_boot_many_random_wirings() {
    EIGHT_BIT.into_iter().for_each(|profile| survey_random_wirings(profile, 12));
}

#[test]
fn an_unknown_ips_can_be_resumed_debugged_and_compared() {
    let folder = Folder::new();
    write_find(&folder, "ground-6800", &["$CPU"]);
    folder.run("run found.bin --headless").complains(2, "ipsemu survey");
    folder
        .run("run -m ground-6800 found.bin -e \": SQ DUP * ; 3\" --save-state s.snap --headless")
        .succeeded();
    assert_eq!(folder.run("run --load-state s.snap -e \"SQ\" --json").stack(), [9]);
    folder
        .run("run -m ground-6800 found.bin -e NONSENSE --headless")
        .complains(1, "NONSENSE: unknown word");
    folder.write("s.dbg", "break SQ\ncontinue\nstack\n");
    folder
        .run("debug -m ground-6800 found.bin -e \": SQ DUP * ; 77 SQ\" --script s.dbg")
        .prints("77");
    folder.rewire(
        "ground-6800",
        "slow.ron",
        &[("1_000_000", "900_000"), ("\"ground-6800\"", "\"slow\"")],
    );
    folder
        .run("compare found.bin -m ground-6800 -m slow.ron -e \"6 7 *\" --lockstep")
        .succeeded()
        .prints("agree");
}

#[test]
fn what_cannot_be_found_is_named_and_the_machine_runs() {
    let folder = Folder::new();
    write_find(&folder, "ground-8080", &["$CPU", "READYFLAG"]);
    let outcome =
        folder.run("run -m ground-8080 found.bin --type \"6 7 *\\r\" --wait 42 --headless");
    outcome.complains(0, "it has no READYFLAG").prints("42");
    folder.run("run -m ground-8080 found.bin -e 1 --headless").complains(2, "no IPS is running");
}

#[test]
fn a_wrong_machine_names_the_register_that_the_guest_waits_on() {
    let folder = Folder::new();
    write_find(&folder, "ground-8080", &["$CPU"]);
    folder.rewire("ground-8080", "wrong.ron", &[("Port(0x10)", "Port(0x50)")]);
    folder
        .run("run -m wrong.ron found.bin -e 1 --headless --limit 1")
        .complains(3, "keeps reading port #10");
    folder
        .run("run -m wrong.ron built.bin -e 1 --headless --limit 1")
        .complains(3, "keeps reading port #10");
    folder.write("poll.bin", code("DB 77 B7 C2 00 00 00 00 01 02"));
    folder
        .run("run -m ground-8080 poll.bin --seconds 1 --headless")
        .complains(0, "keeps reading port #77");
}

#[test]
fn what_is_no_whole_program_gets_no_bold_guess() {
    let folder = Folder::new();
    let verdict = |bytes: &[u8]| {
        let survey = folder.write("f.bin", bytes).run("survey f.bin --json").succeeded().json();
        folder.run("survey f.bin -o draft.ron").complains(2, "too little was found");
        assert_eq!(survey["processor"], Value::Null);
        survey["confidence"].as_str().unwrap().to_owned()
    };
    let noise = prop::collection::vec(any::<u8>(), 200..9000);
    let is_unknown = |bytes: Vec<u8>| {
        assert_eq!(verdict(&bytes), "unknown");
        Ok(())
    };
    TestRunner::new(seeded(8)).run(&noise, is_unknown).unwrap();
    assert_eq!(
        verdict(format!("{:512}", "Y HI, THIS IS A BEACON 12:00:00").repeat(4).as_bytes()),
        "unknown"
    );
    write_find(&folder, "ground-6502", &[]);
    let image = folder.read("found.bin");
    let (first, second) = image.split_at(image.len() / 2);
    assert_eq!([verdict(first), verdict(second)], ["partial", "partial"]);
}

#[test]
fn a_monitor_shows_its_processor_origin_and_console() {
    // A 6800 sets up a 6850 at #9000, clears its variables, and echoes each byte by two subroutines.
    let mut rom = code("8E 01 FF 86 03 B7 90 00 86 11 B7 90 00");
    rom.extend((0x10..0x34).flat_map(|variable| [0x7F, 0x00, variable]));
    rom.extend(code("BD F8 90 BD F8 A0 20 F8"));
    for (offset, routine) in [
        (0x90, "B6 90 00 47 24 FA B6 90 01 39"),
        (0xA0, "F6 90 00 C5 02 27 F9 B7 90 01 39"),
        (0x7FE, "F8 00"),
    ] {
        rom.resize(offset, 0xFF);
        rom.extend(code(routine));
    }
    let folder = Folder::new();
    let survey =
        folder.write("m.bin", rom).run("survey m.bin -o draft.ron --json").succeeded().json();
    assert_eq!((&survey["processor"], &survey["origin"]), (&"6800".into(), &0xF800.into()));
    assert_eq!(register(&survey, "memory", 0x9001), "a 6850's data");
    folder.run("run -m draft.ron --rom m.bin --type HELLO --wait HELLO --headless").succeeded();
}

#[test]
fn a_flight_system_is_surveyed_on_a_spacecraft() {
    let folder = Folder::new();
    folder.run("cross -m ihu-ao40 -o flight.bin").succeeded();
    let survey = folder.run("survey flight.bin --json").succeeded().json();
    assert_eq!((&survey["processor"], &survey["video"]), (&"1802".into(), &Value::Null));
    assert_eq!(survey["confidence"], "certain");
    assert_eq!(survey["layout"]["interpreter"]["pseudo_pc"]["Register"], "R7");
}

#[test]
fn a_spacecraft_without_ips_gets_the_uplink_as_it_is() {
    // Each interrupt stores a byte from #0200 on. The 512th starts that code, which sets the transponder word.
    let mut loader =
        code("71 00 F8 08 A3 90 B3 D3 B1 F8 21 A1 F8 01 B2 F8 F0 A2 F8 02 B8 90 A8 E3 70 23 30 30");
    for (offset, part) in
        [(0x20, "70 22 78 22 6C 12 58 18 30 20"), (0x30, "98 FB 04 3A 30 C0 02 00")]
    {
        loader.resize(offset, 0);
        loader.extend(code(part));
    }
    let folder = Folder::new();
    folder.write("loader.bin", loader).write("stage.bin", code("E3 67 2A 30 03"));
    let run =
        "run -m ihu-ao40 loader.bin --uplink stage.bin --seconds 1 --outputs log.json --headless";
    folder.run(run).succeeded();
    let log = String::from_utf8(folder.read("log.json")).unwrap();
    let last: Value = serde_json::from_str(log.lines().last().unwrap()).unwrap();
    assert_eq!((&last["name"], &last["value"]), (&"transponder".into(), &0x2A.into()), "{log}");
}

#[test]
fn a_source_with_machine_code_says_what_it_needs() {
    let folder = Folder::new();
    folder.write("p.ips", "CODE UP PS ->X #C GLO #C PHI NEXT\n");
    folder.run("info p.ips").prints("machine code for the 1802, and it needs --assembler");
    folder.run("run p.ips --headless").complains(1, "machine code for the 1802");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_found_image_runs_on_its_machine() {
    let cases = supplied("IPSEMU_SHARED").join("cases").display().to_string();
    let line = format!("run -m {cases}/found-8080.ron {cases}/found-8080.bin -e \"6 7 *\" --json");
    assert_eq!(ipsemu(&line).stack(), [42]);
}

#[test]
#[ignore = "needs the archive"]
fn supplied_systems_are_surveyed_as_their_tables_have_them() {
    let archive = supplied("IPSEMU_ARCHIVE").display().to_string();
    let images = [
        ("AMSAT-OSCAR-40/IPS-D3A.SRC", "ips-d", "ihu-ao40"),
        ("Am1601 Emulator/IPS-F1G.BIN", "ips-f1g", "am1601"),
        ("AMSAT-OSCAR-40/IPS-EM - The Works!.zip/IPS-EM - The Works!/IPS-EM", "ips-em", "ihu2"),
    ];
    for (file, name, profile) in images {
        let survey = ipsemu(&format!("survey \"{archive}/{file}\" --json")).json();
        let system = ipsemu_description::system::systems()
            .unwrap()
            .iter()
            .find(|it| it.name == name)
            .unwrap();
        let machine = ipsemu_description::machine_file::find(profile);
        let known = serde_json::to_value(machine.unwrap().layout(system)).unwrap();
        assert_eq!(survey["processor"], system.processor);
        assert_eq!(survey["confidence"], "certain");
        for field in [
            "chain",
            "clock",
            "ready_flag",
            "read_pointer",
            "here",
            "interpreter",
            "return_stack_base",
        ] {
            assert_eq!(survey["layout"][field], known[field], "{name}'s {field}");
        }
    }
    ipsemu(&format!("info {archive}/AMSAT-OSCAR-13/O13_1.TLM")).prints("ipsemu telemetry");
    ipsemu(&format!("info {archive}/AMSAT-OSCAR-10/P3CLAUNC.IPS"))
        .prints("The IPS of ihu-ao13 has");
}
