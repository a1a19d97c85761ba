//! The state of the processor, and its exceptions.

use super::registers::{ProcessorMode, Reg, Registers};
use super::system_control::SystemControl;

/// By the address of its vector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exception {
    Undefined = 0x04,
    SoftwareInterrupt = 0x08,
    PrefetchAbort = 0x0C,
    DataAbort = 0x10,
    Irq = 0x18,
    Fiq = 0x1C,
}

/// What the processor's next step will be.
#[derive(Clone, Copy, PartialEq)]
pub enum NextStep {
    Instruction,
    Interrupt,
    /// It waits for the board to load the first block.
    Held,
    /// It branches to itself, and no interrupt can come.
    Halted,
}

/// Results that are still on their way. Each 16 bits are the set of registers that are missing in
/// one of the next cycles.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interlock(u64);

ipsemu_base::mirror_field!(u64, Interlock);

impl Interlock {
    /// `registers` come 0 to 3 cycles too late for the next instruction.
    pub fn late(registers: u16, cycles: u8) -> Self {
        Self((0..cycles).fold(0, |later, _| later << 16 | u64::from(registers)))
    }

    /// The cycles until all of `sources` have come.
    pub fn stall(self, sources: u16) -> u32 {
        let missing = self.0 & (u64::from(sources) * 0x0001_0001_0001_0001);
        (64 - missing.leading_zeros()).div_ceil(16)
    }

    pub fn after(self, cycles: u32, newer: Self) -> Self {
        Self(self.0.unbounded_shr(16 * cycles) | newer.0)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ArmState {
    pub registers: Registers,
    pub system_control: SystemControl,
    pub interlock: Interlock,
    /// The latest abort or undefined instruction, and its address. Only the user is told of it.
    pub last_failure: Option<(Exception, u32)>,
}

impl ArmState {
    pub const EXCEPTION_CYCLES: u64 = 3;

    /// Supervisor mode at address 0, with both interrupts masked.
    pub fn after_reset() -> Self {
        let mut registers = Registers::default();
        (registers.irq_masked, registers.fiq_masked) = (true, true);
        let (system_control, interlock) = Default::default();
        Self { registers, system_control, interlock, last_failure: None }
    }

    /// Leaves the instruction at `address`, which has failed or will not start.
    pub fn enter(&mut self, exception: Exception, address: u32) {
        let (mode, ahead) = match exception {
            Exception::Undefined => (ProcessorMode::Undefined, 4),
            Exception::SoftwareInterrupt => (ProcessorMode::Supervisor, 4),
            Exception::PrefetchAbort => (ProcessorMode::Abort, 4),
            Exception::DataAbort => (ProcessorMode::Abort, 8),
            Exception::Irq => (ProcessorMode::Irq, 4),
            Exception::Fiq => (ProcessorMode::Fiq, 4),
        };
        if matches!(mode, ProcessorMode::Abort | ProcessorMode::Undefined) {
            self.last_failure = Some((exception, address));
        }
        let registers = &mut self.registers;
        let status = registers.status();
        registers.set_mode(mode);
        registers.set_saved_status(status);
        registers.irq_masked = true;
        registers.fiq_masked |= exception == Exception::Fiq;
        registers[Reg::LINK] = address.wrapping_add(ahead);
        registers[Reg::PC] = self.system_control.vectors() + exception as u32;
        self.interlock = Interlock::default();
    }
}
