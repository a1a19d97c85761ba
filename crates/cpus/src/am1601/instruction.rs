//! The encoding: an opcode byte and an operand byte, and in the long forms a word after them.

use super::flags::Condition;
use super::transfer::Transfer;
use ipsemu_board::processor::Stack;

/// An operation on a left and a right operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    AddWithCarry,
    Subtract,
    SubtractWithBorrow,
    ReverseSubtract,
    ReverseSubtractWithBorrow,
    And,
    Or,
    ExclusiveOr,
    Compare,
    ReverseCompare,
    Test,
}

/// The right operand. With a byte the left one is P0; with `Top`, which is P0, it is P1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Unsigned(u8),
    Signed(i8),
    Top,
}

/// An instruction that has no operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bare {
    Nop,
    Mask,
    Cpl,
    Neg,
    Dupl,
    Del,
    Swap,
    Sot,
    Rtu,
    Rtd,
    Ptor,
    Rtop,
    Idx,
    Xrp,
    Lsl,
    Lsr,
    Rol,
    Ror,
    Asr,
    Dfx,
    Blit,
    Jppc,
    Xb,
}

/// Where a conditional instruction finds its address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Address {
    Following,
    Popped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conditional {
    Literal,
    Call(Address),
    Jump(Address),
    Load(Address, Transfer),
    Store(Address, Transfer),
    Return,
    CallRelative,
    Emulate,
    Execute,
    Prepare,
    Refresh,
    Flag,
}

/// The registers that can be pushed and popped, in the order of their codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Special {
    Pc,
    Ppc,
    Hp,
    Flags,
    Psp,
    Psc,
    Rsp,
    Rsc,
    Ea,
    Rr,
}

impl Special {
    pub const ALL: [Self; 10] = {
        use Special::*;
        [Pc, Ppc, Hp, Flags, Psp, Psc, Rsp, Rsc, Ea, Rr]
    };

    pub fn name(self) -> &'static str {
        ["PC", "PPC", "HP", "FLAGS", "PSP", "PSC", "RSP", "RSC", "EA", "RR"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instruction {
    ShortJump(u16),
    ShortCall(u16),
    ShortLoad(u16),
    ShortStore(u16),
    /// Distances count from the next instruction.
    ShortBranch(i16),
    ShortCallRelative(i16),
    Branch(Condition, i8),
    PushUnsigned(u8),
    PushSigned(i8),
    MaskOf(u8),
    Calculate(Binary, Operand),
    Bare(Bare),
    If(Condition, Conditional),
    Push(Stack, Special),
    Pop(Stack, Special),
    /// The number of a bit of FLAGS, and its new level.
    PutFlag(u8, bool),
}

impl Instruction {
    /// `None` for what the reference leaves undefined. Bits that it shows as 0 are not looked at.
    #[inline(always)]
    pub fn decode(opcode: u8, operand: u8) -> Option<Self> {
        let address = u16::from_be_bytes([opcode & 0x0F, operand]);
        let distance = (address << 4) as i16 >> 4;
        let row = operand >> 4;
        let when = |action| Self::If(Condition(operand & 0x0F), action);
        let special = || Special::ALL.get(usize::from(row)).copied();
        let source = if opcode & 0x08 == 0 { Address::Following } else { Address::Popped };
        let transfer = Transfer { is_port: opcode >= 0xE0, is_byte: opcode & 0x04 != 0 };
        Some(match opcode {
            0x00..=0x0F => Self::ShortJump(address),
            0x10..=0x1F => Self::ShortCall(address),
            0x20..=0x2F => Self::ShortLoad(address),
            0x30..=0x3F => Self::ShortStore(address),
            0x40..=0x4F => Self::ShortBranch(distance),
            0x50..=0x5F => Self::ShortCallRelative(distance),
            0x60 => when(Conditional::Literal),
            0x70 => Self::PushUnsigned(operand),
            0x71 => Self::PushSigned(operand as i8),
            0x80 | 0x88 => when(Conditional::Call(source)),
            0x81 | 0x89 => when(Conditional::Jump(source)),
            0x82 | 0x84 | 0x8A | 0x8C | 0xE2 | 0xE4 | 0xEA | 0xEC => {
                when(Conditional::Load(source, transfer))
            }
            0x83 | 0x85 | 0x8B | 0x8D | 0xE3 | 0xE5 | 0xEB | 0xED => {
                when(Conditional::Store(source, transfer))
            }
            0x8E => when(Conditional::Return),
            0x8F => when(Conditional::CallRelative),
            0x90..=0x9F => Self::Branch(Condition(opcode & 0x0F), operand as i8),
            0xAC => Self::MaskOf(operand),
            0xA0..=0xAF => Self::Calculate(with_byte(opcode & 0x0F)?, Operand::Unsigned(operand)),
            0xB0..=0xBF => {
                Self::Calculate(with_byte(opcode & 0x0F)?, Operand::Signed(operand as i8))
            }
            0xC0 => match row {
                0x9 => Self::Bare(Bare::Nop),
                0xC => Self::Bare(Bare::Mask),
                0xD => Self::Bare(Bare::Cpl),
                0xF => Self::Bare(Bare::Neg),
                _ => Self::Calculate(with_top(row)?, Operand::Top),
            },
            0xC1 => {
                use Bare::*;
                let rows = [Dupl, Del, Swap, Sot, Rtu, Rtd, Ptor, Rtop, Idx, Xrp];
                Self::Bare(*rows.get(usize::from(row))?)
            }
            0xC2 => Self::Bare(match row {
                0 => Bare::Lsl,
                1 => Bare::Lsr,
                2 => Bare::Rol,
                3 => Bare::Ror,
                9 => Bare::Asr,
                _ => return None,
            }),
            0xD0 => Self::Push(Stack::Parameter, special()?),
            0xD1 => Self::Pop(Stack::Parameter, special()?),
            0xD2 => Self::Push(Stack::Return, special()?),
            0xD3 => Self::Pop(Stack::Return, special()?),
            0xD4 | 0xD5 if row < 8 => Self::PutFlag(row, opcode == 0xD4),
            0xF0 => when(Conditional::Emulate),
            0xF1 => when(Conditional::Execute),
            0xF2 => when(Conditional::Prepare),
            0xF6 => when(Conditional::Refresh),
            0xF8 => Self::Bare(Bare::Dfx),
            0xFB => Self::Bare(Bare::Blit),
            0xFC => Self::Bare(Bare::Jppc),
            0xFD => Self::Bare(Bare::Xb),
            0xFF => when(Conditional::Flag),
            _ => return None,
        })
    }
}

impl Conditional {
    #[inline(always)]
    pub fn is_long(self) -> bool {
        use Address::Following;
        matches!(
            self,
            Self::Literal
                | Self::Call(Following)
                | Self::Jump(Following)
                | Self::Load(Following, _)
                | Self::Store(Following, _)
        )
    }
}

#[inline(always)]
fn with_byte(code: u8) -> Option<Binary> {
    Some(match code {
        0x0 => Binary::Add,
        0x1 => Binary::AddWithCarry,
        0x2 => Binary::Subtract,
        0x3 => Binary::SubtractWithBorrow,
        0x4 => Binary::ReverseSubtract,
        0x5 => Binary::ReverseSubtractWithBorrow,
        0x6 => Binary::And,
        0x7 => Binary::Or,
        0x8 => Binary::ExclusiveOr,
        0xA => Binary::ReverseCompare,
        0xB => Binary::Compare,
        0xE => Binary::Test,
        _ => return None,
    })
}

/// A code keeps P0 on the same side of the minus sign, so the directions change places.
#[inline(always)]
fn with_top(code: u8) -> Option<Binary> {
    with_byte(match code {
        0x2..=0x5 => code ^ 0x6,
        0xA | 0xB => code ^ 0x1,
        _ => code,
    })
}
