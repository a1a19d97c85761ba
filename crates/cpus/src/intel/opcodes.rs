//! Facts of the opcodes that follow no CB or ED.

pub const HALT: u8 = 0x76;
pub const OUT: u8 = 0xD3;
pub const IN: u8 = 0xDB;
pub const EI: u8 = 0xFB;
pub const SCF: u8 = 0x37;
pub const CCF: u8 = 0x3F;

/// A table with an entry for each opcode, worked out by the compiler.
macro_rules! by_opcode {
    (|$opcode:ident| $entry:expr) => {{
        let mut $opcode: u8 = 0;
        let mut table = [$entry; 256];
        while $opcode < u8::MAX {
            $opcode += 1;
            table[$opcode as usize] = $entry;
        }
        table
    }};
}
pub(super) use by_opcode;

/// Whether a DD or FD prefix turns this opcode's `(HL)` into an index and a displacement.
pub const fn takes_displacement(opcode: u8) -> bool {
    match opcode {
        HALT => false,
        0x34..=0x36 | 0x70..=0x77 => true,
        0x40..=0xBF => opcode & 7 == 6,
        _ => false,
    }
}

pub const fn computes_flags(opcode: u8) -> bool {
    match opcode {
        0x00..=0x3F => matches!(opcode & 7, 4 | 5 | 7) || opcode & 0xF == 9,
        0x40..=0x7F => false,
        0x80..=0xBF => true,
        0xC0..=0xFF => opcode & 7 == 6,
    }
}

/// What the crate counts for a conditional jump of the Z80 that is taken, relative or not.
const TAKEN_JUMP_CYCLES: u8 = 12;

/// The cycles that a Z80 takes, given those that the crate has counted.
pub const fn true_z80_cycles(opcode: u8, counted: u8) -> u8 {
    match opcode {
        // JP cc
        _ if opcode & 0xC7 == 0xC2 => 10,
        // JR cc
        _ if opcode & 0xE7 == 0x20 && counted != TAKEN_JUMP_CYCLES => 7,
        _ => counted,
    }
}
