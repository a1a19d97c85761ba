//! The registers, the modes and their banks.

use super::alu::Flags;
use std::ops::{Index, IndexMut};

pub const IRQ_MASKED: u32 = 0x80;
pub const FIQ_MASKED: u32 = 0x40;
pub const FLAG_BITS: u32 = 0xF000_0000;
/// The two masks and the mode. There is no Thumb bit.
pub const CONTROL_BITS: u32 = 0xDF;

/// A register's number. As an enum it indexes the sixteen without a check.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Reg { R0, R1, R2, R3, R4, R5, R6, R7, R8, R9, R10, R11, R12, R13, R14, PC }

impl Reg {
    pub const LINK: Self = Self::R14;
    pub const ALL: [Self; 16] = {
        use Reg::*;
        [R0, R1, R2, R3, R4, R5, R6, R7, R8, R9, R10, R11, R12, R13, R14, PC]
    };

    /// Its place in a set of registers.
    #[inline(always)]
    pub fn bit(self) -> u16 {
        1 << self as u16
    }

    #[inline(always)]
    pub fn each_of(mut set: u16) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = *Self::ALL.get(set.trailing_zeros() as usize)?;
            set &= set - 1;
            Some(lowest)
        })
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ProcessorMode {
    User = 0x10,
    Fiq = 0x11,
    Irq = 0x12,
    #[default]
    Supervisor = 0x13,
    Abort = 0x17,
    Undefined = 0x1B,
    System = 0x1F,
}

impl ProcessorMode {
    pub const ALL: [Self; 7] = {
        use ProcessorMode::*;
        [User, Fiq, Irq, Supervisor, Abort, Undefined, System]
    };

    fn bank(self) -> usize {
        match self {
            Self::User | Self::System => 0,
            Self::Fiq => 1,
            Self::Irq => 2,
            Self::Supervisor => 3,
            Self::Abort => 4,
            Self::Undefined => 5,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Registers {
    /// Between two instructions the last is the address of the next. During one it is 8 ahead.
    pub(super) visible: [u32; 16],
    pub flags: Flags,
    pub irq_masked: bool,
    pub fiq_masked: bool,
    pub(super) mode: ProcessorMode,
    /// R13 and R14 of each bank, while another is visible.
    pub(super) banked: [[u32; 2]; 6],
    /// R8 to R12 of FIQ mode; in that mode, those of all the others.
    pub(super) hidden: [u32; 5],
    pub(super) saved_status: [u32; 6],
}

impl Registers {
    pub fn mode(&self) -> ProcessorMode {
        self.mode
    }

    pub fn set_mode(&mut self, mode: ProcessorMode) {
        self.banked[self.mode.bank()].copy_from_slice(&self.visible[13..15]);
        self.visible[13..15].copy_from_slice(&self.banked[mode.bank()]);
        if (self.mode == ProcessorMode::Fiq) != (mode == ProcessorMode::Fiq) {
            self.visible[8..13].swap_with_slice(&mut self.hidden);
        }
        self.mode = mode;
    }

    /// The CPSR.
    pub fn status(&self) -> u32 {
        let masks =
            u32::from(self.irq_masked) * IRQ_MASKED + u32::from(self.fiq_masked) * FIQ_MASKED;
        self.flags.in_status() | masks | self.mode as u32
    }

    /// Bits that name none of the seven modes leave the mode as it is.
    pub fn set_status(&mut self, status: u32) {
        self.flags = Flags::of_status(status);
        self.irq_masked = status & IRQ_MASKED != 0;
        self.fiq_masked = status & FIQ_MASKED != 0;
        if let Some(mode) =
            ProcessorMode::ALL.into_iter().find(|&mode| mode as u32 == status & 0x1F)
        {
            self.set_mode(mode);
        }
    }

    /// The SPSR. A mode without one gives the CPSR.
    pub fn saved_status(&self) -> u32 {
        match self.mode.bank() {
            0 => self.status(),
            bank => self.saved_status[bank],
        }
    }

    pub fn set_saved_status(&mut self, status: u32) {
        self.saved_status[self.mode.bank()] = status;
    }
}

impl Index<Reg> for Registers {
    type Output = u32;

    #[inline(always)]
    fn index(&self, register: Reg) -> &u32 {
        &self.visible[register as usize]
    }
}

impl IndexMut<Reg> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Reg) -> &mut u32 {
        &mut self.visible[register as usize]
    }
}
