//! The 6809 in Motorola's mnemonics.

use super::kind::{OpcodeKind, PAGE_2, PAGE_3};
use super::state::{NAMES, S, U, X, stacked};
use crate::motorola::listing::{COMBINATIONS, CONDITIONS, MODIFICATIONS, Reader};

pub fn instruction(reader: &mut Reader) -> Option<String> {
    let first = reader.byte();
    let (opcode, kind) = match OpcodeKind::of(first) {
        OpcodeKind::Prefix => {
            let opcode = reader.byte();
            (opcode, OpcodeKind::after(first, opcode))
        }
        kind => (first, kind),
    };
    let column = usize::from(opcode & 0x0F);
    let on = |operation: &str, register: u8| format!("{operation}{}", name(register));
    let mnemonic = match kind {
        OpcodeKind::Undefined | OpcodeKind::Prefix => return None,
        OpcodeKind::Special => return Some(special(opcode, reader)),
        OpcodeKind::Branch => {
            return Some(format!("B{} {}", CONDITIONS[column], reader.target(false)));
        }
        OpcodeKind::LongBranch => {
            return Some(format!("LB{} {}", CONDITIONS[column], reader.target(true)));
        }
        OpcodeKind::Call if opcode == 0x8D => return Some(format!("BSR {}", reader.target(false))),
        OpcodeKind::SoftwareInterrupt if first == PAGE_2 => return Some("SWI2".into()),
        OpcodeKind::SoftwareInterrupt if first == PAGE_3 => return Some("SWI3".into()),
        OpcodeKind::SoftwareInterrupt => return Some("SWI".into()),
        OpcodeKind::LoadAddress(register) => {
            return Some(format!("LEA{} {}", name(register), indexed(reader)));
        }
        OpcodeKind::ModifyAccumulator => {
            return Some(format!(
                "{}{}",
                MODIFICATIONS[column],
                if opcode < 0x50 { 'A' } else { 'B' }
            ));
        }
        OpcodeKind::Call => "JSR".into(),
        OpcodeKind::Jump | OpcodeKind::Modify => MODIFICATIONS[column].into(),
        OpcodeKind::Combine | OpcodeKind::Store => {
            format!("{}{}", COMBINATIONS[column], if opcode < 0xC0 { 'A' } else { 'B' })
        }
        OpcodeKind::AddWord => "ADDD".into(),
        OpcodeKind::SubtractWord => "SUBD".into(),
        OpcodeKind::CompareWord(register) => on("CMP", register),
        OpcodeKind::LoadWord(register) => on("LD", register),
        OpcodeKind::StoreWord(register) => on("ST", register),
    };
    Some(match opcode >> 4 {
        0x8 | 0xC => format!("{mnemonic} #{}", reader.number(kind != OpcodeKind::Combine)),
        0x6 | 0xA | 0xE => format!("{mnemonic} {}", indexed(reader)),
        0x7 | 0xB | 0xF => format!("{mnemonic} {}", reader.number(true)),
        _ => format!("{mnemonic} <{}", reader.number(false)),
    })
}

fn name(register: u8) -> &'static str {
    NAMES[usize::from(register)]
}

fn special(opcode: u8, reader: &mut Reader) -> String {
    let pair = |byte: u8| format!("{},{}", name(byte >> 4), name(byte & 0x0F));
    match opcode {
        0x12 => "NOP".into(),
        0x13 => "SYNC".into(),
        0x16 => format!("LBRA {}", reader.target(true)),
        0x17 => format!("LBSR {}", reader.target(true)),
        0x19 => "DAA".into(),
        0x1A => format!("ORCC #{}", reader.number(false)),
        0x1C => format!("ANDCC #{}", reader.number(false)),
        0x1D => "SEX".into(),
        0x1E => format!("EXG {}", pair(reader.byte())),
        0x1F => format!("TFR {}", pair(reader.byte())),
        0x39 => "RTS".into(),
        0x3A => "ABX".into(),
        0x3B => "RTI".into(),
        0x3C => format!("CWAI #{}", reader.number(false)),
        0x3D => "MUL".into(),
        _ => {
            let (set, stack) = (reader.byte(), if opcode & 2 == 0 { S } else { U });
            let bits = (0..8).filter(|bit| set >> bit & 1 == 1);
            let names: Vec<_> = bits.map(|bit| name(stacked(stack, bit))).collect();
            let list = if set == 0 { "#$00".into() } else { names.join(",") };
            format!("{}{} {list}", if opcode & 1 == 0 { "PSH" } else { "PUL" }, name(stack))
        }
    }
}

/// An undefined postbyte is shown as `?`.
fn indexed(reader: &mut Reader) -> String {
    let postbyte = reader.byte();
    let base = name(X + (postbyte >> 5 & 3));
    if postbyte < 0x80 {
        return format!("{},{base}", (postbyte << 3).cast_signed() >> 3);
    }
    let indirect = postbyte & 0x10 != 0;
    let operand = match postbyte & 0x0F {
        0x0 if !indirect => format!(",{base}+"),
        0x1 => format!(",{base}++"),
        0x2 if !indirect => format!(",-{base}"),
        0x3 => format!(",--{base}"),
        0x4 => format!(",{base}"),
        0x5 => format!("B,{base}"),
        0x6 => format!("A,{base}"),
        0x8 => format!("{},{base}", reader.byte().cast_signed()),
        0x9 => format!("{},{base}", reader.number(true)),
        0xB => format!("D,{base}"),
        mode @ (0xC | 0xD) => format!("{},PCR", reader.target(mode == 0xD)),
        0xF if postbyte == 0x9F => reader.number(true),
        0xF => format!("?{}", reader.number(true)),
        _ => "?".into(),
    };
    if indirect { format!("[{operand}]") } else { operand }
}
