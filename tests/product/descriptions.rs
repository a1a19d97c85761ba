//! A changed description is a different machine, with no Rust changed.

use crate::support::*;

const TIMED: &str = ": NOW UHR 1 + @B 100 * UHR @B + ; : T 0 UHR ! 1 20000 JE NUN NOW ; T";

#[test]
fn twice_the_clock_takes_less_than_half_the_time() {
    let folder = Folder::new();
    folder.rewire("ihu-ao40", "fast.ron", &[("1_638_400", "3_276_800")]);
    let [normal, fast] = ["ihu-ao40", "fast.ron"]
        .map(|machine| folder.run(&format!("run -m {machine} -e \"{TIMED}\" --json")).stack()[0]);
    // The 20 ms routine takes a smaller share of the faster machine.
    assert!((normal / 100 * 45..normal / 2).contains(&fast) && fast > 100, "{normal} and {fast}");
}

#[test]
fn more_ram_is_more_room() {
    let folder = Folder::new();
    for machine in GROUND {
        folder.rewire(machine, "big.ron", &[("size: 0x4000", "size: 0x8000")]);
        folder.run(&format!("run -m {machine} -e \"20000 FELD F\"")).complains(1, "SPEICHER VOLL");
        assert_eq!(
            folder
                .run("run -m big.ron -e \"20000 FELD F 9 F 19998 + ! F 19998 + @\" --json")
                .stack(),
            [9]
        );
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_devices_move_between_ports_and_memory() {
    let rewirings: [(&str, &[(&str, &str)]); 5] = [
        (
            "ground-z80",
            &[
                ("Port(0x1", "Memory(0xE01"),
                ("Port(0x2", "Memory(0xE02"),
                ("Rst(7)", "Rst(1)"),
                ("0xCC00", "0x8C00"),
            ],
        ),
        (
            "ground-8080",
            &[("Port(0x1", "Port(0x7"), ("signal: Interrupt", "signal: Interrupt, clear: Port(9)")],
        ),
        ("ground-6502", &[("0xD0", "0x70")]),
        (
            "ground-1802",
            &[
                ("flag: 4", "flag: 2"),
                ("Flag(1)", "Flag(3)"),
                ("Port(6)", "Port(7)"),
                ("Port(4)", "Port(2)"),
            ],
        ),
        ("ground-1802", &[("Port(", "Memory(0xF00")]),
    ];
    let folder = Folder::new();
    folder.write("text.ips", ": SIX 6 ;\n");
    for (profile, changes) in rewirings {
        folder.rewire(profile, "moved.ron", changes);
        let outcome = folder.run("run -m moved.ron --tape-in text.ips --tape-out out.tape -e \"SIX DUP $BU !B AUFNAHME\" --json");
        assert_eq!((outcome.stack(), folder.read("out.tape")[0]), (vec![6], 6), "{changes:?}");
    }
}

#[test]
fn wiring_that_the_built_in_firmware_cannot_use_is_explained() {
    let folder = Folder::new();
    folder.rewire("ground-z80", "nmi.ron", &[("signal: Interrupt", "signal: Nmi")]);
    folder.run("run -m nmi.ron").complains(2, "the timer must be on Interrupt");
    folder.rewire("ihu-ao10", "tiny.ron", &[("size: 0x4000", "size: 0x1000")]);
    folder.run("run -m tiny.ron").complains(2, "the RAM is too small");
}

#[test]
fn a_missing_device_is_named_as_the_file_would_name_it() {
    let folder = Folder::new();
    for (profile, line) in [
        ("ground-8080", "Cassette(control: Port(0x20), data: Port(0x21))"),
        ("ground-6809", "Timer("),
        ("ground-1802", "DmaCassette(control: Port(1), data: Port(4))"),
        ("m9097-8080", "HostFiles(command: Port(0x30), data: Port(0x31))"),
    ] {
        folder.rewire(profile, "my.ron", &[(line, "// ")]);
        let kind = line.split('(').next().unwrap();
        folder
            .run("run -m my.ron")
            .complains(2, &format!("my.ron: the built-in firmware needs a {kind} in `devices`"))
            .complains(2, &format!(" has {kind}("));
    }
    folder.rewire("ground-z80", "my.ron", &[("Keyboard(", "// ")]);
    folder.run("run -m my.ron").complains(2, "needs a keyboard in `devices`");
}

#[test]
fn a_rom_comes_from_a_file_beside_the_description() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("shack")).unwrap();
    let rom = "Rom(start: 0xF800, size: 0x0100, holds: File(\"monitor.bin\")), Video(";
    folder.rewire("ground-z80", "shack/my.ron", &[("Video(", rom)]);
    let run =
        |more: &str| folder.run(&format!("run -m shack/my.ron -e \"#F801 @B\" --json {more}"));
    run("").complains(2, "shack/my.ron:10: shack/monitor.bin: ");
    folder.write("shack/monitor.bin", [0; 257]);
    run("").complains(2, "its 257 bytes do not fit into this ROM's 256");
    folder.write("shack/monitor.bin", [41, 42]);
    run("--save-state shack/monitor.bin").complains(2, "monitor.bin");
    assert_eq!(run("--save-state state").stack(), [42]);
    std::fs::remove_file(folder.path("shack/monitor.bin")).unwrap();
    assert_eq!(folder.run("run --load-state state -e \"#F800 @B\" --json").stack(), [42, 41]);
}

#[test]
fn an_ips_block_overrides_only_what_it_names() {
    let folder = Folder::new();
    folder.rewire(
        "ground-8080",
        "my.ron",
        &[("boot:", "ips: (stack_base: 0x3000, clock: 0x3F00), boot:")],
    );
    folder
        .run("debug -m my.ron -c \"enter 5 #0307 #3F02 !\" -c continue -c regs")
        .prints("stack #2FFE")
        .prints("UHR day 0 03:07:00.00");
}

#[test]
fn the_worked_machine_of_the_manual_runs() {
    let manual = project_text("docs/reference/machines.md");
    let description = manual.split("```ron\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::new();
    assert_eq!(
        folder
            .write("nascom.ron", description)
            .run("run -m nascom.ron -e \"125 -20 *\" --json")
            .stack()[0],
        -2500
    );
    // The top row of its screen is the last in memory, and the right end shows while the cursor is there.
    folder
        .run(
            "debug -m nascom.ron -c \"enter 42\" -c continue -c \"word 30000\" -c \"dump #0BCA 2\"",
        )
        .prints("34 32");
    let typed = format!("run -m nascom.ron --type \"{:50}xyz\" --seconds 1 --save-state s", "");
    folder.run(&typed).succeeded();
    folder.run("debug --load-state s -c \"dump #09EC 3\"").prints("78 79 7A");
}

#[test]
fn the_timer_reaches_a_z80_by_vector_or_by_nmi() {
    // LD SP,#4000; LD HL,#CC00; LD (HL),'0'; IM 2; EI; HALT; JR back to the HALT
    let mut image =
        vec![0x31, 0x00, 0x40, 0x21, 0x00, 0xCC, 0x36, b'0', 0xED, 0x5E, 0xFB, 0x76, 0x18, 0xFD];
    image.resize(0x66, 0);
    // The vector at #20 leads to the NMI's address: INC (HL); EI; RETN
    image[0x20] = 0x66;
    image.extend([0x34, 0xFB, 0xED, 0x45]);
    let folder = Folder::new();
    folder.write("count", image);
    for change in [("Rst(7)", "Vector(0x20)"), ("signal: Interrupt", "signal: Nmi")] {
        folder.rewire("ground-z80", "my.ron", &[change, ("20_000", "100_000")]);
        assert_eq!(folder.run("run count -m my.ron --seconds 0.55 --json").screen()[0], "5");
    }
}
