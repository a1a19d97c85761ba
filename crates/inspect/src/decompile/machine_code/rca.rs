//! The 1802.

use super::{Instruction, NEVER, Site};
use crate::decompile::token::Token;
use ipsemu_description::image::Dialect;

const LOAD_IMMEDIATE: u8 = 0xF8;
const PUT_LOW: u8 = 0xA0;
const PUT_HIGH: u8 = 0xB0;

pub fn decode(site: Site) -> Option<Instruction> {
    let (opcode, mnemonics) = (site.byte(0), site.mnemonics);
    let (row, low) = (opcode & 0xF0, opcode & 0x0F);
    if let Some(name) = mnemonics.name("$PLAIN", opcode) {
        return Instruction::plain(1, name);
    }
    match row {
        0x30 => {
            let page = site.at.wrapping_add(1) & 0xFF00;
            Instruction::branch(2, &condition(low), page | u32::from(site.byte(1)))
        }
        0xC0 if low & 4 == 0 => {
            let target = site.address(site.high_first(1));
            Instruction::with_operand(3, target, format!("{} LEND", condition(low)))
        }
        0xC0 => Instruction::plain(1, format!("{} LSKP", condition(low & !4))),
        0x70 | 0xF0 => {
            let operation = match mnemonics.name("KON", 0x100 + u32::from(opcode & !8))? {
                name if site.decompiler.dialect == Dialect::English => name,
                "ORA" => "OR",
                "ANA" => "AND",
                "XRA" => "XOR",
                name => name,
            };
            match low & 8 {
                0 => Instruction::plain(1, format!("{operation} MX")),
                _ => Instruction::with_operand(2, immediate(site), format!("{operation} IM")),
            }
        }
        _ => {
            let operand = match low {
                2 if row != 0x60 => "RS".to_owned(),
                11 if row != 0x60 => "PS".to_owned(),
                0..=9 => low.to_string(),
                _ => format!("#{low:X}"),
            };
            Instruction::plain(1, format!("{operand} {}", mnemonics.name("$WITH-N", row)?))
        }
    }
}

fn condition(code: u8) -> String {
    let name = [NEVER, "Q=1", "D=0", "DF", "1 EF", "2 EF", "3 EF", "4 EF"][usize::from(code & 7)];
    if (code & 8 == 0) == (name == NEVER) { name.to_owned() } else { format!("{name} NOT") }
}

/// An address goes into a register in two halves, and both change when it moves.
fn immediate(site: Site) -> Token {
    let half = |site: Site, put: u8| {
        (site.byte(0) == LOAD_IMMEDIATE && site.byte(2) & 0xF0 == put)
            .then(|| (site.byte(2) & 15, site.byte(1)))
    };
    let whole = |(high, low)| {
        let (high, low) = (half(high, PUT_HIGH)?, half(low, PUT_LOW)?);
        (high.0 == low.0).then(|| u16::from_be_bytes([high.1, low.1]))
    };
    let pairs = [3, -3].into_iter().flat_map(|by| [(site, site.moved(by)), (site.moved(by), site)]);
    let text = format!("#{:02X}", site.byte(1));
    match pairs.filter_map(whole).next() {
        Some(address) => site.decompiler.pointing(text, address.into()),
        None => Token::new(text),
    }
}
