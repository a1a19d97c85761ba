//! Results and flags, against sums in wider numbers.

use super::support::{bytes, mc6800, mc6809};
use crate::motorola::flags::*;

#[test]
fn sums_and_differences_set_their_flags() {
    for [left, right] in (0..=u16::MAX).map(u16::to_be_bytes) {
        for (carry, sign) in [(0, 1), (1, 1), (0, -1), (1, -1)] {
            let exact = |left: i32, right: i32| left + sign * (right + carry);
            let unsigned = exact(left.into(), right.into());
            let signed = exact(left.cast_signed().into(), right.cast_signed().into());
            let mut flags = Flags(carry as u8);
            let result = flags.combine(if sign == 1 { 0x89 } else { 0x82 }, left, right);
            assert_eq!(result, unsigned as u8);
            let expected = [
                (CARRY, u8::try_from(unsigned).is_err()),
                (OVERFLOW, i8::try_from(signed).is_err()),
                (ZERO, result == 0),
                (NEGATIVE, result > 127),
                (HALF_CARRY, exact((left & 15).into(), (right & 15).into()) > 15),
            ];
            assert!(expected.iter().all(|&(flag, on)| flags.has(flag) == on), "{left} {right}");
        }
    }
}

#[test]
fn decimal_adjust_gives_every_decimal_sum() {
    let packed = |number: u8| ((number / 10 % 10) << 4) | (number % 10);
    for (left, right) in (0..100).flat_map(|left| (0..100).map(move |right| (left, right))) {
        for carry in [0, 1] {
            let mut flags = Flags(0);
            let binary = flags.add(packed(left), packed(right), carry == 1);
            let sum = left + right + carry;
            assert_eq!((flags.decimal_adjust(binary), flags.has(CARRY)), (packed(sum), sum > 99));
        }
    }
}

#[test]
fn branches_after_a_comparison_follow_its_order() {
    for [left, right] in (0..=u16::MAX).map(u16::to_be_bytes) {
        let mut flags = Flags(0);
        flags.subtract(left, right, false);
        let (unsigned, signed) = (left.cmp(&right), left.cast_signed().cmp(&right.cast_signed()));
        let even = [(0x20, true), (0x22, unsigned.is_gt()), (0x24, unsigned.is_ge())];
        let more = [(0x26, unsigned.is_ne()), (0x2C, signed.is_ge()), (0x2E, signed.is_gt())];
        for (branch, taken) in even.into_iter().chain(more) {
            assert_eq!([flags.allow(branch), flags.allow(branch + 1)], [taken, !taken]);
        }
    }
}

/// Each program has two instructions and runs on both. X is #20F0.
#[test]
fn the_6800_differs_from_the_6809_in_three_flags() {
    let programs = [
        // A right shift sets V to N xor C.
        ("86 01 44", CARRY | ZERO | OVERFLOW, CARRY | ZERO),
        // TST clears C.
        ("43 4D", NEGATIVE, NEGATIVE | CARRY),
        // CPX takes N from the high bytes alone, and leaves C.
        ("4F 8C 20 F1", 0, NEGATIVE | CARRY),
    ];
    for (code, on_6800, on_6809) in programs {
        let (mut old, mut new) = (mc6800(&bytes(code)), mc6809(&bytes(code)));
        old.steps::<2>();
        new.steps::<2>();
        let flags = [old.registers(["CC"])[0] as u8 & 0x0F, new.registers(["CC"])[0] as u8];
        assert_eq!(flags, [on_6800, on_6809], "{code}");
    }
}
