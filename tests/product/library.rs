//! The library, as a program that embeds it meets it.

use crate::support::*;
use ipsemu::{Emulator, Error, ErrorKind, Key, Status};
use std::panic::{RefUnwindSafe, UnwindSafe};

fn ready(machine: &str) -> Emulator {
    let mut emulator = Emulator::new(machine).unwrap();
    emulator.run_for(0.0).unwrap();
    emulator
}

/// Runs frames until the guest is ready, and returns the first status that is not `Ok`.
fn frames_until_ready(emulator: &mut Emulator) -> Status {
    for _ in 0..20_000 {
        match emulator.run_frame() {
            Status::Ok if !emulator.is_ready() => {}
            status => return status,
        }
    }
    panic!("never ready");
}

fn type_text(emulator: &mut Emulator, text: &str) {
    text.chars().for_each(|character| emulator.press(Key::Character(character)).unwrap());
}

fn register(emulator: &Emulator, name: &str) -> u32 {
    emulator.registers().iter().find(|register| register.name == name).unwrap().value
}

#[test]
fn a_machine_can_cross_threads_and_panics() {
    fn is_all_that<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>(value: T) -> T {
        value
    }
    let mut emulator = is_all_that(Emulator::new("m9097").unwrap());
    let report = std::thread::spawn(move || is_all_that(emulator.enter("6 7 *"))).join().unwrap();
    assert_eq!(report.unwrap().stack, Some(vec![42]));
}

#[test]
fn keys_reach_the_screen_frame_by_frame() {
    for machine in ["m9097", "ground-z80", "ground-1802", "am1601"] {
        let mut emulator = ready(machine);
        type_text(&mut emulator, "9");
        emulator.press(Key::Escape).unwrap();
        type_text(&mut emulator, "125 -207");
        emulator.press(Key::Backspace).unwrap();
        type_text(&mut emulator, " *");
        assert_eq!(frames_until_ready(&mut emulator), Status::Ok);
        assert_eq!(emulator.screen()[8], "125 -20 *", "{machine}");
        assert_eq!(emulator.screen_bytes()[8 * 64 + 9], b' ' | 0x80, "{machine}'s cursor");

        emulator.press(Key::Enter).unwrap();
        assert_eq!(frames_until_ready(&mut emulator), Status::Ok);
        assert_eq!(emulator.run_for(1.0).unwrap().screen[0], "-2500", "{machine}");
    }
}

#[test]
fn a_refusal_is_the_status_of_one_frame() {
    let mut emulator = ready("ground-6502");
    emulator.queue("1 NOSUCH").unwrap();
    assert_eq!(frames_until_ready(&mut emulator), Status::IpsError);
    assert_eq!(emulator.report().error.unwrap().word.as_deref(), Some("NOSUCH"));
    assert_eq!((emulator.run_frame(), emulator.report().error), (Status::Ok, None));
}

#[test]
fn frames_and_steps_end_where_a_whole_run_does() {
    for machine in ["m9097", "ground-8080", "ground-1802"] {
        let [mut whole, mut framed, mut stepped] =
            [(); 3].map(|()| Emulator::new(machine).unwrap());
        let report = whole.enter("6 7 *").unwrap();
        framed.queue("6 7 *").unwrap();
        frames_until_ready(&mut framed);
        stepped.queue("6 7 *").unwrap();
        while stepped.cycles() < report.cycles {
            assert_eq!(stepped.step(), Status::Ok);
        }
        for other in [framed, stepped] {
            assert_eq!(other.report(), report);
            assert!(other.snapshot() == whole.snapshot(), "{machine}");
        }
    }
}

#[test]
fn machine_code_can_be_put_into_memory_and_stepped() {
    let mut emulator = Emulator::new("ground-8080").unwrap();
    // MVI A,#2A; STA #3100
    emulator.write_memory(0x3000, &[0x3E, 0x2A, 0x32, 0x00, 0x31]).unwrap();
    emulator.set_register("pc", 0x3000).unwrap();
    let cycles = [(); 2].map(|()| {
        let before = emulator.cycles();
        emulator.step();
        emulator.cycles() - before
    });
    let mut stored = [0; 2];
    emulator.read_memory(0x3100, &mut stored);
    assert_eq!((cycles, stored), ([7, 13], [0x2A, 0]));
    assert_eq!(["A", "PC"].map(|name| register(&emulator, name)), [0x2A, 0x3005]);
}

#[test]
fn a_write_to_memory_reaches_code_that_has_been_translated() {
    let mut emulator = ready("m9097");
    let program = "0 VAR V : P 1234 V ! ; HIER 2 - 2 - 2 - 2 - 1 EINH P";
    let literal = emulator.enter(program).unwrap().cells.unwrap()[0] as u32;
    emulator.set_idle_skipping(false);
    emulator.run_for(3.0).unwrap();
    emulator.write_memory(literal, &4321_u16.to_le_bytes()).unwrap();
    emulator.run_for(0.1).unwrap();
    assert_eq!(emulator.enter("WEG V @").unwrap().stack, Some(vec![4321]));
}

#[test]
fn a_description_can_be_text() {
    let profile = project_text("machines/ground-z80.ron");
    let text = profile.replace("name: \"ground-z80\"", "name: \"mine\"").replace('\n', "\r\n");
    let report = Emulator::from_description(&text, None).unwrap().enter("6 7 *").unwrap();
    assert_eq!((&*report.machine, report.stack), ("mine", Some(vec![42])));
}

#[test]
fn snapshots_pass_between_the_library_and_the_command_line() {
    let (mut emulator, folder) = (Emulator::new("ground-6809").unwrap(), Folder::new());
    emulator.queue("6 7").unwrap();
    emulator.run_frame();
    folder.write("state", emulator.snapshot().unwrap());
    assert_eq!(folder.run("run --load-state state --save-state state --json").stack(), [6, 7]);

    let mut resumed = Emulator::from_snapshot(&folder.read("state")).unwrap();
    emulator.run_for(0.0).unwrap();
    assert_eq!(resumed.enter("*"), emulator.enter("*"));
}

#[test]
fn a_spacecraft_reads_its_inputs_and_its_downlink_is_heard() {
    let mut emulator = ready("ihu-ao13");
    assert!(emulator.inputs().contains(&("channel-04".to_owned(), 0.0..=255.0)));
    assert!(emulator.take_downlink().iter().any(|block| block.crc_is_good.is_none()));

    emulator.set_input("channel-04", 170.0).unwrap();
    let scenario = "Scenario(timeline: [Step(at: 0, input: \"channel-05\", to: 99)])";
    emulator.follow_scenario(scenario).unwrap();
    emulator.queue("A/D 4 + @B A/D 5 + @B").unwrap();
    assert_eq!(frames_until_ready(&mut emulator), Status::Ok);

    let answer = emulator.take_downlink().pop().unwrap();
    let text = String::from_utf8_lossy(&answer.data[..128]).into_owned();
    assert_eq!(
        (text.split_whitespace().collect(), answer.crc_is_good),
        (vec!["170", "99"], Some(true))
    );
    assert_eq!((answer.data, emulator.take_downlink()), (emulator.screen_bytes(), Vec::new()));
}

#[test]
fn each_error_has_its_kind_and_names_no_option_of_the_command_line() {
    use ErrorKind::*;
    let (mut ground, mut flight) =
        (Emulator::new("ground-8080").unwrap(), Emulator::new("ihu-ao10").unwrap());
    let (profile, snapshot) =
        (project_text("machines/ground-8080.ron"), ground.snapshot().unwrap());
    let described = |old, new| Emulator::from_description(&profile.replace(old, new), None).err();
    let later = [&snapshot[..16], &[9], &snapshot[17..]].concat();
    let folder = Folder::new();
    std::fs::create_dir(folder.path("folder.ron")).unwrap();
    let errors: [(Option<Error>, _, _); _] = [
        (Emulator::new("nosuch").err(), NotFound, "nosuch: no such machine"),
        (Emulator::new("missing.ron").err(), NotFound, "missing.ron: "),
        (Emulator::new(folder.path("folder.ron").to_str().unwrap()).err(), Io, "folder.ron: "),
        (Emulator::new("m3205").err(), Unsupported, "no built-in IPS"),
        (described("clock_hz", "clock"), Malformed, "the description:"),
        (described("format: 1", "format: 7"), Unsupported, "format 7"),
        (described("holds: Loader", "holds: File(\"a.rom\")"), Unsupported, "a.rom: a ROM's file"),
        (Emulator::with_image("m9097", &snapshot).err(), Unsupported, "this is a snapshot"),
        (
            Emulator::with_image("ground-8080", &[[1, 2]; 40_000].concat()).err(),
            TooLarge,
            "do not fit",
        ),
        (Emulator::from_snapshot(&snapshot[..99]).err(), Malformed, "checksum"),
        (Emulator::from_snapshot(&later).err(), Unsupported, "format 9"),
        (ground.queue("( open").err(), Malformed, "input:1:1: this comment is never closed"),
        (ground.run_for(-1.0).err(), Usage, "-1 seconds"),
        (ground.press(Key::Character('ä')).err(), Usage, "U+00E4"),
        (ground.write_memory(0x3FFF, &[1, 2]).err(), Usage, "no memory at #4000"),
        (ground.set_register("IX", 0).err(), NotFound, "there are PC SP A F"),
        (ground.set_register("A", 256).err(), Usage, "A goes up to 255"),
        (flight.press(Key::Enter).err(), Unsupported, "no keyboard"),
        (flight.set_input("nosuch", 0.0).err(), NotFound, "has no input"),
        (flight.set_input("spin", f32::NAN).err(), Usage, "spin takes 0 to 600"),
        (flight.follow_scenario("Scenario(timeline: 1)").err(), Malformed, "the scenario:1:"),
    ];
    for (error, kind, part) in errors {
        let error = error.expect(part);
        let text = error.to_string();
        assert!(error.kind() == kind && text.contains(part) && !text.contains("--"), "{error:?}");
    }
}
