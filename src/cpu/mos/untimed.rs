//! The fast path: the crate runs alone while nothing can tell what it leaves out.

use mos6502::cpu::CPU;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502, OpInput};
use mos6502::registers::Registers;
use mos6502::{ArithmeticOutput, Variant};

use super::opcodes::{Delegation, OPCODES, Operation};
use super::step::stack_address;
use crate::cpu::Bus;

/// An undocumented read-modify-write at `(z,X)`.
pub(super) const LONGEST_INSTRUCTION: u64 = 8;

struct PlainMemory<'a, B>(&'a mut B);

impl<B: Bus> mos6502::memory::Bus for PlainMemory<'_, B> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.0.peek(address)
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        self.0.poke(address, value);
    }
}

/// The crate's NMOS 6502, without the call and the jump that its decoder costs each instruction.
struct DecodedByTable;

macro_rules! as_in_the_crate {
    ($($sum:ident)*) => {$(
        fn $sum(accumulator: u8, value: u8, carry: bool) -> ArithmeticOutput {
            Nmos6502::$sum(accumulator, value, carry)
        }
    )*};
}

impl Variant for DecodedByTable {
    #[inline(always)]
    fn decode(opcode: u8) -> Option<(Instruction, AddressingMode)> {
        let entry = &OPCODES[usize::from(opcode)];
        match entry.operation {
            Operation::Known(instruction) => Some((instruction, entry.mode)),
            Operation::Missing(_) => None,
        }
    }

    as_in_the_crate!(adc_binary adc_decimal sbc_binary sbc_decimal);
}

/// Stops after `cycles`, or before an instruction that needs timing. Returns the cycles run.
///
/// Every access of an instruction is in the first two pages, or within a page's length of its
/// opcode or of the address that it forms. `RTS` and `JMP (a)` are the exceptions.
#[inline(never)]
pub(super) fn run(bus: &mut impl Bus, registers: &mut Registers, cycles: u64) -> u64 {
    if !bus.is_plain(0) || !bus.is_plain(stack_address(0)) {
        return 0;
    }
    let opcodes = &*OPCODES;
    let mut cpu = CPU::new(PlainMemory(bus), DecodedByTable);
    cpu.registers = *registers;
    while cpu.cycles < cycles {
        let (bus, pc) = (&*cpu.memory.0, cpu.registers.program_counter);
        let untimed = opcodes[usize::from(bus.peek(pc))].untimed;
        if !bus.is_plain(pc)
            || (untimed != Delegation::Always && !allows(untimed, bus, &cpu.registers))
        {
            break;
        }
        let Some(decoded) = cpu.fetch_next_and_decode() else { break };
        if matches!(decoded.2, OpInput::UseAddress { address, .. } if !cpu.memory.0.is_plain(address))
        {
            cpu.registers.program_counter = pc;
            break;
        }
        cpu.execute_instruction(decoded);
    }
    *registers = cpu.registers;
    cpu.cycles
}

#[inline(always)]
fn allows(untimed: Delegation, bus: &impl Bus, registers: &Registers) -> bool {
    let (pc, s) = (registers.program_counter, registers.stack_pointer.0);
    let word = |addresses: [u16; 2]| u16::from_le_bytes(addresses.map(|at| bus.peek(at)));
    match untimed {
        Delegation::Always => true,
        Delegation::OutsideStackPage => pc.wrapping_add(2) >> 8 != stack_address(0) >> 8,
        Delegation::IfReturnIsPlain => {
            bus.is_plain(word([1, 2].map(|up| stack_address(s.wrapping_add(up)))))
        }
        Delegation::IfPointerIsPlain => bus.is_plain(word([1, 2].map(|at| pc.wrapping_add(at)))),
        Delegation::Never => false,
    }
}
