//! The 6502.

use super::{Instruction, NEVER, Site};

/// By the numbers that the assembler gives them.
const MODES: [(u8, &str); 10] = [
    (0, "0X@"),
    (1, "P0"),
    (2, "IM"),
    (3, "ABS"),
    (4, "0@Y"),
    (5, "0X"),
    (6, "AY"),
    (7, "AX"),
    (10, "A"),
    (13, "0Y"),
];
/// Each with its opcode, and a bit for each mode that it has.
const SINGLE_OPERATIONS: [(&str, u32, u16); 10] = [
    ("STA", 0x81, 0x00FB),
    ("BCMP", 0x20, 0x000A),
    ("STX", 0x82, 0x200A),
    ("STY", 0x80, 0x002A),
    ("LDX", 0xA2, 0x204E),
    ("LDY", 0xA0, 0x00AE),
    ("CPX", 0xE0, 0x000E),
    ("CPY", 0xC0, 0x000E),
    ("INC", 0xE2, 0x00AA),
    ("DEC", 0xC2, 0x00AA),
];

pub fn decode(site: Site) -> Option<Instruction> {
    let (opcode, cell, mnemonics) = (site.byte(0), site.low_first(1), site.mnemonics);
    let is_entry = |name, before| mnemonics.constant(name) == Some(cell + before);
    match opcode {
        0x4C if is_entry("$NEXT", 0) => Instruction::plain(3, "NEXT"),
        0x4C if is_entry("$DNEXT", 0) => Instruction::plain(3, "DNEXT"),
        0x4C if is_entry("$DNEXT", 3) => Instruction::plain(3, "PDNEXT"),
        0x4C => Instruction::branch(3, NEVER, cell),
        0x20 => Instruction::with_operand(3, site.address(cell), "JSR"),
        0x6C => Instruction::with_operand(3, site.address(cell), "@JMP"),
        _ if opcode & 0x1F == 0x10 => {
            let conditions = ["NEG", "NNEG", "OF", "NOF", "C", "NC", "Z", "NZ"];
            Instruction::branch(2, conditions[usize::from(opcode >> 5)], site.relative(2))
        }
        _ => match mnemonics.name("$PLAIN", opcode) {
            Some(name) => Instruction::plain(1, name),
            None => with_mode(site),
        },
    }
}

fn with_mode(site: Site) -> Option<Instruction> {
    let mnemonics = site.mnemonics;
    let group = |definer, modes| {
        mnemonics.made_by(definer).map(move |(opcode, name)| (name, opcode, modes))
    };
    let mut operations =
        group("$ALU", 0x00FF).chain(group("$SHIFT", 0x04AA)).chain(SINGLE_OPERATIONS);
    let (name, mode) = operations.find_map(|(name, base, modes)| {
        let is_it = |&(number, mode): &(u8, &str)| {
            let bits = match mode {
                "IM" if base & 1 == 0 => 0,
                "AY" if base & 1 == 0 => 7,
                _ => u32::from(number & 7),
            };
            modes >> number & 1 == 1 && base + 4 * bits == u32::from(site.byte(0))
        };
        Some((name, MODES.into_iter().find(is_it)?.1))
    })?;
    let byte = site.byte(1);
    let is_pointer =
        |pointer: &&str| mode != "IM" && mnemonics.constant(pointer) == Some(byte.into());
    match mode {
        "A" => Instruction::plain(1, format!("A {name}")),
        "ABS" | "AX" | "AY" => {
            Instruction::with_operand(3, site.address(site.low_first(1)), format!("{mode} {name}"))
        }
        _ => {
            let pointer = ["PS", "PC", "HP"].into_iter().find(is_pointer);
            let operand = pointer.map_or(format!("#{byte:02X}"), str::to_owned);
            Instruction::plain(2, format!("{operand} {mode} {name}"))
        }
    }
}
