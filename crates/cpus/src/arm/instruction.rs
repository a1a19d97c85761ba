//! The ARMv4 instruction set as data, for the executor and the disassembler alike.

use super::alu::{Condition, DataOp, Shift};
use super::bus::AccessWidth;
use super::registers::{Reg, Registers};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instruction {
    Data(Data),
    Multiply(Multiply),
    Transfer(Transfer),
    Multiple(Multiple),
    Swap {
        width: AccessWidth,
        rd: Reg,
        rm: Reg,
        rn: Reg,
    },
    /// The distance counts from 8 bytes past the instruction.
    Branch {
        links: bool,
        distance: u32,
    },
    ReadStatus {
        saved: bool,
        rd: Reg,
    },
    /// `fields` has a bit for each byte of the status register.
    WriteStatus {
        saved: bool,
        fields: u8,
        operand: Operand,
    },
    Coprocessor(Coprocessor),
    SoftwareInterrupt(u32),
    Undefined,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Immediate {
        value: u32,
        rotated: bool,
    },
    Shifted {
        rm: Reg,
        shift: Shift,
        amount: u8,
    },
    ShiftedByRegister {
        rm: Reg,
        shift: Shift,
        rs: Reg,
    },
    /// `RRX`: one place to the right, through the carry.
    Extended {
        rm: Reg,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Data {
    pub op: DataOp,
    pub sets_flags: bool,
    pub rd: Reg,
    pub rn: Reg,
    pub operand: Operand,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Multiply {
    pub is_long: bool,
    pub is_signed: bool,
    pub accumulates: bool,
    pub sets_flags: bool,
    /// The result; of a long one, the high word.
    pub rd: Reg,
    /// What is added; of a long result, the low word.
    pub rn: Reg,
    pub rs: Reg,
    pub rm: Reg,
}

/// How a load or a store gets from its base register to an address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Indexing {
    pub rn: Reg,
    pub before: bool,
    pub upwards: bool,
    pub writes_back: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer {
    pub loads: bool,
    pub width: AccessWidth,
    pub is_signed: bool,
    /// `LDRT` and `STRT`. Without an MMU they are like the others.
    pub as_user: bool,
    pub rd: Reg,
    pub indexing: Indexing,
    pub offset: Operand,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Multiple {
    pub loads: bool,
    /// The `^`: the user's registers, or with a loaded PC the return from an exception.
    pub caret: bool,
    pub indexing: Indexing,
    pub list: u16,
}

/// `MRC` and `MCR`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coprocessor {
    pub reads: bool,
    pub number: u8,
    pub opcodes: [u8; 2],
    pub rd: Reg,
    pub crn: u8,
    pub crm: u8,
}

impl Multiple {
    /// From the base register to the lowest address, and to the base that is written back.
    pub fn offsets(self) -> (u32, u32) {
        let (Indexing { before, upwards, .. }, length) =
            (self.indexing, 4 * self.list.count_ones());
        let moved = if upwards { length } else { length.wrapping_neg() };
        let lowest = if upwards { 0 } else { moved };
        (lowest.wrapping_add(4 * u32::from(before == upwards)), moved)
    }
}

impl Operand {
    /// Its value, and the shifter's carry.
    #[inline(always)]
    pub fn evaluate(self, r: &Registers) -> (u32, bool) {
        let carry = r.flags.carry();
        match self {
            Self::Immediate { value, rotated } => {
                (value, if rotated { value >> 31 == 1 } else { carry })
            }
            Self::Shifted { rm, shift, amount } => shift.apply(r[rm], amount, carry),
            Self::ShiftedByRegister { rm, shift, rs } => shift.apply(r[rm], r[rs] as u8, carry),
            Self::Extended { rm } => (r[rm] >> 1 | u32::from(carry) << 31, r[rm] & 1 == 1),
        }
    }

    pub fn extra_cycles(self) -> u32 {
        matches!(self, Self::ShiftedByRegister { .. }).into()
    }

    fn sources(self) -> u16 {
        match self {
            Self::Immediate { .. } => 0,
            Self::Shifted { rm, .. } | Self::Extended { rm } => rm.bit(),
            Self::ShiftedByRegister { rm, rs, .. } => rm.bit() | rs.bit(),
        }
    }
}

impl Instruction {
    /// The registers that it waits for, if an earlier load or multiply has yet to deliver them.
    pub fn sources(&self) -> u16 {
        let only_if = |needed: bool, set: u16| if needed { set } else { 0 };
        match *self {
            Self::Data(Data { op, rn, operand, .. }) => {
                operand.sources() | only_if(!op.only_moves(), rn.bit())
            }
            Self::Multiply(Multiply { is_long, accumulates, rd, rn, rs, rm, .. }) => {
                rm.bit() | rs.bit() | only_if(accumulates, rn.bit() | only_if(is_long, rd.bit()))
            }
            Self::Transfer(Transfer { loads, rd, indexing, offset, .. }) => {
                indexing.rn.bit() | offset.sources() | only_if(!loads, rd.bit())
            }
            Self::Multiple(Multiple { loads, indexing, list, .. }) => {
                indexing.rn.bit() | only_if(!loads, list & list.wrapping_neg())
            }
            Self::Swap { rm, rn, .. } => rm.bit() | rn.bit(),
            Self::WriteStatus { operand, .. } => operand.sources(),
            Self::Coprocessor(Coprocessor { reads, rd, .. }) => only_if(!reads, rd.bit()),
            _ => 0,
        }
    }
}

/// An instruction as it lies in memory.
#[derive(Clone, Copy)]
pub struct Encoded(pub u32);

impl Encoded {
    pub fn condition(self) -> Condition {
        Condition(self.field(28, 4))
    }

    pub fn decode(self) -> Instruction {
        let is_test_without_flags = self.0 & 0x0190_0000 == 0x0100_0000;
        match self.field(25, 3) {
            0 if self.0 & 0xF0 == 0x90 => self.multiply_or_swap(),
            0 if self.0 & 0x90 == 0x90 => self.half_or_signed_transfer(),
            0 | 1 if is_test_without_flags => self.status_transfer(),
            0 | 1 => Instruction::Data(Data {
                op: DataOp::ALL[usize::from(self.field(21, 4))],
                sets_flags: self.bit(20),
                rd: self.register(12),
                rn: self.register(16),
                operand: self.operand(),
            }),
            2 => self.transfer(Operand::Immediate { value: self.0 & 0xFFF, rotated: false }),
            3 if !self.bit(4) => self.transfer(self.shifted_register()),
            4 => Instruction::Multiple(Multiple {
                loads: self.bit(20),
                caret: self.bit(22),
                indexing: Indexing { writes_back: self.bit(21), ..self.indexing() },
                list: self.0 as u16,
            }),
            5 => Instruction::Branch {
                links: self.bit(24),
                distance: (self.0.cast_signed() << 8 >> 6).cast_unsigned(),
            },
            7 if self.bit(24) => Instruction::SoftwareInterrupt(self.0 & 0xFF_FFFF),
            7 if self.bit(4) => Instruction::Coprocessor(Coprocessor {
                reads: self.bit(20),
                number: self.field(8, 4),
                opcodes: [self.field(21, 3), self.field(5, 3)],
                rd: self.register(12),
                crn: self.field(16, 4),
                crm: self.field(0, 4),
            }),
            // No coprocessor answers `CDP`, `LDC` or `STC`.
            _ => Instruction::Undefined,
        }
    }

    fn bit(self, place: u8) -> bool {
        self.0 >> place & 1 == 1
    }

    fn field(self, lowest: u8, bits: u8) -> u8 {
        (self.0 >> lowest & ((1 << bits) - 1)) as u8
    }

    fn register(self, lowest: u8) -> Reg {
        Reg::ALL[usize::from(self.field(lowest, 4))]
    }

    fn byte_or_word(self) -> AccessWidth {
        if self.bit(22) { AccessWidth::Byte } else { AccessWidth::Word }
    }

    #[inline]
    pub fn operand(self) -> Operand {
        if !self.bit(25) {
            return self.shifted_register();
        }
        let places = 2 * u32::from(self.field(8, 4));
        Operand::Immediate { value: (self.0 & 0xFF).rotate_right(places), rotated: places != 0 }
    }

    fn shifted_register(self) -> Operand {
        let (rm, shift) = (self.register(0), Shift::ALL[usize::from(self.field(5, 2))]);
        match (shift, self.field(7, 5)) {
            _ if self.bit(4) => Operand::ShiftedByRegister { rm, shift, rs: self.register(8) },
            (Shift::Ror, 0) => Operand::Extended { rm },
            (Shift::Lsr | Shift::Asr, 0) => Operand::Shifted { rm, shift, amount: 32 },
            (_, amount) => Operand::Shifted { rm, shift, amount },
        }
    }

    fn indexing(self) -> Indexing {
        let before = self.bit(24);
        let writes_back = !before || self.bit(21);
        Indexing { rn: self.register(16), before, upwards: self.bit(23), writes_back }
    }

    fn transfer(self, offset: Operand) -> Instruction {
        Instruction::Transfer(Transfer {
            loads: self.bit(20),
            width: self.byte_or_word(),
            is_signed: false,
            as_user: !self.bit(24) && self.bit(21),
            rd: self.register(12),
            indexing: self.indexing(),
            offset,
        })
    }

    fn half_or_signed_transfer(self) -> Instruction {
        let (loads, is_signed) = (self.bit(20), self.bit(6));
        if is_signed && !loads {
            return Instruction::Undefined;
        }
        let offset = if self.bit(22) {
            Operand::Immediate { value: self.0 >> 4 & 0xF0 | self.0 & 0xF, rotated: false }
        } else {
            Operand::Shifted { rm: self.register(0), shift: Shift::Lsl, amount: 0 }
        };
        Instruction::Transfer(Transfer {
            loads,
            width: if self.bit(5) { AccessWidth::Half } else { AccessWidth::Byte },
            is_signed,
            as_user: false,
            rd: self.register(12),
            indexing: self.indexing(),
            offset,
        })
    }

    fn multiply_or_swap(self) -> Instruction {
        let [rm, rs, low, high] = [0, 8, 12, 16].map(|lowest| self.register(lowest));
        match self.field(20, 5) {
            0..4 | 8..16 => Instruction::Multiply(Multiply {
                is_long: self.bit(23),
                is_signed: self.bit(22),
                accumulates: self.bit(21),
                sets_flags: self.bit(20),
                rd: high,
                rn: low,
                rs,
                rm,
            }),
            16 | 20 => Instruction::Swap { width: self.byte_or_word(), rd: low, rm, rn: high },
            _ => Instruction::Undefined,
        }
    }

    fn status_transfer(self) -> Instruction {
        let (saved, is_immediate) = (self.bit(22), self.bit(25));
        match (self.bit(21), is_immediate || self.field(4, 4) == 0) {
            (true, true) => Instruction::WriteStatus {
                saved,
                fields: self.field(16, 4),
                operand: self.operand(),
            },
            (false, true) if !is_immediate => {
                Instruction::ReadStatus { saved, rd: self.register(12) }
            }
            _ => Instruction::Undefined,
        }
    }
}
