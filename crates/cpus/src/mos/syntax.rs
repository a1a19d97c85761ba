//! The 6502 in MOS Technology's mnemonics.

use mos6502::instruction::{AddressingMode, Instruction};

use super::opcodes::{OPCODES, Opcode, Operation};

pub(super) fn instruction(peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
    let [opcode, byte, high] = [0, 1, 2].map(|offset| peek(address.wrapping_add(offset)));
    let Opcode { operation, mode, .. } = OPCODES[usize::from(opcode)];
    let word = u16::from_le_bytes([byte, high]);
    let length = 1 + mode.extra_bytes();
    let operand = match mode {
        AddressingMode::Accumulator => " A".into(),
        AddressingMode::Immediate => format!(" #${byte:02X}"),
        AddressingMode::ZeroPage => format!(" ${byte:02X}"),
        AddressingMode::ZeroPageX => format!(" ${byte:02X},X"),
        AddressingMode::ZeroPageY => format!(" ${byte:02X},Y"),
        AddressingMode::Absolute => format!(" ${word:04X}"),
        AddressingMode::AbsoluteX => format!(" ${word:04X},X"),
        AddressingMode::AbsoluteY => format!(" ${word:04X},Y"),
        AddressingMode::BuggyIndirect => format!(" (${word:04X})"),
        AddressingMode::IndexedIndirectX => format!(" (${byte:02X},X)"),
        AddressingMode::IndirectIndexedY => format!(" (${byte:02X}),Y"),
        AddressingMode::Relative => {
            let next = address.wrapping_add(length);
            let target = next.wrapping_add_signed(byte.cast_signed().into());
            format!(" ${target:04X}")
        }
        // Implied. The other modes belong to later processors.
        _ => String::new(),
    };
    (mnemonic(operation) + &operand, length)
}

fn mnemonic(operation: Operation) -> String {
    match operation {
        Operation::Known(Instruction::USBC) => "SBC".into(),
        // The crate tells the undocumented NOPs apart by a suffix.
        Operation::Known(instruction) => format!("{instruction:?}").chars().take(3).collect(),
        Operation::Missing(missing) => format!("{missing:?}").to_uppercase(),
    }
}
