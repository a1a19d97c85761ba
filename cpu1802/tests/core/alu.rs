//! Logic, arithmetic and shifts, for every D, DF and operand.

use crate::board::Board;
use cpu1802::Registers;

/// From M, D and DF to D and DF, in integers that do not wrap.
type Operation = fn(i32, i32, i32) -> (i32, bool);

fn sum(value: i32) -> (i32, bool) {
    (value % 256, value > 255)
}

fn difference(value: i32) -> (i32, bool) {
    (value.rem_euclid(256), value >= 0)
}

/// The opcode that takes M(R(X)), its immediate twin, and their meaning.
const WITH_OPERAND: [(u8, u8, Operation); 10] = [
    (0xF0, 0xF8, |m, _, df| (m, df == 1)),
    (0xF1, 0xF9, |m, d, df| (m | d, df == 1)),
    (0xF2, 0xFA, |m, d, df| (m & d, df == 1)),
    (0xF3, 0xFB, |m, d, df| (m ^ d, df == 1)),
    (0xF4, 0xFC, |m, d, _| sum(m + d)),
    (0x74, 0x7C, |m, d, df| sum(m + d + df)),
    (0xF5, 0xFD, |m, d, _| difference(m - d)),
    (0x75, 0x7D, |m, d, df| difference(m - d - (1 - df))),
    (0xF7, 0xFF, |m, d, _| difference(d - m)),
    (0x77, 0x7F, |m, d, df| difference(d - m - (1 - df))),
];

const SHIFTS: [(u8, Operation); 4] = [
    (0xF6, |_, d, _| (d / 2, d % 2 == 1)),
    (0x76, |_, d, df| (d / 2 + 128 * df, d % 2 == 1)),
    (0xFE, |_, d, _| sum(2 * d)),
    (0x7E, |_, d, df| sum(2 * d + df)),
];

fn check(opcode: u8, length: u16, operand_address: u16, operation: Operation) {
    let mut board = Board::running(0x0100, &[opcode]);
    let start = *board.registers();
    for m in 0..=255 {
        board.place(operand_address, &[m]);
        for (d, df) in (0..=255).flat_map(|d| [(d, false), (d, true)]) {
            *board.registers() = Registers { d, df, ..start };
            let (result, flag) = operation(m.into(), d.into(), df.into());
            let mut expected = start;
            (expected.d, expected.df) = (result.try_into().unwrap(), flag);
            expected.r[3] += length;
            assert_eq!(board.instruction(), 16, "{opcode:02X}");
            assert_eq!(*board.registers(), expected, "{opcode:02X}: {m} {d} {df}");
        }
    }
}

#[test]
fn operations_on_the_byte_at_rx() {
    for (opcode, _, operation) in WITH_OPERAND {
        check(opcode, 1, 0x5080, operation);
    }
}

#[test]
fn operations_on_an_immediate_byte() {
    for (_, opcode, operation) in WITH_OPERAND {
        check(opcode, 2, 0x0101, operation);
    }
}

#[test]
fn shifts() {
    for (opcode, operation) in SHIFTS {
        check(opcode, 1, 0x5080, operation);
    }
}

#[test]
fn adci_carries_when_only_df_overflows_the_sum() {
    for (d, immediate) in [(0xFF, 0x00), (0x00, 0xFF)] {
        let mut board = Board::running(0x0100, &[0x7C, immediate]);
        board.registers().d = d;
        board.registers().df = true;
        board.instruction();
        assert_eq!((board.registers().d, board.registers().df), (0, true));
    }
}
