//! The 6502 in MOS Technology's mnemonics.

use mos6502::Variant;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502};

pub(super) fn instruction(peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
    let [opcode, byte, high] = [0, 1, 2].map(|offset| peek(address.wrapping_add(offset)));
    let Some((instruction, mode)) = Nmos6502::decode(opcode) else {
        return (format!(".BYTE ${opcode:02X}"), 1);
    };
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
    (mnemonic(instruction) + &operand, length)
}

fn mnemonic(instruction: Instruction) -> String {
    if instruction == Instruction::USBC {
        return "SBC".into();
    }
    // The crate tells the undocumented NOPs apart by a suffix.
    format!("{instruction:?}").chars().take(3).collect()
}
