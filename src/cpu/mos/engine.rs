//! Lends our state to the crate for a stretch of instructions, and mends what it gets wrong.

use mos6502::cpu::CPU;
use mos6502::instruction::{Instruction, Nmos6502, OpInput};
use mos6502::registers::{Registers, StackPointer, Status};

use super::hazards::{self, Hazards};
use super::{Mos6502, decimal, without_break};
use crate::cpu::Bus;

/// Our bus, as the crate wants to see it.
///
/// `MENDING` only makes a second type. Each then has its own copy of the crate's decoder and
/// executor with a single caller, which gets them inlined.
struct Pins<'a, B, const MENDING: bool> {
    bus: &'a mut B,
    /// The adapter reads each opcode first, and the bus must not see a second read.
    opcode: Option<u8>,
}

impl<B: Bus, const MENDING: bool> mos6502::memory::Bus for Pins<'_, B, MENDING> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.opcode.take().unwrap_or_else(|| self.bus.read(address))
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        self.bus.write(address, value);
    }
}

type Engine<'a, B, const MENDING: bool> = CPU<Pins<'a, B, MENDING>, Nmos6502>;

/// An instruction that has run.
struct Step {
    cycles: u64,
    /// The status by which it decides whether to take an interrupt.
    polled: Status,
}

impl Mos6502 {
    /// Runs at least one instruction, then stops when `cycles` have passed, at a lock-up, or where
    /// an interrupt may be due. Returns the cycles that passed.
    pub(super) fn execute(&mut self, bus: &mut impl Bus, cycles: u64) -> u64 {
        // A line that is low now stays low. Under a high one, only a change of I matters.
        let requested = bus.interrupt_requested();
        let hazards = Hazards::new();
        let mut registers = self.lend_registers();
        let mut elapsed = 0;
        let polled = loop {
            let opcode = if registers.status.contains(Status::PS_DECIMAL_MODE) {
                bus.read(registers.program_counter)
            } else {
                let (used, hazard) = run_while_safe(bus, &mut registers, hazards, cycles - elapsed);
                elapsed += used;
                let Some(opcode) = hazard else {
                    break registers.status;
                };
                opcode
            };
            let Some(step) = step_and_mend(bus, &mut registers, opcode) else {
                self.locked_by = Some(opcode);
                break registers.status;
            };
            elapsed += step.cycles;
            let unmasked = !registers.status.contains(Status::PS_DISABLE_INTERRUPTS);
            if elapsed >= cycles || (requested && unmasked) {
                break step.polled;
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
    let mut cpu = CPU::new(Pins { bus, opcode: None }, Nmos6502);
    cpu.registers = registers;
    cpu
}

/// Runs until `cycles` have passed, or it has read an opcode with a hazard. Returns the cycles
/// that passed, and that opcode.
#[inline(never)]
fn run_while_safe<B: Bus>(
    bus: &mut B,
    registers: &mut Registers,
    hazards: Hazards,
    cycles: u64,
) -> (u64, Option<u8>) {
    let mut cpu = engine::<B, false>(bus, *registers);
    let hazard = loop {
        if cpu.cycles >= cycles {
            break None;
        }
        let address = cpu.registers.program_counter;
        let opcode = cpu.memory.bus.read(address);
        if hazards.apply(opcode, address) {
            break Some(opcode);
        }
        cpu.memory.opcode = Some(opcode);
        let Some(decoded) = cpu.fetch_next_and_decode() else {
            break Some(opcode);
        };
        cpu.execute_instruction(decoded);
    };
    *registers = cpu.registers;
    (cpu.cycles, hazard)
}

/// Runs one instruction, unless it is a `JAM` or one that the crate lacks.
#[inline(never)]
fn step_and_mend<B: Bus>(bus: &mut B, registers: &mut Registers, opcode: u8) -> Option<Step> {
    let address = registers.program_counter;
    let mut cpu = engine::<B, true>(bus, *registers);
    cpu.memory.opcode = Some(opcode);
    let (instruction, mode, mut input) = cpu.fetch_next_and_decode()?;
    if instruction == Instruction::JAM {
        return None;
    }
    let before = cpu.registers;
    let operand = match &mut input {
        OpInput::UseImmediate(value) => *value,
        OpInput::UseAddress { address, page_crossed } => {
            *page_crossed &= !hazards::reads_modifies_and_writes(instruction);
            cpu.memory.bus.peek(*address)
        }
        _ => 0,
    };
    cpu.execute_instruction((instruction, mode, input));
    if before.status.contains(Status::PS_DECIMAL_MODE) {
        decimal::mend_flags(&mut cpu.registers.status, instruction, &before, operand);
    }
    if instruction == Instruction::JSR && hazards::ends_in_stack_page(address) {
        // The last byte is read after the pushes, which may have overwritten it.
        let last_byte = address.wrapping_add(2);
        let low = cpu.registers.program_counter as u8;
        cpu.registers.program_counter = u16::from_le_bytes([low, cpu.memory.bus.peek(last_byte)]);
    }
    *registers = cpu.registers;
    Some(Step {
        cycles: cpu.cycles,
        polled: match instruction {
            Instruction::CLI | Instruction::SEI | Instruction::PLP => before.status,
            _ => registers.status,
        },
    })
}
