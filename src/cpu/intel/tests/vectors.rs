//! SingleStepTests/z80.

use super::super::{Intel, InterruptMode, Model, Previous, Z80State};
use crate::cpu::testing::Bench;
use crate::cpu::testing::vectors::{Case, State, cases};

const FLAGS_3_AND_5: u16 = 0x28;

fn z80(state: &State) -> Intel {
    let pair = |high, low| u16::from_be_bytes([state.byte(high), state.byte(low)]);
    let modes = [InterruptMode::Im0, InterruptMode::Im1, InterruptMode::Im2];
    Intel {
        model: Model::Z80(Z80State {
            ix: state.word("ix"),
            iy: state.word("iy"),
            alternate_af: state.word("af_"),
            alternate_bc: state.word("bc_"),
            alternate_de: state.word("de_"),
            alternate_hl: state.word("hl_"),
            i: state.byte("i"),
            r: state.byte("r"),
            iff2: state.byte("iff2") != 0,
            interrupt_mode: modes[usize::from(state.byte("im"))],
            nmi_pending: false,
        }),
        pc: state.word("pc"),
        sp: state.word("sp"),
        af: pair("a", "f"),
        bc: pair("b", "c"),
        de: pair("d", "e"),
        hl: pair("h", "l"),
        interrupts_enabled: state.byte("iff1") != 0,
        halted: false,
        previous: match state.byte("q") {
            0 => Previous::Ordinary,
            _ => Previous::ComputedFlags,
        },
    }
}

fn assert_latches(case: &Case, cpu: &Intel) {
    let q = match cpu.previous {
        Previous::ComputedFlags | Previous::CopiedIff2 => case.expected.byte("f"),
        _ => 0,
    };
    let ei = u8::from(cpu.previous == Previous::Ei);
    let p = u8::from(cpu.previous == Previous::CopiedIff2);
    let expected = ["q", "ei", "p"].map(|latch| case.expected.byte(latch));
    assert_eq!([q, ei, p], expected, "{}", case.name);
}

/// Returns whether flags 3 and 5 match as well.
fn check(case: &Case) -> bool {
    let name = &case.name;
    let mut bench = Bench::new(z80(&case.initial), 0, &[]);
    case.initial.load_into(&mut bench.board);
    bench.board.input = case.ports.first().map_or(0, |port| port.1);
    let (text, length) = bench.next_instruction();

    assert_eq!(bench.run(1), case.cycles(), "{name}");
    case.assert_memory(&bench.board);
    assert_latches(case, &bench.cpu);
    let Bench { cpu, board } = bench;
    let reads = board.ports_read.iter().map(|&at| (at, board.input, 'r'));
    let writes = board.ports_written.iter().map(|&(at, data)| (at, data, 'w'));
    assert_eq!(reads.chain(writes).collect::<Vec<_>>(), case.ports, "{name}");

    let mut expected = z80(&case.expected);
    let wrong_flags = (cpu.af ^ expected.af) & FLAGS_3_AND_5;
    expected.af ^= wrong_flags;
    expected.previous = cpu.previous;
    expected.halted = text == "HALT";
    assert_eq!(cpu, expected, "{name}");

    let jumps = ["J", "DJNZ", "CALL", "RET", "RST"];
    let repeats = name.starts_with("ED B");
    if !repeats && !jumps.iter().any(|jump| text.starts_with(jump)) {
        let next = case.initial.word("pc").wrapping_add(length);
        assert_eq!(cpu.pc, next, "the length of {text}");
    }
    wrong_flags == 0
}

#[test]
#[ignore = "needs the vectors in IPSEMU_SHARED"]
fn shared_z80_vectors_match() {
    let mut total = 0;
    let mut inexact = Vec::new();
    for case in cases("z80") {
        total += 1;
        if !check(&case) {
            inexact.push(case.name[..case.name.rfind(' ').unwrap()].to_owned());
        }
    }
    let inexact_cases = inexact.len();
    inexact.dedup();
    // BIT n,(HL) shows two bits of WZ, which the crate does not keep.
    let bit_tests = [0x46, 0x4E, 0x56, 0x5E, 0x66, 0x6E, 0x76, 0x7E];
    assert_eq!(inexact, bit_tests.map(|opcode| format!("CB {opcode:X}")));
    assert_eq!((inexact_cases, total), (143, 40_100));
}
