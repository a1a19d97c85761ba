//! Lends our state to the crate for a stretch of instructions, and mends what it gets wrong.

use mos6502::cpu::{CPU, WaitState};
use mos6502::instruction::{DecodedInstr, Instruction, Nmos6502, OpInput};
use mos6502::registers::{Registers, StackPointer, Status};

use super::{INTERRUPT_DISABLE, Mos6502, STACK_PAGE, decimal, without_break};
use crate::cpu::Bus;

/// Our bus, as the crate wants to see it.
struct Pins<'a, B>(&'a mut B);

impl<B: Bus> mos6502::memory::Bus for Pins<'_, B> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.0.read(address)
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        self.0.write(address, value);
    }
}

type Engine<'a, B> = CPU<Pins<'a, B>, Nmos6502>;

impl Mos6502 {
    /// Runs at least one instruction, then stops when `cycles` have passed, at a lock-up, or where
    /// an interrupt may be due. Returns the cycles that passed.
    pub(super) fn execute(&mut self, bus: &mut impl Bus, cycles: u64) -> u64 {
        // A line that is low now stays low. Under a high one, only a change of I matters.
        let watched = if bus.interrupt_requested() {
            INTERRUPT_DISABLE
        } else {
            0
        };
        let mut cpu = CPU::new(Pins(bus), Nmos6502);
        cpu.registers = self.lend_registers();
        let polled = loop {
            let start = cpu.registers.program_counter;
            let before = cpu.registers.status.bits();
            let Some(instruction) = step(&mut cpu) else {
                cpu.registers.program_counter = start;
                self.locked_by = Some(cpu.memory.0.peek(start));
                break before;
            };
            let after = cpu.registers.status.bits();
            if cpu.cycles >= cycles || (before ^ after) & watched != 0 {
                break match instruction {
                    Instruction::CLI | Instruction::SEI | Instruction::PLP => before,
                    _ => after,
                };
            }
        };
        self.irq_masked = polled & INTERRUPT_DISABLE != 0;
        self.take_registers(&cpu.registers);
        cpu.cycles
    }

    fn lend_registers(&self) -> Registers {
        Registers {
            accumulator: self.a,
            index_x: self.x,
            index_y: self.y,
            stack_pointer: StackPointer(self.s),
            program_counter: self.pc,
            status: Status::from_bits_retain(self.p),
            ..Registers::new()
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

/// Runs one instruction, unless it is a `JAM` or one that the crate lacks.
#[inline(always)]
fn step<B: Bus>(cpu: &mut Engine<B>) -> Option<Instruction> {
    let decoded @ (instruction, _, input) = cpu.fetch_next_and_decode()?;
    if input.page_crossed()
        || cpu.registers.status.contains(Status::PS_DECIMAL_MODE)
        || ends_in_stack_page(&cpu.registers)
    {
        execute_mended(cpu, decoded);
    } else {
        cpu.execute_instruction(decoded);
    }
    (cpu.wait_state() == WaitState::Running).then_some(instruction)
}

/// Whether the instruction just decoded has its last byte where a push could overwrite it.
fn ends_in_stack_page(registers: &Registers) -> bool {
    registers.program_counter.wrapping_sub(1).to_be_bytes()[0] == STACK_PAGE
}

#[cold]
fn execute_mended<B: Bus>(cpu: &mut Engine<B>, (instruction, mode, mut input): DecodedInstr) {
    let before = cpu.registers;
    let operand = match &mut input {
        OpInput::UseImmediate(value) => *value,
        OpInput::UseAddress {
            address,
            page_crossed,
        } => {
            // These always spend the extra cycle, and their base count includes it.
            *page_crossed &= !reads_modifies_and_writes(instruction);
            cpu.memory.0.peek(*address)
        }
        _ => 0,
    };
    cpu.execute_instruction((instruction, mode, input));
    if before.status.contains(Status::PS_DECIMAL_MODE) {
        decimal::mend_flags(&mut cpu.registers.status, instruction, &before, operand);
    }
    if instruction == Instruction::JSR && ends_in_stack_page(&before) {
        // The high byte of the target is read after the pushes.
        let high = cpu.memory.0.peek(before.program_counter.wrapping_sub(1));
        let low = cpu.registers.program_counter as u8;
        cpu.registers.program_counter = u16::from_be_bytes([high, low]);
    }
}

fn reads_modifies_and_writes(instruction: Instruction) -> bool {
    use Instruction::{ASL, DCP, DEC, INC, ISC, LSR, RLA, ROL, ROR, RRA, SLO, SRE};
    matches!(
        instruction,
        ASL | LSR | ROL | ROR | INC | DEC | SLO | SRE | RLA | RRA | ISC | DCP
    )
}
