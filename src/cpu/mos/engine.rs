//! Lends our state to the crate for a stretch of instructions, and mends what it gets wrong.

use mos6502::cpu::CPU;
use mos6502::instruction::{Instruction, Nmos6502, OpInput};
use mos6502::registers::{Registers, StackPointer, Status};

use super::hazards::{self, Hazards};
use super::{Mos6502, STACK_PAGE, decimal, without_break};
use crate::cpu::Bus;

/// Our bus, as the crate wants to see it.
///
/// `MENDING` only makes a second type. Each then has its own copy of the crate's decoder and
/// executor with a single caller, which gets them inlined.
struct Pins<'a, B, const MENDING: bool>(&'a mut B);

impl<B: Bus, const MENDING: bool> mos6502::memory::Bus for Pins<'_, B, MENDING> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.0.read(address)
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        self.0.write(address, value);
    }
}

type Engine<'a, B, const MENDING: bool> = CPU<Pins<'a, B, MENDING>, Nmos6502>;

/// One or more instructions that have run.
struct Stretch {
    cycles: u64,
    last: Instruction,
    before_last: Status,
}

impl Mos6502 {
    /// Runs at least one instruction, then stops when `cycles` have passed, at a lock-up, or where
    /// an interrupt may be due. Returns the cycles that passed.
    pub(super) fn execute(&mut self, bus: &mut impl Bus, cycles: u64) -> u64 {
        // A line that is low now stays low. Under a high one, only a change of I matters.
        let requested = bus.interrupt_requested();
        let hazards = Hazards::new(requested);
        let mut registers = self.lend_registers();
        let mut elapsed = 0;
        let polled = loop {
            let opcode = bus.peek(registers.program_counter);
            let stretch = if hazards.apply(opcode, registers.status) {
                step_and_mend(bus, &mut registers)
            } else {
                run_while_safe(bus, &mut registers, hazards, cycles - elapsed)
            };
            let Some(stretch) = stretch else {
                self.locked_by = Some(opcode);
                break registers.status;
            };
            elapsed += stretch.cycles;
            let unmasked = !registers.status.contains(Status::PS_DISABLE_INTERRUPTS);
            if elapsed >= cycles || (requested && unmasked) {
                break match stretch.last {
                    Instruction::CLI | Instruction::SEI | Instruction::PLP => stretch.before_last,
                    _ => registers.status,
                };
            }
        };
        self.irq_masked = polled.contains(Status::PS_DISABLE_INTERRUPTS);
        self.take_registers(&registers);
        elapsed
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

fn engine<B: Bus, const MENDING: bool>(
    bus: &mut B,
    registers: Registers,
) -> Engine<'_, B, MENDING> {
    let mut cpu = CPU::new(Pins(bus), Nmos6502);
    cpu.registers = registers;
    cpu
}

/// Runs until `cycles` have passed or the next opcode has a hazard.
#[inline(never)]
fn run_while_safe<B: Bus>(
    bus: &mut B,
    registers: &mut Registers,
    hazards: Hazards,
    cycles: u64,
) -> Option<Stretch> {
    let mut cpu = engine::<B, false>(bus, *registers);
    loop {
        let before_last = cpu.registers.status;
        let decoded = cpu.fetch_next_and_decode()?;
        cpu.execute_instruction(decoded);
        let next = cpu.memory.0.peek(cpu.registers.program_counter);
        if cpu.cycles >= cycles || hazards.apply(next, cpu.registers.status) {
            *registers = cpu.registers;
            return Some(Stretch {
                cycles: cpu.cycles,
                last: decoded.0,
                before_last,
            });
        }
    }
}

/// Runs one instruction, unless it is a `JAM` or one that the crate lacks.
#[inline(never)]
fn step_and_mend<B: Bus>(bus: &mut B, registers: &mut Registers) -> Option<Stretch> {
    let mut cpu = engine::<B, true>(bus, *registers);
    let (instruction, mode, mut input) = cpu.fetch_next_and_decode()?;
    if instruction == Instruction::JAM {
        return None;
    }
    let before = cpu.registers;
    let operand = match &mut input {
        OpInput::UseImmediate(value) => *value,
        OpInput::UseAddress {
            address,
            page_crossed,
        } => {
            *page_crossed &= !hazards::reads_modifies_and_writes(instruction);
            cpu.memory.0.peek(*address)
        }
        _ => 0,
    };
    cpu.execute_instruction((instruction, mode, input));
    if before.status.contains(Status::PS_DECIMAL_MODE) {
        decimal::mend_flags(&mut cpu.registers.status, instruction, &before, operand);
    }
    let last_byte = before.program_counter.wrapping_sub(1);
    if instruction == Instruction::JSR && last_byte.to_be_bytes()[0] == STACK_PAGE {
        // It is read after the pushes, which may have overwritten it.
        let low = cpu.registers.program_counter as u8;
        cpu.registers.program_counter = u16::from_le_bytes([low, cpu.memory.0.peek(last_byte)]);
    }
    *registers = cpu.registers;
    Some(Stretch {
        cycles: cpu.cycles,
        last: instruction,
        before_last: before.status,
    })
}
