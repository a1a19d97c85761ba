//! The core as a whole: interrupts, blocks where they can run, and single instructions elsewhere.

use super::blocks::Blocks;
use super::bus::{ArmBus, InterruptLines};
use super::execute;
use super::registers::{Reg, Registers};
use super::state::{ArmState, Exception};

/// A shorter span is not worth looking up a block for.
const FEWEST_FOR_BLOCKS: u64 = 8;

/// An ARM between two instructions.
#[derive(Clone)]
pub struct Arm {
    pub state: ArmState,
    blocks: Blocks,
}

impl Arm {
    /// Fresh from reset: supervisor mode at address 0, with both interrupts masked.
    pub fn new() -> Self {
        Self { state: ArmState::after_reset(), blocks: Blocks::default() }
    }

    pub fn drop_blocks(&mut self) {
        self.blocks = Blocks::default();
    }

    pub fn registers(&self) -> &Registers {
        &self.state.registers
    }

    pub fn jump(&mut self, address: u32) {
        self.state.registers[Reg::PC] = address & !3;
    }

    /// Runs for at least `cycles`, and returns how many passed. With `cycles` 1 that is one
    /// instruction or one entry into an interrupt.
    pub fn run(&mut self, bus: &mut impl ArmBus, cycles: u64) -> u64 {
        let start = bus.now();
        let end = start.saturating_add(cycles);
        while bus.now() < end {
            if let Some(interrupt) = self.accepted(bus.lines()) {
                if interrupt == Exception::Irq {
                    bus.take_irq();
                }
                self.state.enter(interrupt, self.state.registers[Reg::PC]);
                bus.pass(ArmState::EXCEPTION_CYCLES);
                continue;
            }
            // No block can unmask an interrupt.
            let quiet = end.min(bus.next_event()).saturating_sub(bus.now());
            if quiet <= FEWEST_FOR_BLOCKS || self.blocks.run(&mut self.state, bus, end) {
                execute::step(&mut self.state, bus);
            }
        }
        bus.now() - start
    }

    /// The interrupt that it would take next.
    pub fn accepted(&self, lines: InterruptLines) -> Option<Exception> {
        let Registers { irq_masked, fiq_masked, .. } = self.state.registers;
        let fiq = (lines.fiq && !fiq_masked).then_some(Exception::Fiq);
        fiq.or((lines.irq && !irq_masked).then_some(Exception::Irq))
    }
}
