//! The debugger's `bus`, and wait states.

use crate::support::*;

fn with_waits(entries: &str) -> (&'static str, String) {
    ("boot:", format!("wait_states: [{entries}],\n    boot:"))
}

/// What `commands` print when `profile`, given `waits`, starts on `code`.
fn debug_code(profile: &str, waits: &str, code: &[u8], commands: &str) -> Vec<String> {
    let (boot, waits) = with_waits(waits);
    let mut vectors = vec![0; 0x100];
    vectors[0xFA..].copy_from_slice(&[0, 3, 0, 2, 0, 3]);
    let vectors = format!("holds: Bytes({vectors:?})");
    let start = match profile {
        "ground-6502" => ("holds: Loader", vectors.as_str()),
        "ground-1802" => (boot, boot),
        _ => ("start: 0xF000, interrupt", "start: 0, interrupt"),
    };
    let folder = Folder::new();
    folder.rewire(profile, "own.ron", &[start, (boot, &waits)]);
    // A few bytes alone could pass for text.
    folder
        .write("code.bin", [code, &[1; 64]].concat())
        .write("script", commands.replace(';', "\n"));
    let outcome = folder.run("debug code.bin -m own.ron --from-reset --script script");
    let lines = outcome.succeeded().stdout.lines();
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn an_indexed_load_across_a_page_reads_the_device_on_the_way() {
    // LDX #$11; LDA $D0FF,X
    let lines = debug_code("ground-6502", "", &[0xA2, 0x11, 0xBD, 0xFF, 0xD0], "bus 2");
    let expected = [
        "7 #0200 #A2 read LDX #$11",
        "8 #0201 #11 read",
        "9 #0202 #BD read LDA $D0FF,X",
        "10 #0203 #FF read",
        "11 #0204 #D0 read",
        "12 #D010 #00 read",
        "13 #D110 #FF read",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn wait_states_put_off_each_access_by_their_cycles() {
    let waits = "Memory(start: 0x3000, size: 1, cycles: 2), Port(number: 2, cycles: 5)";
    // Each stores at #3000, reads there, and writes to port 2.
    let intel = [0x32, 0x00, 0x30, 0x3A, 0x00, 0x30, 0xD3, 0x02];
    let rca = [0xF8, 0x30, 0xB1, 0x51, 0x01, 0x62, 0x00];
    for (profile, code, count, expected) in [
        (
            "ground-8080",
            &intel[..],
            3,
            ["17 #3000 #FF write", "32 #3000 #FF read", "47 #0202 #FF out"],
        ),
        ("ground-z80", &intel, 3, ["16 #3000 #FF write", "31 #3000 #FF read", "47 #FF02 #FF out"]),
        ("ground-1802", &rca, 6, ["51 #3000 #30 write", "69 #3000 #30 read", "90 #0002 #00 out"]),
    ] {
        let mut lines = debug_code(profile, waits, code, &format!("bus {count}"));
        lines.retain(|line| line.contains("#3000 #") || line.ends_with("out"));
        assert_eq!(lines, expected, "{profile}");
    }
}

#[test]
fn the_6502_waits_only_when_it_reads() {
    // INC $3000
    let waits = "Memory(start: 0x3000, size: 0x100, cycles: 2)";
    let lines = debug_code("ground-6502", waits, &[0xEE, 0x00, 0x30], "bus");
    assert_eq!(lines[3..], ["12 #3000 #00 read", "13 #3000 #00 write", "14 #3000 #01 write"]);
}

#[test]
fn a_tick_in_the_middle_of_an_instruction_is_taken_at_its_end() {
    // EI; JP 1: the tick at 80,000 falls into the jump of cycles 79,997 to 80,006.
    let lines = debug_code("ground-z80", "", &[0xFB, 0xC3, 1, 0], "step 8000; bus 2");
    let expected = [
        "79998 #0001 #C3 read JP 0001H",
        "80002 #0002 #01 read",
        "80005 #0003 #00 read",
        "80010 #0001 #FF in (interrupt)",
        "80015 #FFFE #00 write",
        "80018 #FFFD #01 write",
    ];
    assert_eq!(lines[lines.len() - 6..], expected);
}

test_on!(MACHINES, tracing_changes_nothing);
fn tracing_changes_nothing(machine: &str) {
    let run = |command| {
        ipsemu(&format!("debug -m {machine} -e \"1 2 +\" -c \"{command} 25000\" -c regs -c stack"))
    };
    let (traced, stepped) = (run("bus"), run("step"));
    if !ipsemu(&format!("machines {machine}")).stdout.contains("cpu: Native") {
        let registers = |text: &str| text[text.find('=').unwrap()..].to_owned();
        assert_eq!(registers(&traced.succeeded().stdout), registers(&stepped.succeeded().stdout));
    } else {
        traced.complains(2, "the native engine has no bus");
    }
}

#[test]
fn waiting_for_memory_slows_ips_and_changes_no_result() {
    for machine in GROUND {
        let folder = Folder::new();
        let (boot, waits) = with_waits("Memory(start: 0, size: 0x4000, cycles: 1)");
        folder.rewire(machine, "slow.ron", &[(boot, &waits)]);
        let [normal, slow] = [machine, "slow.ron"].map(|machine| {
            let outcome =
                folder.run(&format!("run -m {machine} -e \": T 0 1 9000 JE 1 + NUN ; T\" --json"));
            assert_eq!(outcome.stack(), [9000]);
            outcome.json()["cycles"].as_f64().unwrap()
        });
        assert!((1.05..2.0).contains(&(slow / normal)), "{machine}: {normal} and {slow}");
    }
}

#[test]
fn impossible_wait_states_are_refused_with_their_line() {
    let page = "Memory(start: 0, size: 0x100, cycles: 1)";
    for (profile, entries, cause) in [
        ("m9097", page, "the native engine has no READY or WAIT line"),
        ("ground-6502", "Port(number: 1, cycles: 1)", "the 6502 has no ports"),
        ("ground-1802", "Port(number: 8, cycles: 1)", "the 1802 has ports 1 to 7"),
        ("ground-z80", "Port(number: 1, cycles: 256)", "an access waits at most 255 cycles"),
        ("ground-z80", "Memory(start: 0, size: 0, cycles: 1)", "the size must be at least 1"),
        ("ground-z80", "Memory(start: 0xFFFF, size: 2, cycles: 1)", "the Z80 cannot reach #10000"),
        (
            "ground-z80",
            &format!("Memory(start: 0xFF, size: 9, cycles: 1), {page}"),
            "this overlaps the wait states at address #00FF",
        ),
    ] {
        let (folder, (boot, waits)) = (Folder::new(), with_waits(entries));
        folder.rewire(profile, "own.ron", &[(boot, &waits)]);
        let text = String::from_utf8(folder.read("own.ron")).unwrap();
        let line = text.lines().position(|line| line.contains("wait_states")).unwrap() + 1;
        folder.run("run -m own.ron").complains(2, &format!("own.ron:{line}: {cause}"));
    }
}
