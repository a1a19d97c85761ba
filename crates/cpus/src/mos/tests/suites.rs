//! Tom Harte's single-instruction cases and Klaus Dormann's functional test.

use super::super::{Mos6502, without_break};
use crate::testing::vectors::{State, cases};
use crate::testing::{Bench, supplied};

fn mos6502(state: &State) -> Mos6502 {
    Mos6502 {
        pc: state.word("pc"),
        a: state.byte("a"),
        x: state.byte("x"),
        y: state.byte("y"),
        s: state.byte("s"),
        p: without_break(state.byte("p")),
        ..Mos6502::new()
    }
}

#[test]
#[ignore = "needs the vectors in IPSEMU_SHARED"]
fn shared_6502_vectors_match() {
    let mut total = 0;
    for case in cases("6502") {
        for trace in [Some(Vec::new()), None] {
            let mut bench = Bench::new(mos6502(&case.initial), 0, &[]);
            case.initial.load_into(&mut bench.board);
            bench.board.trace = trace;
            assert_eq!(bench.run(1), case.cycles(), "{}", case.name);
            assert_eq!(bench.cpu, mos6502(&case.expected), "{}", case.name);
            case.assert_memory(&bench.board);
            if let Some(trace) = &bench.board.trace {
                case.assert_accesses(trace);
            }
        }
        total += 1;
    }
    assert_eq!(total, 3775);
}

#[test]
#[ignore = "needs 6502_functional_test.bin in IPSEMU_DORMANN"]
fn supplied_dormann_functional_test_passes() {
    const START: u16 = 0x0400;
    const SUCCESS: u16 = 0x3469;
    let mut bench = Bench::new(Mos6502::new(), 0, &supplied("IPSEMU_DORMANN"));
    bench.cpu.pc = START;
    // It needs some 96 million cycles. Success and every failure end in a jump to itself.
    bench.run(100_000_000);
    assert_eq!(bench.cpu.pc, SUCCESS, "trapped at {:04X}", bench.cpu.pc);
}
