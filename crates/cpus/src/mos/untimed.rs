//! The fast path: the crate runs alone while nothing can tell what it leaves out.

use mos6502::cpu::CPU;
use mos6502::instruction::{AddressingMode, Nmos6502, OpInput};
use mos6502::registers::Registers;

use super::opcodes::{AddressUse, Delegation, OPCODES, Opcode, Operation};
use super::step::stack_address;
use crate::Bus;
use ipsemu_board::PageWaits;

/// An undocumented read-modify-write at `(z,X)`.
pub(super) const LONGEST_INSTRUCTION: u64 = 8;

/// Pages that all have the wait states of page 0. Every cycle but a write then waits alike.
struct UniformMemory<'a, B> {
    bus: &'a mut B,
    waits: PageWaits,
    writes: u64,
}

impl<B: Bus> UniformMemory<'_, B> {
    #[inline(always)]
    fn holds(&self, address: u16) -> bool {
        self.bus.waits(address) == self.waits
    }

    /// The same for an address near `known`, which it holds.
    #[inline(always)]
    fn holds_too(&self, known: u16, address: u16) -> bool {
        known >> 8 == address >> 8 || self.holds(address)
    }

    #[inline(always)]
    fn peek(&self, address: u16) -> u8 {
        self.bus.peek(address)
    }
}

impl<B: Bus> mos6502::memory::Bus for UniformMemory<'_, B> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.bus.peek(address)
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        self.writes += 1;
        self.bus.poke(address, value);
    }
}

/// Any instruction may use the first two pages.
pub(super) fn can_start(bus: &impl Bus) -> bool {
    !bus.waits(0).is_timed && bus.waits(0) == bus.waits(stack_address(0))
}

/// Stops after `cycles`, before an instruction that needs timing, or once the program counter
/// is `goal`. Returns the cycles run.
#[inline(never)]
pub(super) fn run(
    bus: &mut impl Bus,
    registers: &mut Registers,
    cycles: u64,
    goal: Option<u16>,
) -> u64 {
    // A second copy of this loop would keep the crate from being inlined into either.
    let (opcodes, goal) = (&*OPCODES, goal.map_or(u32::MAX, u32::from));
    let mut cpu = CPU::new(UniformMemory { waits: bus.waits(0), bus, writes: 0 }, Nmos6502);
    cpu.registers = *registers;
    let wait = u64::from(cpu.memory.waits.read);
    let most = if wait == 0 { cycles } else { cycles.div_ceil(1 + wait) };
    while cpu.cycles < most {
        let (bus, pc) = (&cpu.memory, cpu.registers.program_counter);
        let Opcode { operation, mode, usage, untimed } = opcodes[usize::from(bus.peek(pc))];
        if !bus.holds(pc)
            || !bus.holds_too(pc, pc.wrapping_add(2))
            || (untimed != Delegation::Always && !allows(untimed, bus, &cpu.registers))
        {
            break;
        }
        let Operation::Known(instruction) = operation else { break };
        let Some((input, length)) = operand(bus, &cpu.registers, pc, mode) else { break };
        cpu.registers.program_counter = pc.wrapping_add(length);
        // The crate leaves out the first of the two writes.
        if wait > 0 && usage == AddressUse::Modify && length > 1 {
            cpu.memory.writes += 1;
        }
        cpu.execute_instruction((instruction, mode, input));
        if u32::from(cpu.registers.program_counter) == goal {
            break;
        }
    }
    *registers = cpu.registers;
    cpu.cycles + wait * (cpu.cycles - cpu.memory.writes)
}

/// With the instruction's length; `None` if it reaches a page of another kind. The crate's own decoder takes
/// three jumps for this.
#[inline(always)]
fn operand(
    bus: &UniformMemory<impl Bus>,
    registers: &Registers,
    pc: u16,
    mode: AddressingMode,
) -> Option<(OpInput, u16)> {
    let (first, x, y) = (bus.peek(pc.wrapping_add(1)), registers.index_x, registers.index_y);
    let absolute = || u16::from_le_bytes([first, bus.peek(pc.wrapping_add(2))]);
    // A pointer wraps within its page.
    let pointer = |page: u8, low: u8| {
        let byte = |low| bus.peek(u16::from_le_bytes([low, page]));
        u16::from_le_bytes([byte(low), byte(low.wrapping_add(1))])
    };
    let in_page_zero =
        |low: u8| Some((OpInput::UseAddress { address: low.into(), page_crossed: false }, 2));
    let indexed = |base: u16, index: u8, length| {
        let address = base.wrapping_add(index.into());
        let page_crossed = address >> 8 != base >> 8;
        (bus.holds(base) && bus.holds_too(base, address))
            .then_some((OpInput::UseAddress { address, page_crossed }, length))
    };
    match mode {
        AddressingMode::Accumulator | AddressingMode::Implied => Some((OpInput::UseImplied, 1)),
        AddressingMode::Immediate => Some((OpInput::UseImmediate(first), 2)),
        AddressingMode::Relative => {
            let offset = first.cast_signed() as u16;
            let target = pc.wrapping_add(2).wrapping_add(offset);
            bus.holds_too(pc, target).then_some((OpInput::UseRelative(offset), 2))
        }
        AddressingMode::ZeroPage => in_page_zero(first),
        AddressingMode::ZeroPageX => in_page_zero(first.wrapping_add(x)),
        AddressingMode::ZeroPageY => in_page_zero(first.wrapping_add(y)),
        AddressingMode::Absolute => indexed(absolute(), 0, 3),
        AddressingMode::AbsoluteX => indexed(absolute(), x, 3),
        AddressingMode::AbsoluteY => indexed(absolute(), y, 3),
        AddressingMode::IndexedIndirectX => indexed(pointer(0, first.wrapping_add(x)), 0, 2),
        AddressingMode::IndirectIndexedY => indexed(pointer(0, first), y, 2),
        AddressingMode::BuggyIndirect if bus.holds(absolute()) => {
            indexed(pointer((absolute() >> 8) as u8, first), 0, 3)
        }
        _ => None,
    }
}

#[inline(always)]
fn allows(untimed: Delegation, bus: &UniformMemory<impl Bus>, registers: &Registers) -> bool {
    let (pc, s) = (registers.program_counter, registers.stack_pointer.0);
    let on_stack = |up| bus.peek(stack_address(s.wrapping_add(up)));
    match untimed {
        Delegation::Always => true,
        Delegation::OutsideStackPage => pc.wrapping_add(2) >> 8 != stack_address(0) >> 8,
        Delegation::IfReturnIsUnwatched => bus.holds(u16::from_le_bytes([1, 2].map(on_stack))),
        Delegation::Never => false,
    }
}
