//! AMSAT's Am1601, a stack processor for IPS, by issue 1.0.12 of its programmer's reference.
//!
//! It is exact to the instruction. The reference does not say what happens in which M cycle, nor
//! what a spill, a trap or an interrupt costs: here a spill is free and the others cost a call.
//! There is no EDAC, so its flag, counter and address only hold what is written to them.

mod execute;
mod flags;
mod inspect;
mod instruction;
pub mod spec;
mod stack;
mod stored;
mod syntax;
#[cfg(test)]
mod tests;
mod transfer;

use super::{Bus, Core};
use flags::{EXTERNAL, Flags, INTERRUPT_ENABLE, INTERRUPTED};
use instruction::{Instruction, Special};
use ipsemu_board::Pin;
use ipsemu_board::processor::Stack;
use stack::SpillingStack;

const INTERRUPT_VECTOR: u16 = 0x10;
const ENTRY_CYCLES: u64 = 3;

/// Why an instruction is aborted. The value is the vector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Trap {
    ReturnUnderflow = 0x04,
    ParameterUnderflow = 0x08,
    OddPc = 0x0C,
}

/// Why the emulation has stopped the processor until a reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Lock {
    Undefined([u8; 2]),
    /// The underflow's handler has underflowed too. This is the place of the first.
    Underflow(u16),
}

/// An Am1601 between two instructions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Am1601 {
    pc: u16,
    pseudo_pc: u16,
    header: u16,
    flags: Flags,
    parameters: SpillingStack,
    returns: SpillingStack,
    error_address: u16,
    refresh: u16,
    /// Where the parameter stack has underflowed, until software loads its counter afresh.
    underflow: Option<u16>,
    lock: Option<Lock>,
}

impl Am1601 {
    #[inline(always)]
    fn special(&self, register: Special) -> u16 {
        match register {
            Special::Pc => self.pc,
            Special::Ppc => self.pseudo_pc,
            Special::Hp => self.header,
            Special::Flags => self.flags.0,
            Special::Psp => self.parameters.pointer,
            Special::Psc => self.parameters.counter,
            Special::Rsp => self.returns.pointer,
            Special::Rsc => self.returns.counter,
            Special::Ea => self.error_address,
            Special::Rr => self.refresh,
        }
    }

    #[inline(always)]
    fn set_special(&mut self, register: Special, value: u16) {
        match register {
            Special::Pc => self.pc = value,
            Special::Ppc => self.pseudo_pc = value,
            Special::Hp => self.header = value,
            Special::Flags => self.flags = Flags(value),
            Special::Psp => self.parameters.pointer = value,
            Special::Psc => (self.parameters.counter, self.underflow) = (value, None),
            Special::Rsp => self.returns.pointer = value,
            Special::Rsc => self.returns.counter = value,
            Special::Ea => self.error_address = value,
            Special::Rr => self.refresh = value,
        }
    }

    #[inline(always)]
    fn stack_mut(&mut self, which: Stack) -> &mut SpillingStack {
        match which {
            Stack::Parameter => &mut self.parameters,
            Stack::Return => &mut self.returns,
        }
    }

    #[inline(always)]
    fn fetch(&mut self, bus: &mut impl Bus) -> u16 {
        let word = transfer::read_word(bus, self.pc);
        self.pc = self.pc.wrapping_add(2);
        word
    }

    /// One instruction or one entry to the interrupt. Returns its cycles.
    #[inline(always)]
    fn step(&mut self, bus: &mut impl Bus) -> u64 {
        // The E pin is the processor's only line that takes an edge.
        if bus.take_edge(Pin::External) {
            self.flags.put(EXTERNAL, true);
        }
        if self.flags.has(INTERRUPT_ENABLE) && bus.interrupt_requested() {
            bus.acknowledge_interrupt();
            self.flags.put(INTERRUPT_ENABLE, false);
            self.flags.put(INTERRUPTED, true);
            self.returns.push(bus, std::mem::replace(&mut self.pc, INTERRUPT_VECTOR));
            return ENTRY_CYCLES;
        }
        let at = self.pc;
        let [opcode, operand] = self.fetch(bus).to_le_bytes();
        let Some(instruction) = Instruction::decode(opcode, operand) else {
            (self.pc, self.lock) = (at, Some(Lock::Undefined([opcode, operand])));
            return 1;
        };
        self.execute(bus, instruction).unwrap_or_else(|trap| self.trap(bus, trap, at))
    }

    #[cold]
    fn trap(&mut self, bus: &mut impl Bus, trap: Trap, at: u16) -> u64 {
        if trap == Trap::ParameterUnderflow {
            self.lock = self.underflow.replace(at).map(Lock::Underflow);
        }
        if trap != Trap::OddPc {
            self.returns.push(bus, at);
        }
        self.pc = trap as u16;
        ENTRY_CYCLES
    }
}

impl<B: Bus> Core<B> for Am1601 {
    fn reset(&mut self, _: &mut B) -> u64 {
        (self.pc, self.refresh, self.parameters.counter, self.returns.counter) = (0, 0, 0, 0);
        (self.underflow, self.lock) = (None, None);
        0
    }

    fn run(&mut self, bus: &mut B, cycles: u64) -> u64 {
        let start = bus.now();
        let end = start.saturating_add(cycles);
        while bus.now() < end {
            let cycles = if self.lock.is_some() { end - bus.now() } else { self.step(bus) };
            bus.pass(cycles);
        }
        bus.now() - start
    }
}
