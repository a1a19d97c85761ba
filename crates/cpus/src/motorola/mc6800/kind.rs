//! The 6800's opcode map.

/// Opcodes of one kind differ only in operation, register and addressing mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpcodeKind {
    Undefined,
    Inherent,
    Branch,
    Jump,
    Call,
    /// Changes a byte in memory.
    Modify,
    /// Works on an accumulator and a byte.
    Combine,
    Store,
    CompareIndex,
    LoadPointer,
    StorePointer,
}

impl OpcodeKind {
    pub const fn of(opcode: u8) -> Self {
        match (opcode >> 4, opcode & 0x0F) {
            (0x0, 0x1 | 0x6..) | (0x1, 0x0 | 0x1 | 0x6 | 0x7 | 0x9 | 0xB) => Self::Inherent,
            (0x2, 0x0 | 0x2..) => Self::Branch,
            (0x3, ..=0x7 | 0x9 | 0xB | 0xE | 0xF) => Self::Inherent,
            (0x6 | 0x7, 0xE) => Self::Jump,
            (..=0x3, _) | (..=0x7, 0x1 | 0x2 | 0x5 | 0xB | 0xE) => Self::Undefined,
            (0x4 | 0x5, _) => Self::Inherent,
            (0x6 | 0x7, _) => Self::Modify,
            (0x8 | 0xA | 0xB, 0xD) => Self::Call,
            (..=0xB, 0xC) => Self::CompareIndex,
            (_, 0x3 | 0xC | 0xD) | (0x8 | 0xC, 0x7 | 0xF) => Self::Undefined,
            (_, 0x7) => Self::Store,
            (_, 0xE) => Self::LoadPointer,
            (_, 0xF) => Self::StorePointer,
            _ => Self::Combine,
        }
    }
}
