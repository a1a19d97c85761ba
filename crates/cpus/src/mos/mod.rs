//! The NMOS 6502, over the `mos6502` crate.
//!
//! The crate only names and executes the instructions. Addresses, bus cycles, interrupts, reset and
//! lock-ups happen here, on plain data.

mod address_decoder;
mod cycles;
mod decimal;
mod inspect;
mod opcodes;
pub mod spec;
mod step;
mod stored;
mod syntax;
#[cfg(test)]
mod tests;
mod uniform_memory;
mod untimed;

use mos6502::registers::{Registers, StackPointer, Status};

use super::{Bus, Core};
use opcodes::OPCODES;
use step::{JAMMED_ADDRESS, Step, StepEnd, without_break};

const INTERRUPT_DISABLE: u8 = Status::PS_DISABLE_INTERRUPTS.bits();

/// A 6502 between two instructions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mos6502 {
    pc: u16,
    a: u8,
    x: u8,
    y: u8,
    s: u8,
    p: u8,
    /// The last instruction has polled a request, so an interrupt entry comes next.
    interrupted: bool,
    /// An edge that has been latched, and not yet served.
    nmi_pending: bool,
    /// The opcode at `pc` that has stopped the processor until a reset.
    locked_by: Option<u8>,
}

impl Mos6502 {
    /// A 6502 at power-on. It needs a reset to find its program.
    pub fn new() -> Self {
        Self {
            pc: 0,
            a: 0,
            x: 0,
            y: 0,
            s: 0,
            p: without_break(INTERRUPT_DISABLE),
            interrupted: false,
            nmi_pending: false,
            locked_by: None,
        }
    }

    /// A snapshot of format 1 may also name an opcode that the crate lacks.
    fn jammed_by(&self) -> Option<u8> {
        self.locked_by.filter(|&opcode| OPCODES[usize::from(opcode)].jams())
    }

    fn step<B: Bus>(&mut self, bus: &mut B, run: impl FnOnce(&mut Step<B>) -> StepEnd) {
        let mut step = Step::new(bus, self.lend_registers(), self.nmi_pending);
        (self.interrupted, self.locked_by) = match run(&mut step) {
            StepEnd::Done => (false, None),
            StepEnd::Interrupted => (true, None),
            StepEnd::Jammed(opcode) => (false, Some(opcode)),
        };
        let (registers, nmi_pending) = step.finish();
        self.take_registers(&registers);
        self.nmi_pending = nmi_pending;
    }

    /// Runs what it can on the fast path, and then timed instructions if there is time left.
    fn execute(&mut self, bus: &mut impl Bus, end: u64) {
        self.run_untimed(bus, end, None);
        if has_time(bus, end) {
            self.step(bus, |step| step.instructions(end));
        }
    }

    /// It runs nothing if the next instruction needs timing.
    #[inline(always)]
    fn run_untimed(&mut self, bus: &mut impl Bus, end: u64, goal: Option<u16>) {
        self.nmi_pending |= bus.take_nmi();
        let wanted =
            self.nmi_pending || (bus.interrupt_requested() && self.p & INTERRUPT_DISABLE == 0);
        if !wanted && untimed::can_start(bus) {
            let mut registers = self.lend_registers();
            let quiet = bus.own_quiet_cycles(end, untimed::LONGEST_INSTRUCTION);
            let cycles = untimed::run(bus, &mut registers, quiet, goal);
            bus.pass_own(cycles);
            self.take_registers(&registers);
        }
    }

    fn lend_registers(&self) -> Registers {
        Registers {
            accumulator: self.a,
            index_x: self.x,
            index_y: self.y,
            stack_pointer: StackPointer(self.s),
            program_counter: self.pc,
            status: Status::from_bits_retain(self.p),
            mpr: [0; _],
        }
    }

    fn take_registers(&mut self, registers: &Registers) {
        self.a = registers.accumulator;
        self.x = registers.index_x;
        self.y = registers.index_y;
        self.s = registers.stack_pointer.0;
        self.pc = registers.program_counter;
        self.p = without_break(registers.status.bits());
    }
}

/// Lets the events happen that are due, since one may take the cycles that are left.
#[inline(always)]
fn has_time(bus: &mut impl Bus, end: u64) -> bool {
    if bus.now() < end {
        bus.interrupt_requested();
    }
    bus.now() < end
}

fn stay_jammed(bus: &mut impl Bus, end: u64) {
    if bus.is_unwatched(JAMMED_ADDRESS) {
        bus.pass(end.min(bus.next_event()) - bus.now());
    } else {
        bus.read(JAMMED_ADDRESS);
        bus.pass(1);
    }
}

impl Default for Mos6502 {
    fn default() -> Self {
        Self::new()
    }
}

impl<B: Bus> Core<B> for Mos6502 {
    fn reset(&mut self, bus: &mut B) -> u64 {
        let start = bus.now();
        self.step(bus, |step| step.reset());
        bus.now() - start
    }

    fn run(&mut self, bus: &mut B, cycles: u64) -> u64 {
        let start = bus.now();
        let end = start.saturating_add(cycles);
        while has_time(bus, end) {
            if self.jammed_by().is_some() {
                stay_jammed(bus, end);
            } else if self.interrupted {
                self.step(bus, |step| step.interrupt());
            } else {
                self.execute(bus, end);
            }
        }
        bus.now() - start
    }

    fn run_to(&mut self, bus: &mut B, pc: u16, cycles: u64) {
        let start = bus.now();
        if self.jammed_by().is_none() && !self.interrupted {
            self.run_untimed(bus, start.saturating_add(cycles), Some(pc));
        }
        if bus.now() == start {
            self.run(bus, 1);
        }
    }
}
