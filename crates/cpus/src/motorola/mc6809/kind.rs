//! The 6809's opcode map.

use super::state::{D, S, U, X, Y};

pub const PAGE_2: u8 = 0x10;
pub const PAGE_3: u8 = 0x11;

/// Opcodes of one kind differ only in operation and addressing mode. A field is a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpcodeKind {
    Undefined,
    Prefix,
    /// Rows 1 and 3, where each opcode is a case of its own.
    Special,
    Branch,
    LongBranch,
    SoftwareInterrupt,
    Jump,
    Call,
    LoadAddress(u8),
    ModifyAccumulator,
    /// Changes a byte in memory.
    Modify,
    /// Works on an accumulator and a byte.
    Combine,
    Store,
    AddWord,
    SubtractWord,
    CompareWord(u8),
    LoadWord(u8),
    StoreWord(u8),
}

impl OpcodeKind {
    pub const fn of(opcode: u8) -> Self {
        match (opcode >> 4, opcode & 0x0F) {
            (0x1, 0x0 | 0x1) => Self::Prefix,
            (0x1, 0x4 | 0x5 | 0x8 | 0xB) | (0x3, 0x8 | 0xE) => Self::Undefined,
            (0x2, _) => Self::Branch,
            (0x3, column @ ..=0x3) => Self::LoadAddress([X, Y, S, U][column as usize]),
            (0x3, 0xF) => Self::SoftwareInterrupt,
            (0x1 | 0x3, _) => Self::Special,
            (0x0 | 0x6 | 0x7, 0xE) => Self::Jump,
            (..=0x7, 0x1 | 0x2 | 0x5 | 0xB | 0xE) => Self::Undefined,
            (0x4 | 0x5, _) => Self::ModifyAccumulator,
            (..=0x7, _) => Self::Modify,
            (0x8 | 0xC, 0x7 | 0xF) | (0xC, 0xD) => Self::Undefined,
            (_, 0x7) => Self::Store,
            (..=0xB, 0x3) => Self::SubtractWord,
            (..=0xB, 0xC) => Self::CompareWord(X),
            (..=0xB, 0xD) => Self::Call,
            (..=0xB, 0xE) => Self::LoadWord(X),
            (..=0xB, 0xF) => Self::StoreWord(X),
            (_, 0x3) => Self::AddWord,
            (_, 0xC) => Self::LoadWord(D),
            (_, 0xD) => Self::StoreWord(D),
            (_, 0xE) => Self::LoadWord(U),
            (_, 0xF) => Self::StoreWord(U),
            _ => Self::Combine,
        }
    }

    pub const fn after(prefix: u8, opcode: u8) -> Self {
        match (prefix, Self::of(opcode)) {
            (_, Self::SoftwareInterrupt) => Self::SoftwareInterrupt,
            (PAGE_2, Self::Branch) if opcode != 0x20 => Self::LongBranch,
            (PAGE_2, Self::SubtractWord) => Self::CompareWord(D),
            (PAGE_2, Self::CompareWord(_)) => Self::CompareWord(Y),
            (PAGE_2, Self::LoadWord(register @ (X | U))) => Self::LoadWord(register + 1),
            (PAGE_2, Self::StoreWord(register @ (X | U))) => Self::StoreWord(register + 1),
            (PAGE_3, Self::SubtractWord) => Self::CompareWord(U),
            (PAGE_3, Self::CompareWord(_)) => Self::CompareWord(S),
            _ => Self::Undefined,
        }
    }
}
