//! The 8080 and the Z80.

use super::{Instruction, NEVER, Site};

const REGISTERS: [&str; 8] = ["B", "C", "D", "E", "H", "L", "M", "A"];
const PAIRS: [&str; 4] = ["B,C", "D,E", "H,L", "$SP"];
const CONDITIONS: [&str; 8] = ["NZ", "Z", "NCY", "CY", "PO", "PE", "POS", "NEG"];
const MEMORY: usize = 6;

/// An opcode's middle three bits, its low three, and its pair of registers.
fn fields(opcode: u8) -> (usize, usize, usize) {
    let opcode = usize::from(opcode);
    (opcode >> 3 & 7, opcode & 7, opcode >> 4 & 3)
}

pub fn decode(site: Site) -> Option<Instruction> {
    let is_z80 = site.mnemonics.made_by("$CB").next().is_some();
    of_8080(site).or_else(|| is_z80.then(|| of_z80(site))?)
}

fn of_8080(site: Site) -> Option<Instruction> {
    let (opcode, mnemonics) = (site.byte(0), site.mnemonics);
    let (middle, low, pair) = fields(opcode);
    let (byte, cell) = (site.byte(1), site.low_first(1));
    let with_address = |rest: String| Instruction::with_operand(3, site.address(cell), rest);
    if let Some(name) = mnemonics.name("$PLAIN", opcode) {
        return Instruction::plain(1, name);
    }
    if let Some(name) = mnemonics.name("$WITH-ADDRESS", opcode) {
        return with_address(name.to_owned());
    }
    let stacked = if pair == 3 { "PSW" } else { PAIRS[pair] };
    let (register, operation) = (REGISTERS[middle], mnemonics.name("$ALU", 0x80 | opcode & 0x38)?);
    let text = match (opcode >> 6, low, opcode & 8 == 0) {
        _ if opcode == 0xC3 && mnemonics.constant("$NEXT") == Some(cell) => {
            return Instruction::plain(3, "NEXT");
        }
        _ if opcode == 0xC3 => return Instruction::branch(3, NEVER, cell),
        _ if opcode == 0xD3 => return Instruction::plain(2, format!("#{byte:02X} OUT")),
        _ if opcode == 0xDB => return Instruction::plain(2, format!("#{byte:02X} IN")),
        (0, 1, true) => return with_address(format!("{} LXI", PAIRS[pair])),
        (0, 1, false) => format!("{} DAD", PAIRS[pair]),
        (0, 2, true) => format!("{} STAX", PAIRS[pair]),
        (0, 2, false) => format!("{} LDAX", PAIRS[pair]),
        (0, 3, true) => format!("{} INX", PAIRS[pair]),
        (0, 3, false) => format!("{} DCX", PAIRS[pair]),
        (0, 4, _) => format!("{register} INR"),
        (0, 5, _) => format!("{register} DCR"),
        (0, 6, _) => return Instruction::plain(2, format!("#{byte:02X} {register} MVI")),
        (1, ..) => format!("{} {register} MOV", REGISTERS[low]),
        (2, ..) => format!("{} {operation}", REGISTERS[low]),
        (3, 0, _) => format!("{} RET", CONDITIONS[middle]),
        (3, 1, true) => format!("{stacked} POP"),
        (3, 2, _) => return Instruction::branch(3, CONDITIONS[middle ^ 1], cell),
        (3, 4, _) => return with_address(format!("{} CALL", CONDITIONS[middle])),
        (3, 5, true) => format!("{stacked} PUSH"),
        (3, 6, _) => return Instruction::plain(2, format!("#{byte:02X} IM {operation}")),
        (3, 7, _) => format!("{middle} RST"),
        _ => return None,
    };
    Instruction::plain(1, text)
}

fn of_z80(site: Site) -> Option<Instruction> {
    let (opcode, second) = (site.byte(0), site.byte(1));
    let relative =
        |rest: String| Instruction::with_operand(2, site.address(site.relative(2)), rest);
    match opcode {
        0x10 => relative("DJNZ".to_owned()),
        0x18 => relative(format!("{NEVER} REND")),
        0x20 | 0x28 | 0x30 | 0x38 => {
            relative(format!("{} REND", CONDITIONS[fields(opcode).0 & 3 ^ 1]))
        }
        0xCB => Instruction::plain(2, on_bits(site, second, REGISTERS[fields(second).1])?),
        0xED => extended(site),
        0xDD => indexed(site, 'X'),
        0xFD => indexed(site, 'Y'),
        _ => None,
    }
}

fn on_bits(site: Site, opcode: u8, operand: &str) -> Option<String> {
    Some(match usize::from(opcode >> 6) {
        0 => format!("{operand} {}", site.mnemonics.name("$CB", opcode & 0x38)?),
        group => format!("{} {operand} {}", fields(opcode).0, ["BTST", "BRES", "BSET"][group - 1]),
    })
}

fn extended(site: Site) -> Option<Instruction> {
    let opcode = site.byte(1);
    let (middle, low, pair) = fields(opcode);
    if let Some(name) = site.mnemonics.name("$ED-ADDRESS", opcode) {
        return Instruction::with_operand(4, site.address(site.low_first(2)), name);
    }
    let text = match (opcode >> 6, low) {
        (1, 0) if middle != MEMORY => format!("{} IN-C", REGISTERS[middle]),
        (1, 1) if middle != MEMORY => format!("{} OUT-C", REGISTERS[middle]),
        (1, 2) => format!("{} {}", PAIRS[pair], if opcode & 8 == 0 { "DSBC" } else { "DADC" }),
        _ => site.mnemonics.name("$ED", opcode)?.to_owned(),
    };
    Instruction::plain(2, text)
}

fn indexed(site: Site, letter: char) -> Option<Instruction> {
    let opcode = site.byte(1);
    let (middle, low, pair) = fields(opcode);
    let operand = format!("{} @I{letter}", site.byte(2) as i8);
    let with_address =
        |rest: String| Instruction::with_operand(4, site.address(site.low_first(2)), rest);
    let (length, text) = match opcode {
        0x21 => return with_address(format!("I{letter} LXI")),
        0x22 => return with_address(format!("SI{letter}D")),
        0x2A => return with_address(format!("LI{letter}D")),
        0x09 | 0x19 | 0x39 => (2, format!("{} DAD{letter}", PAIRS[pair])),
        0x29 => (2, format!("I{letter} DAD{letter}")),
        0x23 => (2, format!("I{letter} INX")),
        0x2B => (2, format!("I{letter} DCX")),
        0xE1 => (2, format!("I{letter} POP")),
        0xE5 => (2, format!("I{letter} PUSH")),
        0xE3 => (2, format!("XTI{letter}")),
        0xE9 => (2, format!("PCI{letter}")),
        0xF9 => (2, format!("SPI{letter}")),
        0x34 => (3, format!("{operand} INR")),
        0x35 => (3, format!("{operand} DCR")),
        0x36 => (4, format!("#{:02X} {operand} MVI", site.byte(3))),
        0x76 => return None,
        0x70..=0x77 => (3, format!("{} {operand} MOV", REGISTERS[low])),
        0x40..=0x7F if low == MEMORY => (3, format!("{operand} {} MOV", REGISTERS[middle])),
        0x80..=0xBF if low == MEMORY => {
            (3, format!("{operand} {}", site.mnemonics.name("$ALU", opcode & !7)?))
        }
        0xCB if fields(site.byte(3)).1 == MEMORY => (4, on_bits(site, site.byte(3), &operand)?),
        _ => return None,
    };
    Instruction::plain(length, text)
}
