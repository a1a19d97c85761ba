//! The debugger's calls, labels, instruction trace and saving of memory.

use crate::debugging::after_the_boot;
use crate::support::*;

/// `commands` are separated by `;`.
fn debug_in(folder: &Folder, machine: &str, commands: &str) -> Outcome {
    folder.write("state", after_the_boot(machine)).write("script", commands.replace(';', "\n"));
    folder.run("debug state --script script")
}

fn setb(address: u32, listing: &str) -> String {
    let bytes: String = code(listing).iter().map(|byte| format!(" {byte}")).collect();
    format!("setb {address}{bytes}")
}

/// The code at #3000 calls #3100, which saves a register and calls #3200.
struct Calls {
    machine: &'static str,
    code: [&'static str; 3],
    start: &'static str,
    returns_to: &'static str,
}

const CALLS: [Calls; 8] = [
    Calls {
        machine: "ground-8080",
        code: ["CD 0031 00", "E5 CD 0032 E1 C9", "AF C0 C8"],
        start: "set SP #3F00; set PC #3000",
        returns_to: "#3003",
    },
    Calls {
        machine: "ground-z80",
        code: ["CD 0031 00", "E5 CD 0032 E1 C9", "ED 4D"],
        start: "set SP #3F00; set PC #3000",
        returns_to: "#3003",
    },
    Calls {
        machine: "ground-6502",
        code: ["20 0031 EA", "48 20 0032 68 60", "60"],
        start: "set S 1; set PC #3000",
        returns_to: "#3003",
    },
    Calls {
        machine: "ground-6800",
        code: ["BD 3100 01", "36 BD 3200 32 39", "39"],
        start: "set PC #3000",
        returns_to: "#3003",
    },
    Calls {
        machine: "ground-6809",
        code: ["17 00FD 12", "34 02 BD 3200 35 82", "39"],
        start: "set PC #3000",
        returns_to: "#3003",
    },
    Calls {
        machine: "ground-1802",
        code: ["D9 C4", "C4 DA D3", "D9"],
        start: "set P 3; set R3 #3000; set R9 #3100; set RA #3200",
        returns_to: "#3001",
    },
    Calls {
        machine: "am1601",
        code: ["50 FE", "C0 90 50 FC 8E 0E", "8E 0E"],
        start: "set PC #3000",
        returns_to: "#3002",
    },
    Calls {
        machine: "ihu2",
        code: ["3E0000EB", "00402DE9 3D0000EB 0080BDE8", "0EF0A0E1"],
        start: "set R13 #3F00; set PC #3000",
        returns_to: "#3004",
    },
];

test_on!(
    WITH_ASSEMBLERS,
    it_steps_over_and_out_of_machine_calls,
    ["ground-8080", "ground-6502", "ground-1802", "am1601"]
);
fn it_steps_over_and_out_of_machine_calls(machine: &str) {
    let Calls { code, start, returns_to, .. } =
        CALLS.iter().find(|it| it.machine == machine).unwrap();
    let program = [0, 1, 2].map(|index| setb(0x3000 + 0x100 * index as u32, code[index])).join(";");
    // After `back`, the debugger has not seen the call.
    for commands in [
        "next",
        "over",
        "step; out",
        "step 2; finish",
        "break #3200; continue; out; out",
        "step 3; back; out",
    ] {
        let outcome = debug_in(&Folder::new(), machine, &format!("{program}; {start}; {commands}"));
        let position = outcome.succeeded().stdout.lines().last().unwrap();
        assert!(position.starts_with(returns_to), "{commands}: {position}");
    }
}

/// The place at which `commands` leave a program at #3000.
fn place_after(machine: &str, program: &[(u32, &str)], commands: &str) -> String {
    let program: String = program.iter().map(|(at, listing)| setb(*at, listing) + ";").collect();
    let outcome = debug_in(&Folder::new(), machine, &(program + commands));
    outcome.succeeded().stdout.lines().last().unwrap()[..5].to_owned()
}

#[test]
fn a_call_may_recurse_take_arguments_or_be_interrupted() {
    let start = "set SP #3F00; set PC #3000; set A 3";
    // DCR A, CNZ to itself, RET
    let recursion = [(0x3000, "CD 0031"), (0x3100, "3D C4 0031 C9")];
    assert_eq!(
        place_after("ground-8080", &recursion, &format!("{start}; step 2; over; over")),
        "#3003"
    );
    // XTHL, INX H, XTHL, RET
    let skipping = [(0x3000, "CD 0031 07"), (0x3100, "E3 23 E3 C9")];
    assert_eq!(place_after("ground-8080", &skipping, &format!("{start}; over")), "#3004");
    // It counts BC down from 0, which takes many ticks.
    let slow = [(0x3000, "CD 0031"), (0x3100, "01 0020 0B 78 B1 C2 0331 C9")];
    assert_eq!(place_after("ground-8080", &slow, &format!("{start}; over")), "#3003");
}

#[test]
fn the_1802s_standard_call_and_return_count_as_one_call() {
    let program = [
        (0x3000, "D4 3100 C4"),
        (0x3100, "C4 D4 3200 D5"),
        (0x3200, "D5"),
        (0x3300, "D3 E2 96 73 86 73 93 B6 83 A6 46 B3 46 A3 30 00"),
        (0x3400, "D3 96 B3 86 A3 E2 12 72 A6 F0 B6 30 00"),
    ];
    let start = "set P 3; set R3 #3000; set R2 #3F00; set R4 #3301; set R5 #3401";
    for commands in [
        "over",
        "break #3100; continue; out",
        "break #3200; continue; out; out",
        "break #3100; continue; step; back; out",
    ] {
        assert_eq!(
            place_after("ground-1802", &program, &format!("{start}; {commands}")),
            "#3003",
            "{commands}"
        );
    }
}

const COUNTER: &str =
    "setb #3000 #CD 0 #31 0; setb #3100 #3C #32 0 #32 #C9; set SP #3F00; set PC #3000; set A 6";

#[test]
fn labels_come_from_the_usual_symbol_files() {
    let folder = Folder::new();
    folder.write("a.sym", "; labels\nMAIN EQU $3000\nbump: = 3100h ; adds 1\n\n3200 TOTAL\t3201 SPARE\r\nal C:3104 .done\n");
    debug_in(&folder, "ground-8080", &format!("{COUNTER}; symbols a.sym; dis main 1; break BUMP+1 if A = 7; watch TOTAL 1; continue; continue; symbols"))
        .prints("5 labels read from a.sym\nMAIN:\n#3000  CD 00 31     CALL 3100H  ; bump\n")
        .prints("1: break at BUMP+1 (#3101) if A = 7\nbump+1:\n#3101")
        .prints("#07 written to #3200 by STA 3200H at #3101 (bump+1)")
        .prints("#3104 done\n#3200 TOTAL\n#3201 SPARE\n");
    folder.run("debug --symbols a.sym -c \"break done\"").prints("break at done (#3104)");
}

#[test]
fn a_bad_line_of_a_symbol_file_is_named() {
    for (line, cause) in [
        ("B EQU", "expected NAME EQU"),
        ("B = 12G4h", "12G4h is no address"),
        ("1234 5678", "5678 is no name"),
        ("B EQU $12345", "#12345 does not fit"),
    ] {
        let folder = Folder::new();
        folder.write("a.sym", format!("A EQU 1\n{line}\n"));
        folder.run("debug --symbols a.sym -c regs").complains(2, &format!("a.sym:2: {cause}"));
    }
}

#[test]
fn an_instruction_trace_has_the_registers_that_changed() {
    let folder = Folder::new();
    debug_in(&folder, "ground-8080", &format!("{COUNTER}; set F 2; break #3003; itrace t"))
        .prints("4 instructions written to t");
    let trace = String::from_utf8(folder.read("t")).unwrap();
    let lines =
        trace.lines().map(|line| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" "));
    assert_eq!(
        Vec::from_iter(lines),
        ["#3000 CALL 3100H SP=3EFE", "#3100 INR A A=07", "#3101 STA 3200H", "#3104 RET SP=3F00"]
    );
    debug_in(&folder, "m9097", "itrace t").complains(2, "the native engine has no machine code");
}

#[test]
fn saved_memory_replaces_nothing_but_binary_data() {
    let folder = Folder::new();
    let save = |arguments: &str| {
        debug_in(&folder, "ground-8080", &format!("setb #3000 72 105 10 1; savemem {arguments}"))
    };
    save("part #3000 4").prints("4 bytes written to part\n");
    assert_eq!(folder.read("part"), b"Hi\n\x01");
    save("part #3001 1").prints("in place of the old file");
    // These three bytes could pass for a source.
    folder.write("work.ips", "1 2 +\n");
    save("work.ips #3000 3").complains(2, "this is text, and is not replaced");
    save("state #3000 3").complains(2, "also an input");
    assert_eq!(folder.read("work.ips"), b"1 2 +\n");
    save("other #3FFF 2").complains(2, "no memory at #4000");
    save("other #FFFF 2").complains(2, "at most 1 byte");
}
