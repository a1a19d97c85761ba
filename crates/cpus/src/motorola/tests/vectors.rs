//! The 6809 against neetandev/m6809, whose cases were generated with MAME.

use std::collections::BTreeMap;

use crate::motorola::Mc6809;
use crate::testing::{Bench, vectors};

/// With their numbers in `TFR`.
const REGISTERS: [(&str, u8); 9] =
    [("x", 1), ("y", 2), ("u", 3), ("s", 4), ("pc", 5), ("a", 8), ("b", 9), ("cc", 10), ("dp", 11)];

/// What the data sheet leaves undefined in an instruction, judged by its listing.
fn undefined_in(listing: &str) -> Option<&'static str> {
    let (mnemonic, operand) = listing.split_once(' ').unwrap_or((listing, ""));
    let narrow = |name| ["A", "B", "CC", "DP"].contains(&name);
    match (mnemonic, operand.split_once(',')) {
        ("DAA", _) => Some("V after DAA"),
        ("TFR" | "EXG", _) if operand.contains('?') => Some("no such register"),
        ("TFR" | "EXG", Some((from, to))) if narrow(from) != narrow(to) => Some("unequal widths"),
        _ => operand.contains('?').then_some("postbyte"),
    }
}

#[test]
#[ignore = "needs IPSEMU_SHARED"]
fn shared_6809_vectors_match_in_state_and_every_bus_cycle() {
    let mut counts = BTreeMap::new();
    for case in vectors::cases("6809") {
        let mut bench = Bench::new(Mc6809::default(), 0, &[]);
        for (name, number) in REGISTERS {
            bench.cpu.load(number, case.initial.word(name));
        }
        case.initial.load_into(&mut bench.board);
        let undefined = undefined_in(&bench.next_instruction().0);
        *counts.entry(undefined.unwrap_or("defined")).or_insert(0) += 1;
        bench.board.trace = Some(Vec::new());
        assert_eq!(bench.run(1), case.cycles(), "{}", case.name);
        case.assert_accesses(&bench.board.trace.take().unwrap());
        case.assert_memory(&bench.board);
        for (name, _) in REGISTERS {
            let found = bench.registers([&name.to_uppercase()]);
            assert_eq!(found, [case.expected.word(name)], "{name} after {}", case.name);
        }
    }
    let expected = [
        ("V after DAA", 25),
        ("defined", 6379),
        ("no such register", 28),
        ("postbyte", 205),
        ("unequal widths", 13),
    ];
    assert_eq!(counts, BTreeMap::from(expected));
}
