//! The 6800 in Motorola's mnemonics.

use super::kind::OpcodeKind;
use crate::motorola::listing::{COMBINATIONS, CONDITIONS, MODIFICATIONS, Reader};

/// Rows 0, 1 and 3.
const INHERENT: [&str; 4] = [
    "- NOP - - - - TAP TPA INX DEX CLV SEV CLC SEC CLI SEI",
    "SBA CBA - - - - TAB TBA - DAA - ABA",
    "",
    "TSX INS PULA PULB DES TXS PSHA PSHB - RTS - RTI - - WAI SWI",
];

pub fn instruction(reader: &mut Reader) -> Option<String> {
    let opcode = reader.byte();
    let (row, column) = (usize::from(opcode >> 4), usize::from(opcode & 0x0F));
    let (accumulator, pointer) = if opcode < 0xC0 { ('A', 'S') } else { ('B', 'X') };
    let name = match OpcodeKind::of(opcode) {
        OpcodeKind::Undefined => return None,
        OpcodeKind::Inherent if row < 4 => {
            return INHERENT[row].split(' ').nth(column).map(Into::into);
        }
        OpcodeKind::Inherent => {
            return Some(format!("{}{}", MODIFICATIONS[column], ['A', 'B'][row & 1]));
        }
        OpcodeKind::Branch => {
            return Some(format!("B{} {}", CONDITIONS[column], reader.target(false)));
        }
        OpcodeKind::Call if row == 8 => return Some(format!("BSR {}", reader.target(false))),
        OpcodeKind::Call => "JSR".into(),
        OpcodeKind::Jump | OpcodeKind::Modify => MODIFICATIONS[column].into(),
        // LD, ST and OR are filled up to three letters.
        OpcodeKind::Combine | OpcodeKind::Store => {
            format!("{:A<3}{accumulator}", COMBINATIONS[column])
        }
        OpcodeKind::CompareIndex => "CPX".into(),
        OpcodeKind::LoadPointer => format!("LD{pointer}"),
        OpcodeKind::StorePointer => format!("ST{pointer}"),
    };
    Some(match row & 3 {
        0 => format!("{name} #{}", reader.number(column >= 0xC)),
        2 => format!("{name} {},X", reader.number(false)),
        mode => format!("{name} {}", reader.number(mode == 3)),
    })
}
