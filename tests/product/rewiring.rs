//! Our IPS on wiring that no ground station has.

use crate::support::*;

type Changes<'a> = &'a [(&'a str, &'a str)];

/// It computes, and `UHR` has the run's own time.
fn assert_works(profile: &str, changes: Changes) {
    let folder = Folder::new();
    folder.rewire(profile, "my.ron", changes);
    folder.run("run -m my.ron -e \"0 UHR ! 6 7 *\" --seconds 6 --save-state s").succeeded();
    let stack = folder.run("run --load-state s -e \"UHR 1 + @B\" --json").stack();
    assert!(matches!(stack[..], [42, 6..=7]), "{changes:?}: {stack:?}");
}

#[test]
fn it_takes_any_origin_period_and_vector() {
    let sixty_hertz = [("20_000", "16_667"), ("Cassette(", "Cassette(buffer: 2, ")];
    for (profile, changes) in [
        ("ground-8080", &[("at: 0x0000", "at: 0x0100")][..]),
        ("ground-8080", &[("size: 0x4000", "size: 0xCC00")]),
        ("ground-8080", &[("20_000", "4_000"), ("Rst(7)", "Rst(2)")]),
        ("ground-z80", &[("Rst(7)", "Vector(0x10)")]),
        ("ground-6502", &sixty_hertz),
        ("ground-6800", &[("20_000", "100_000"), ("Cassette(", "Cassette(buffer: 5, ")]),
    ] {
        assert_works(profile, changes);
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_it_scans_a_matrix_and_polls_a_timer_on_every_processor() {
    let keys = |select: &str| {
        format!(
            r#"KeyMatrix(at: Memory(0x7100), select: {select}, active_low: true,
            rows: ["\r\x1B *+@", "01234567", "89ABCDEF", "HRU!"]),"#
        )
    };
    for cpu in [
        "Mos6502(clock_hz: 1000000)",
        "Mc6800(clock_hz: 1000000)",
        "I8080(clock_hz: 2000000, start: 0)",
    ] {
        for (select, origin) in [
            ("AddressBits", 0x400),
            ("Number(Memory(0x7200))", 0xA000),
            ("LowBits(Memory(0x7200))", 0x1234),
        ] {
            let description = format!(
                r#"Machine(format: 1, name: "pet", summary: "", cpu: {cpu},
                memory: [Ram(start: 0, size: 0x6000), Ram(start: 0xA000, size: 0x5000),
                    Video(start: 0x8000, screen: (columns: 40, rows: 25, characters: {{0: "@ABCDEFGHIJKLMNOPQRSTUVWXYZ"}}))],
                devices: [{} Timer(period_us: 19_000, signal: Polled, clear: Memory(0x7000)),
                    Status(at: Memory(0x7000), low: {{Tick: 3}})],
                boot: Preloaded(at: {origin}))"#,
                keys(select)
            );
            let folder = Folder::new();
            let input = "-e \"125 -20 * 0 UHR !\" --wait -2500 --seconds 10 --save-state s";
            folder.write("my.ron", description).run(&format!("run -m my.ron {input}")).succeeded();
            let stack = folder.run("run --load-state s -e \"UHR 1 + @B\" --json").stack();
            assert!(matches!(stack[..], [-2500, 10..=12]), "{cpu} {select}: {stack:?}");
        }
    }
}

#[test]
fn what_cannot_work_is_refused_with_the_cause() {
    let folder = Folder::new();
    let moved_screen = [
        ("Video(start: 0x0000)", "Ram(start: 0, size: 0x400), Video(start: 0xDC00)"),
        ("size: 0xDC00", "size: 0xD800"),
    ];
    for (profile, changes, cause) in [
        ("m9097-8080", &moved_screen[..], "IPS-M has its screen at address 0"),
        ("m9097", &[("20_000", "16_667")], "a Timer of 20 ms"),
        ("ground-6809", &[("20_000", "16_667")], "a Timer of 20 ms"),
        (
            "ground-1802",
            &[("signal: Flag(1)", "signal: Interrupt")],
            "the Timer's signal must be a Flag",
        ),
        ("ground-z80", &[("20_000", "25_000")], "`buffer` must hold the bytes of one tick"),
        ("trs-80", &[(r"\x1B", "·")], r"a key for '\u{1b}'"),
        ("swtpc-6800", &[("columns: 80", "columns: 40")], "a terminal of 64 columns"),
        (
            "ihu-ao40",
            &[("Uplink(gap_bytes: 130)", "Preloaded(at: 0)")],
            "unless it boots by Uplink",
        ),
    ] {
        folder.rewire(profile, "my.ron", changes);
        folder.run("run -m my.ron -e 1").complains(2, cause);
    }
}

#[test]
fn a_cassette_of_2400_bits_a_second_moves_blocks_six_times_as_fast() {
    let folder = Folder::new();
    let blocks = Vec::from_iter((0..1024).map(|index| (index * 7 + 1) as u8));
    folder.write("in.tape", &blocks);
    let timed = ": T 0 TEXTLESEN !B #3000 #3400 $LOAD ANFANG #3000 @B ENDE? 0 UHR ! \
        ANFANG LADEFLAGGE @B =0 ENDE? UHR 1 + @B 100 * UHR @B + #3200 TRANSPORT AUFNAHME ; T";
    for profile in ["ground-8080", "ground-6502", "ground-6800"] {
        folder.rewire(profile, "my.ron", &[("Cassette(", "Cassette(bits_per_second: 2400, ")]);
        let run = folder.run(&format!(
            "run -m my.ron --tape-in in.tape --tape-out out.tape -e \"{timed}\" --json"
        ));
        assert!((run.stack()[0] - (1023 + 116) / 3).abs() <= 4, "{profile}: {:?}", run.stack());
        assert_eq!(folder.read("out.tape"), blocks[512..]);
    }
    folder
        .run("run -m my.ron --tape-out out.wav")
        .complains(2, "only a cassette of 400 bits a second has a sound");
}
