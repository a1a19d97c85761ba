//! WZ, in which the Z80 holds an address while it works on it. The crate has no such register.

use iz80::{Reg16, Registers};

/// What an instruction leaves in WZ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wz {
    Unchanged,
    /// The new PC.
    Destination,
    /// The new PC, if the jump or return is made.
    DestinationIfTaken,
    /// The operand, whether the jump or call is made or not.
    Operand,
    AfterOperand,
    AfterBc,
    AfterDe,
    /// One more than the old HL, IX or IY.
    AfterHl,
    /// As the three above, but A replaces the high byte.
    StoreAtOperand,
    StoreAtBc,
    StoreAtDe,
    NewHl,
}

/// What an instruction's effect on WZ depends on, besides the registers that it leaves.
#[derive(Clone, Copy)]
pub struct WzInputs {
    /// HL, or the index register that stands in for it.
    pub pair: Reg16,
    pub pair_before: u16,
    pub operand: u16,
    /// As the crate counts them.
    pub cycles: u8,
}

/// No relative jump or return takes more when it is not made, or as few when it is.
const UNTAKEN_CYCLES: u8 = 8;

impl Wz {
    /// For an opcode that follows no CB or ED, and has neither a displacement nor a port.
    pub const fn of(opcode: u8) -> Self {
        match opcode {
            0x02 => Self::StoreAtBc,
            0x12 => Self::StoreAtDe,
            0x32 => Self::StoreAtOperand,
            0x0A => Self::AfterBc,
            0x1A => Self::AfterDe,
            0x22 | 0x2A | 0x3A => Self::AfterOperand,
            0x09 | 0x19 | 0x29 | 0x39 => Self::AfterHl,
            0xE3 => Self::NewHl,
            0x18 | 0xC3 | 0xC9 | 0xCD => Self::Destination,
            0x10 | 0x20 | 0x28 | 0x30 | 0x38 => Self::DestinationIfTaken,
            0xC0.. => match opcode & 7 {
                0 => Self::DestinationIfTaken,
                2 | 4 => Self::Operand,
                7 => Self::Destination,
                _ => Self::Unchanged,
            },
            _ => Self::Unchanged,
        }
    }

    /// For an opcode after ED that has no port and is no block instruction.
    pub const fn of_extended(opcode: u8) -> Self {
        match (opcode, opcode & 7) {
            (0x67 | 0x6F, _) | (0x40..=0x7F, 2) => Self::AfterHl,
            (0x40..=0x7F, 3) => Self::AfterOperand,
            (0x40..=0x7F, 5) => Self::Destination,
            _ => Self::Unchanged,
        }
    }

    #[inline(always)]
    pub fn apply(self, wz: u16, execution: WzInputs, after: &Registers) -> u16 {
        let WzInputs { pair, pair_before, operand, cycles } = execution;
        match self {
            Self::Destination => after.pc(),
            Self::DestinationIfTaken if cycles > UNTAKEN_CYCLES => after.pc(),
            Self::Unchanged | Self::DestinationIfTaken => wz,
            Self::Operand => operand,
            Self::AfterOperand => operand.wrapping_add(1),
            Self::AfterBc => after.get16(Reg16::BC).wrapping_add(1),
            Self::AfterDe => after.get16(Reg16::DE).wrapping_add(1),
            Self::AfterHl => pair_before.wrapping_add(1),
            Self::StoreAtOperand => after_store(after.a(), operand),
            Self::StoreAtBc => after_store(after.a(), after.get16(Reg16::BC)),
            Self::StoreAtDe => after_store(after.a(), after.get16(Reg16::DE)),
            Self::NewHl => after.get16(pair),
        }
    }
}

pub fn after_store(a: u8, address: u16) -> u16 {
    u16::from_be_bytes([a, address.wrapping_add(1) as u8])
}
