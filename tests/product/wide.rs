//! IPS-32, on a small system of the tests' own and on the archived ones.

use crate::small_ips32;
use crate::support::*;
use ipsemu::Emulator;

const WIDE: [&str; 2] = ["m3205", "m3205-arm"];
const M3205_ZIP: &str = "IPS-32/M-3205_2005-03-24-B.zip";

pub fn with_image() -> Folder {
    let folder = Folder::new();
    folder.write("small.bin", small_ips32::threaded());
    folder
}

fn ready(machine: &str, image: &[u8]) -> Emulator {
    let mut emulator = Emulator::with_image(machine, image).unwrap();
    emulator.run_for(0.0).unwrap();
    emulator
}

fn wide_numbers(text: &str) -> Vec<i32> {
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let table = include_str!("../small_ips32/words.txt");
    table.lines().skip(1).filter_map(|line| line.split_once(" | "))
}

#[test]
fn every_primitive_holds() {
    let threaded = WIDE.map(|machine| (machine, small_ips32::threaded()));
    for (machine, image) in threaded.into_iter().chain([(WIDE[1], small_ips32::in_arm_code())]) {
        let fresh = ready(machine, &image);
        for (input, stack) in cases() {
            let report = fresh.clone().enter(input).unwrap();
            let expected = (Some(wide_numbers(stack)), None);
            assert_eq!((report.cells, report.error), expected, "{machine}: {input}");
        }
    }
}

#[test]
fn an_image_finds_its_machine_and_a_machine_asks_for_an_image() {
    let folder = with_image();
    folder.run("info small.bin").prints("an IPS-32 image").prints("SMALL IPS-32").prints("m3205");
    let outcome = folder.run("run small.bin -e \"100000 3 *\" --json");
    assert_eq!((outcome.cells(), &outcome.json()["machine"]), (vec![300_000], &"m3205".into()));
    folder.run("run small.bin -m m9097").complains(2, "it is for m3205");
    folder.write("arm.bin", small_ips32::in_arm_code()).run("info arm.bin").prints("in ARM code");
    assert_eq!(folder.run("run arm.bin -e 1 --json").json()["machine"], "m3205-arm");
    folder.run("run arm.bin -m m3205").complains(2, "it is for m3205-arm");
    folder
        .run("debug arm.bin -c \"see JUMP\" -c \"see @\"")
        .prints("R12")
        .prints("host's primitive #05");
    for (machine, example) in WIDE.into_iter().zip(["such as IPS32-M.BIN", "such as A-Bin"]) {
        folder.run(&format!("run -m {machine} -e 1")).complains(2, example);
        folder.run(&format!("run small.bin -m {machine} --assembler")).complains(2, "16-bit");
    }
    folder.write("system.src", "#0A rcode 4BLITERAL  :n A ;n");
    for command in ["run", "cross"] {
        folder.run(&format!("{command} system.src")).complains(2, "IPSY32-M.BIN");
    }
}

#[test]
fn a_refusal_and_a_fault_name_their_word() {
    let folder = with_image();
    folder.write("deep.ips", ": DOWN DUP >0 JA? 1 - DOWN DANN ;\n50 DOWN\n70 DOWN\n");
    for machine in WIDE {
        let run = |input: &str| folder.run(&format!("run small.bin -m {machine} {input}"));
        run("-e \"1 dup\"").complains(1, "dup: unknown word; letter case counts");
        run("-f deep.ips").complains(3, "deep.ips:3: DOWN: the return stack is full");
        for (input, address) in [
            ("#20000 @", "20000"),
            ("1 -4 !", "#FFFFFFFC"),
            ("#600 #1FFF0 #7FFFFFFF >>>", "20000"),
            (": A #40000000 S>R ; A", "#40000000"),
            ("#7FFFFFF0 $PSSETZEN", "#7FFFFFEC"),
        ] {
            run(&format!("-e \"{input}\"")).complains(3, address);
        }
    }
}

#[test]
fn a_stray_bracket_beyond_the_screens_edge_is_not_read() {
    let folder = with_image();
    let run = |width: usize| {
        folder.write("text.ips", format!("{:width$})\n2\n", "1 ( NOTE )"));
        folder.run("run small.bin -f text.ips --json")
    };
    assert_eq!(run(64).cells(), [1, 2]);
    run(63).complains(1, "): unknown word");
}

#[test]
fn the_clock_and_the_stopwatches_run() {
    for machine in WIDE {
        let mut emulator = ready(machine, &small_ips32::threaded());
        // A second before midnight, and a minute to go.
        emulator.enter("#173B3B00 UHR ! #FFFF UHR 4 + ! #10000 SU0 !").unwrap();
        emulator.run_for(2.3).unwrap();
        let report = emulator.enter("UHR @ -256 UND UHR 4 + @ SU0 @ -256 UND").unwrap();
        assert_eq!(report.cells, Some(vec![0x100, 0, 57 << 8]), "{machine}");
    }
}

#[test]
fn files_are_read_loaded_and_saved_in_whole_blocks() {
    for machine in WIDE {
        let folder = with_image();
        let run =
            |text: &str| folder.run(&format!("run small.bin -m {machine} -e `{text}` --json"));
        folder.write("text.ips", ": BIG 70000 ;\n");
        assert_eq!(run("\" text.ips \" READ BIG").cells(), [70_000]);
        run("-2 #18000 ! #18000 #18004 \" cell \" $SAVE").succeeded();
        assert_eq!(folder.read("cell"), [&[0xFE, 0xFF, 0xFF, 0xFF][..], &[0; 508]].concat());
        assert_eq!(run("#19000 \" cell \" $LOAD #19000 @").cells(), [-2]);
        for (text, cause) in [
            ("#1FF00 \" cell \" $LOAD", "does not fit"),
            ("-256 \" cell \" $LOAD", "does not fit"),
            ("0 -1 \" all \" $SAVE", "passes the end"),
            ("\" absent \" READ", "absent"),
        ] {
            let message = run(text).json()["error"]["message"].to_string();
            assert!(message.contains(cause), "{machine}: {message}");
        }
    }
}

#[test]
fn loading_a_file_replaces_code_that_has_been_running() {
    let folder = with_image();
    let program = "0 VAR N : SET 1 N ! ; : LONG 1 300000 JE SET NUN ; LONG";
    folder.write("two", 2u32.to_le_bytes());
    let change = ": AGAIN $LOADCODE WEG LONG ; : BOTH LONG AGAIN ; ' SET 8 + \" two \" BOTH N @";
    assert_eq!(
        folder.run(&format!("run small.bin -e `{program}` -e `{change}` --json")).cells(),
        [2]
    );
}

#[test]
fn more_ram_serves_an_image_that_asks_for_it() {
    let (folder, mut image) = (Folder::new(), small_ips32::threaded());
    image[0x464..0x468].copy_from_slice(&0x8_0000u32.to_le_bytes());
    folder.write("large.bin", image);
    for machine in WIDE {
        folder.run(&format!("run large.bin -m {machine}")).complains(2, "asks for 524288 bytes");
        folder.rewire(machine, "large.ron", &[("0x1_FC00", "0xF_FC00")]);
        let outcome =
            folder.run("run large.bin -m large.ron -e \"$SL 5 #F0000 ! #F0000 @\" --json");
        assert_eq!(outcome.cells(), [0xF_FFF0, 5]);
    }
    folder.rewire("m3205", "huge.ron", &[("0x1_FC00", "0x1F_FC00")]);
    folder.run("run large.bin -m huge.ron").complains(2, "1 MiB");
}

#[test]
fn a_resumed_run_is_the_same_as_an_unbroken_one() {
    let folder = with_image();
    let counter = "0 VAR N : COUNT N INCR ; 1 EINH COUNT 70000";
    for machine in WIDE {
        let start = format!("run small.bin -m {machine} -e `{counter}`");
        let unbroken = folder.run(&format!("{start} -e \"N @\" --json"));
        folder.run(&format!("{start} --save-state state")).succeeded();
        assert!(unbroken.cells()[1] > 100);
        assert_eq!(folder.run("run --load-state state -e \"N @\" --json").json(), unbroken.json());
    }
}

#[test]
fn a_comparison_sees_the_whole_cell() {
    let folder = with_image();
    let both = "compare -m m9097 -m m3205=small.bin";
    folder.run(&format!("{both} -e \"300 300 *\"")).prints("90000").prints("different stacks");
    assert!(!folder.run("compare -e 1").succeeded().stdout.contains("m3205"));
    folder.run("compare -m m9097 -m m3205 -e 1").complains(2, "such as IPS32-M.BIN");
}

#[test]
fn the_engine_and_the_rom_agree_after_every_word() {
    let folder = with_image();
    let mut source = "#173B3B50 UHR ! #1000A SU0 ! 6 SU0 4 + !\n".to_owned();
    source.extend(cases().map(|(input, _)| format!("{input} $SL $PSSETZEN\n")));
    source += ": TURNS 1 0 30 JE 1664525 * 1013904223 + DUP DUP * ZWO 77 * PDUP * S>R
        0 TR-LOOP ZWO I 0 RP-LOOP WEG + + + R>S + NUN ; TURNS  0 9 \" saved \" $SAVE";
    folder.write("all.ips", source);
    folder.run("compare small.bin -f all.ips --lockstep").succeeded().prints("agree after each");
    for fault in ["-4 @", ": DOWN DOWN ; DOWN"] {
        let outcome = folder.run(&format!("compare small.bin -e \"{fault}\" --lockstep"));
        assert_eq!(outcome.prints("agree after each").code, 3);
    }
}

#[test]
fn the_debugger_stops_decompiles_and_steps_back() {
    let folder = with_image();
    let source = ": SUM 0 VERT 1 VERT JE I #12345 > JA? I + NEIN: 1 - DANN NUN ;";
    for machine in WIDE {
        let commands = [
            &format!("enter 70000 VAR V {source} : A 2 SUM V ! ; A")[..],
            "break SUM",
            "continue",
            "see SUM",
            "see V",
            "see +!",
            "word 3",
            "back word 2",
            "stack",
            "watch V",
            "continue",
        ];
        let commands = commands.map(|command| format!("-c `{command}`")).join(" ");
        let outcome = folder.run(&format!("debug small.bin -m {machine} {commands}"));
        outcome.succeeded().prints(source).prints("#11170 VAR V").prints("#09 of the M-3205");
        outcome.prints("calls:        SUM+4 < A+12").prints("70 11 01 00 became FE FF FF FF");
    }
}

proptest::proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn a_damaged_image_ends_in_a_report(
        damage in proptest::collection::vec((0x400..0x1200usize, proptest::num::u8::ANY), 1..6),
    ) {
        let (folder, mut image) = (Folder::new(), small_ips32::threaded());
        damage.into_iter().for_each(|(at, byte)| image[at] = byte);
        folder.write("damaged.bin", image);
        for machine in WIDE {
            let input = "-e \": A 1 2 + ; A\" -c \"continue 0.06\"";
            let outcome = folder.run(&format!("debug damaged.bin -m {machine} {input} -c words -c stack"));
            assert!((0..=3).contains(&outcome.code), "{outcome:?}");
        }
    }
}

/// The unpacked `M-3205_2005-03-24-B.zip`, from the archive that `IPSEMU_ARCHIVE` names.
fn archived() -> Folder {
    let (folder, zip) = (Folder::new(), supplied("IPSEMU_ARCHIVE").join(M3205_ZIP));
    let mut unzip = std::process::Command::new("unzip");
    unzip.arg("-qjo").arg(zip).args(["*.BIN", "*A-Bin", "*.SRC", "-d"]).arg(folder.path(""));
    assert!(unzip.status().unwrap().success());
    folder
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE and unzip"]
fn supplied_wide_images_find_their_machines_and_compute() {
    let folder = archived();
    for (image, machine, times) in [
        ("IPS32-M.BIN", "m3205", "*"),
        ("IPSY32-M.BIN", "m3205", "*"),
        ("IPSX32-M.BIN", "m3205", "*n"),
        ("A-Bin", "m3205-arm", "*"),
    ] {
        let outcome = folder.run(&format!("run {image} -e \"125 -20 {times}\" --json"));
        assert_eq!((outcome.cells(), &outcome.json()["machine"]), (vec![-2500], &machine.into()));
    }
    let input = "-f GS2005.SRC -e \"3000 4000 R>P 10000 0 #10000000 T-R\" --json";
    for machine in WIDE {
        let outcome = folder.run(&format!("run IPS32-M.BIN -m {machine} {input}"));
        assert_eq!(outcome.cells(), [5000, 633_866_812, 9238, 3826]);
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE and IPSEMU_SHARED, and unzip"]
fn supplied_ips32_differs_from_ips_m_only_by_its_width_and_its_loops() {
    let image = archived().read("IPS32-M.BIN");
    for machine in WIDE {
        let fresh = ready(machine, &image);
        let differences = conformance_cases(1).into_iter().filter_map(|(input, narrow)| {
            let cells = fresh.clone().enter(&input).unwrap().cells.unwrap();
            (!cells.iter().copied().eq(narrow.into_iter().map(i32::from))).then_some(cells)
        });
        let expected = "65537 65535, -131071 0, 2147483644, 1431655765 1, 1073741824, 1, 32768 1, \
                        47677, 0, 1 131072, 563109001 8592, 65536 0";
        let expected: Vec<_> = expected.split(", ").map(wide_numbers).collect();
        assert_eq!(differences.collect::<Vec<_>>(), expected, "{machine}");
    }
}
