//! Decimal mode. The crate takes N, V and Z from the result, which an NMOS part does not, and
//! leaves `ARR` binary.

use mos6502::instruction::Instruction;
use mos6502::registers::{Registers, Status};

#[inline(always)]
pub(super) fn needs_mending(instruction: Instruction, status: Status) -> bool {
    use Instruction::{ADC, ARR, ISC, RRA, SBC, USBC};
    status.contains(Status::PS_DECIMAL_MODE)
        && matches!(instruction, ADC | ARR | ISC | RRA | SBC | USBC)
}

/// A, the flags and `operand` are as they were before the instruction ran.
#[inline(always)]
pub(super) fn mend(
    after: &mut Registers,
    instruction: Instruction,
    (a, before): (u8, Status),
    operand: u8,
) {
    let carry = u8::from(before.contains(Status::PS_CARRY));
    let status = &mut after.status;
    match instruction {
        Instruction::ARR => adjust_rotation(after, a & operand),
        Instruction::ADC => after_addition(status, a, operand, carry),
        Instruction::RRA => after_addition(status, a, (operand >> 1) | (carry << 7), operand & 1),
        Instruction::SBC | Instruction::USBC => after_subtraction(status, a, operand, carry),
        Instruction::ISC => after_subtraction(status, a, operand.wrapping_add(1), carry),
        _ => {}
    }
}

/// Z follows the binary sum. N and V see the low digit's decimal carry, but no further adjustment.
fn after_addition(status: &mut Status, a: u8, operand: u8, carry: u8) {
    let half_carry = u8::from((a & 0xF) + (operand & 0xF) + carry > 9);
    let high = ((a >> 4) + (operand >> 4) + half_carry) << 4;
    let binary = a.wrapping_add(operand).wrapping_add(carry);
    status.set(Status::PS_ZERO, binary == 0);
    status.set(Status::PS_NEGATIVE, high >= 0x80);
    status.set(Status::PS_OVERFLOW, !(a ^ operand) & (a ^ high) >= 0x80);
}

/// All flags follow the binary difference. The crate has V right.
fn after_subtraction(status: &mut Status, a: u8, operand: u8, carry: u8) {
    let binary = a.wrapping_add(!operand).wrapping_add(carry);
    status.set(Status::PS_ZERO, binary == 0);
    status.set(Status::PS_NEGATIVE, binary >= 0x80);
}

/// The adder corrects each digit of the rotated byte by what it sees of the byte before.
fn adjust_rotation(after: &mut Registers, unrotated: u8) {
    let overflows = |digit: u8| digit + (digit & 1) > 5;
    let a = &mut after.accumulator;
    if overflows(unrotated & 0xF) {
        *a = *a & 0xF0 | a.wrapping_add(6) & 0xF;
    }
    let carry = overflows(unrotated >> 4);
    if carry {
        *a = a.wrapping_add(0x60);
    }
    after.status.set(Status::PS_CARRY, carry);
}
