//! The Am1601.

use super::{Instruction, NEVER, Site};

const CONDITIONS: [&str; 16] = [
    "EQ", "NE", "CS", "CC", "MI", "PL", "VS", "VC", "HS", "LO", "GE", "LT", "GT", "LE", "AL", "NEF",
];
const REGISTERS: [&str; 10] = ["PC", "PPC", "HP", "FLAGS", "PSP", "PSC", "RSP", "RSC", "EA", "RR"];
const FLAGS: [&str; 8] = ["FLGC", "FLGZ", "FLGS", "FLGO", "FLGE", "FLGI", "FLGIE", "FLGEE"];
/// `NEF EMULATE`, with which `NEXT` begins.
const EMULATE_UNLESS_TICK: u32 = 0xF00F;

pub fn decode(site: Site) -> Option<Instruction> {
    let (opcode, operand, mnemonics) = (site.byte(0), site.byte(1), site.mnemonics);
    if site.high_first(0) == EMULATE_UNLESS_TICK
        && mnemonics.constant("$TICK") == Some(site.high_first(2))
    {
        return Instruction::plain(4, "NEXT");
    }
    let (low, twelve_bits) = (opcode & 15, site.high_first(0) & 0xFFF);
    let distance = ((twelve_bits << 4) as i16) >> 4;
    let condition = CONDITIONS.get(usize::from(operand));
    let row = |names: &[&'static str]| {
        names.get(usize::from(operand >> 4)).copied().filter(|_| operand & 15 == 0)
    };
    let operation = |has_digit: &dyn Fn(u32) -> bool| {
        let mut all =
            mnemonics.made_by("$ALU").chain((opcode & 0xF0 != 0xB0).then_some((0xCC, "MASK")));
        all.find(|found| has_digit(found.0)).map(|found| found.1)
    };
    let with_byte = || operation(&|digits| digits & 15 == u32::from(low));
    if let Some(name) = mnemonics.name("$BARE", site.low_first(0)) {
        return Instruction::plain(2, name);
    }
    if let Some(name) = mnemonics.name("$LONG", opcode) {
        return Instruction::with_operand(
            4,
            site.address(site.low_first(2)),
            format!("{} {name}", condition?),
        );
    }
    let text = match opcode {
        0x00..=0x3F => {
            return Instruction::with_operand(
                2,
                site.address(twelve_bits),
                mnemonics.name("$SHORT", opcode & 0xF0)?,
            );
        }
        0x40..=0x4F => format!("{distance} sBR"),
        0x50..=0x5F => format!("{distance} sBSR"),
        0x70 => format!("#{operand:02X} uNLOAD"),
        0x71 => format!("{} sNLOAD", operand as i8),
        0x90..=0x9D => {
            return Instruction::branch(2, CONDITIONS[usize::from(low ^ 1)], site.relative(2));
        }
        0x9E => return Instruction::branch(2, NEVER, site.relative(2)),
        0x9F => format!("{} NEF cBR", operand as i8),
        0xA0..=0xAF => format!("#{operand:02X} uN {}", with_byte()?),
        0xB0..=0xBF => format!("{} sN {}", operand as i8, with_byte()?),
        0xC0 => format!("P1 {}", operation(&|digits| digits & 0xF0 == u32::from(operand))?),
        0xD0..=0xD3 => format!("{} {}", row(&REGISTERS)?, mnemonics.name("$MOVE", opcode)?),
        0xD4 => format!("{} SET", row(&FLAGS)?),
        0xD5 => format!("{} CLEAR", row(&FLAGS)?),
        _ => format!("{} {}", condition?, mnemonics.name("$IF", opcode)?),
    };
    Instruction::plain(2, text)
}
