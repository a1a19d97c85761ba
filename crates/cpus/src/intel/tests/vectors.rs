//! SingleStepTests/z80.

use super::super::{Intel, InterruptMode, Model, Previous, Z80State};
use crate::testing::Bench;
use crate::testing::vectors::{Case, State, cases};
use ipsemu_board::{Access, AccessKind};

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
            wz: state.word("wz"),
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
        due: None,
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

/// The pins in each cycle, as the vectors show them. An address appears as its machine cycle
/// begins, and stays until the next. The data of a read comes a cycle after its strobe.
fn pins(trace: &[Access], cycles: u64) -> Vec<(u16, Option<u8>, String)> {
    let mut pins = vec![(0, None, "----".to_owned()); cycles as usize];
    for access in trace {
        let cycle = access.cycle as usize;
        let (lead, strobe, data_delay) = match access.kind {
            AccessKind::Read => (1, "r-m-", Some(1)),
            AccessKind::Write => (1, "-wm-", Some(0)),
            AccessKind::In => (2, "r--i", Some(1)),
            AccessKind::Out => (2, "-w-i", Some(0)),
            AccessKind::Acknowledge | AccessKind::Refresh => (0, "----", None),
        };
        pins[cycle - lead..].iter_mut().for_each(|pins| pins.0 = access.address as u16);
        pins[cycle].2 = strobe.to_owned();
        if let Some(delay) = data_delay {
            pins[cycle + delay].1 = Some(access.data as u8);
        }
    }
    pins
}

fn check(case: &Case, traced: bool) {
    let name = &case.name;
    let mut bench = Bench::new(z80(&case.initial), 0, &[]);
    case.initial.load_into(&mut bench.board);
    bench.board.input = case.ports.first().map_or(0, |port| port.1);
    bench.board.trace = traced.then(Vec::new);
    let (text, length) = bench.next_instruction();

    assert_eq!(bench.run(1), case.cycles(), "{name}");
    case.assert_memory(&bench.board);
    assert_latches(case, &bench.cpu);
    let Bench { cpu, board } = bench;
    if let Some(trace) = &board.trace {
        assert_eq!(pins(trace, case.cycles()), case.cycles, "{name}");
    }
    let expected = Intel { previous: cpu.previous, halted: text == "HALT", ..z80(&case.expected) };
    assert_eq!(cpu, expected, "{name}");

    let jumps = ["J", "DJNZ", "CALL", "RET", "RST"];
    let repeats = name.starts_with("ED B");
    if !repeats && !jumps.iter().any(|jump| text.starts_with(jump)) {
        let next = case.initial.word("pc").wrapping_add(length);
        assert_eq!(cpu.pc, next, "the length of {text}");
    }
}

#[test]
#[ignore = "needs the vectors in IPSEMU_SHARED"]
fn shared_z80_vectors_match() {
    let mut total = 0;
    for case in cases("z80") {
        check(&case, true);
        check(&case, false);
        total += 1;
    }
    assert_eq!(total, 40_100);
}
