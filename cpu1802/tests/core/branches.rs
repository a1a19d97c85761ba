//! Branches and skips, under every combination of what they can test.

use crate::board::{Board, Event::Read};

#[derive(Clone, Copy, Debug)]
struct Conditions {
    q: bool,
    zero: bool,
    df: bool,
    ie: bool,
    ef: [bool; 4],
}

type Test = fn(Conditions) -> bool;

const SHORT_BRANCHES: [(u8, Test); 16] = [
    (0x30, |_| true),
    (0x31, |c| c.q),
    (0x32, |c| c.zero),
    (0x33, |c| c.df),
    (0x34, |c| c.ef[0]),
    (0x35, |c| c.ef[1]),
    (0x36, |c| c.ef[2]),
    (0x37, |c| c.ef[3]),
    (0x38, |_| false),
    (0x39, |c| !c.q),
    (0x3A, |c| !c.zero),
    (0x3B, |c| !c.df),
    (0x3C, |c| !c.ef[0]),
    (0x3D, |c| !c.ef[1]),
    (0x3E, |c| !c.ef[2]),
    (0x3F, |c| !c.ef[3]),
];

const LONG_BRANCHES: [(u8, Test); 8] = [
    (0xC0, |_| true),
    (0xC1, |c| c.q),
    (0xC2, |c| c.zero),
    (0xC3, |c| c.df),
    (0xC8, |_| false),
    (0xC9, |c| !c.q),
    (0xCA, |c| !c.zero),
    (0xCB, |c| !c.df),
];

const LONG_SKIPS: [(u8, Test); 8] = [
    (0xC4, |_| false),
    (0xC5, |c| !c.q),
    (0xC6, |c| !c.zero),
    (0xC7, |c| !c.df),
    (0xCC, |c| c.ie),
    (0xCD, |c| c.q),
    (0xCE, |c| c.zero),
    (0xCF, |c| c.df),
];

/// Runs each opcode, followed by `12 34`, at `address`.
fn check(table: &[(u8, Test)], address: u16, clocks: u32, if_met: u16, otherwise: u16) {
    for &(opcode, test) in table {
        let mut board = Board::running(address, &[opcode, 0x12, 0x34]);
        for bits in 0..=255_u8 {
            let [q, zero, df, ie, ef @ ..] = std::array::from_fn::<_, 8, _>(|n| bits >> n & 1 == 1);
            let conditions = Conditions { q, zero, df, ie, ef };
            board.bus.flags = ef;
            let registers = board.registers();
            (registers.q, registers.df, registers.ie) = (q, df, ie);
            registers.d = if zero { 0 } else { 1 << (bits >> 5) };
            registers.r[3] = address;
            let mut expected = *registers;
            expected.r[3] = if test(conditions) { if_met } else { otherwise };
            assert_eq!(board.instruction(), clocks, "{opcode:02X}");
            assert_eq!(*board.registers(), expected, "{opcode:02X} {conditions:?}");
        }
    }
}

#[test]
fn short_branches() {
    check(&SHORT_BRANCHES, 0x0540, 16, 0x0512, 0x0542);
}

#[test]
fn a_short_branch_whose_operand_ends_a_page_stays_in_it() {
    check(&SHORT_BRANCHES, 0x05FE, 16, 0x0512, 0x0600);
}

#[test]
fn a_short_branch_whose_opcode_ends_a_page_goes_to_the_next() {
    check(&SHORT_BRANCHES, 0x05FF, 16, 0x0612, 0x0601);
    check(&SHORT_BRANCHES, 0xFFFF, 16, 0x0012, 0x0001);
}

#[test]
fn long_branches() {
    check(&LONG_BRANCHES, 0x0540, 24, 0x1234, 0x0543);
    check(&LONG_BRANCHES, 0x05FE, 24, 0x1234, 0x0601);
    check(&LONG_BRANCHES, 0xFFFE, 24, 0x1234, 0x0001);
}

#[test]
fn long_skips_and_nop() {
    check(&LONG_SKIPS, 0x0540, 24, 0x0543, 0x0541);
    check(&LONG_SKIPS, 0xFFFE, 24, 0x0001, 0xFFFF);
}

#[test]
fn a_long_branch_reads_one_byte_a_cycle() {
    let mut board = Board::running(0x0540, &[0xC0, 0x12, 0x34]);
    for (address, pc) in [(0x0540, 0x0541), (0x0541, 0x0542), (0x0542, 0x1234)] {
        assert_eq!(board.cycle(), [Read(address)]);
        assert_eq!(board.cpu.pc(), pc);
    }
}
