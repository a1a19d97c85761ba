//! The fast path: the crate runs alone while nothing can tell what it leaves out.

use mos6502::cpu::CPU;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502, OpInput};
use mos6502::registers::{Registers, Status};

use super::decimal;
use super::opcodes::{AddressUse, Delegation, OPCODES, Opcode, Operation};
use super::step::stack_address;
use super::uniform_memory::{CodePage, UniformMemory, View};
use crate::Bus;

/// An undocumented read-modify-write at `(z,X)`.
pub(super) const LONGEST_INSTRUCTION: u64 = 8;

/// The copy of the executor that takes any instruction. As an opcode it jams.
const GENERAL: u8 = 0x02;

/// Any instruction may use the first two pages.
pub(super) fn can_start(bus: &impl Bus) -> bool {
    !bus.waits(0).is_timed && bus.waits(0) == bus.waits(stack_address(0))
}

/// Stops after `cycles`, before an instruction that needs timing, or once the program counter
/// is `goal`. Returns the cycles run.
#[inline(always)]
pub(super) fn run(
    bus: &mut impl Bus,
    registers: &mut Registers,
    cycles: u64,
    goal: Option<u16>,
) -> u64 {
    let is_requested = bus.interrupt_requested();
    let Some(plain) = bus.plain_memory().filter(|_| cycles > 0) else { return 0 };
    let memory = UniformMemory::of(plain);
    let mut run = Run { memory, registers: LooseRegisters::of(registers), cycles: 0, is_requested };
    run.until(cycles, goal.map_or(u32::MAX, u32::from));
    let Run { memory: UniformMemory { waits, writes, faulty_write, .. }, cycles, .. } = run;
    run.registers.put_into(registers);
    if let Some((address, value)) = faulty_write {
        bus.poke(address, value);
    }
    cycles + u64::from(waits.read) * (cycles - writes)
}

/// The registers one by one. A copy of the crate's whole struct is one wide load, which must wait
/// for the narrow stores just before it.
#[derive(Clone, Copy)]
struct LooseRegisters {
    pc: u16,
    a: u8,
    x: u8,
    y: u8,
    s: u8,
    p: Status,
}

impl LooseRegisters {
    #[inline(always)]
    fn of(registers: &Registers) -> Self {
        let &Registers { program_counter: pc, accumulator: a, index_x: x, index_y: y, .. } =
            registers;
        Self { pc, a, x, y, s: registers.stack_pointer.0, p: registers.status }
    }

    #[inline(always)]
    fn put_into(self, registers: &mut Registers) {
        (registers.program_counter, registers.accumulator) = (self.pc, self.a);
        (registers.index_x, registers.index_y) = (self.x, self.y);
        (registers.stack_pointer.0, registers.status) = (self.s, self.p);
    }
}

struct Run<'a> {
    memory: UniformMemory<'a>,
    registers: LooseRegisters,
    /// Without wait states.
    cycles: u64,
    is_requested: bool,
}

type Handler = fn(&mut Run, u32) -> Option<()>;

/// Gives each of these opcodes code of its own, so that it takes one jump and not three. Each costs
/// compile time, so a quick build keeps only a few.
macro_rules! handlers {
    ($($instruction:ident: $($opcode:literal $mode:ident)*;)*) => {{
        let mut handlers: [Handler; 256] = [general_step; _];
        $($(if const { cfg!(not(quick_build)) || matches!($opcode, 0xB1 | 0x65 | 0xD0) } {
            handlers[$opcode] = |run, bytes| {
                let opcode = const { Opcode::known(Instruction::$instruction, AddressingMode::$mode) };
                run.step::<$opcode>(opcode, bytes)
            };
        })*)*
        handlers
    }};
}

static HANDLERS: [Handler; 256] = handlers! {
    LDA: 0xA9 Immediate 0xA5 ZeroPage 0xB5 ZeroPageX 0xAD Absolute 0xBD AbsoluteX
        0xB9 AbsoluteY 0xB1 IndirectIndexedY;
    STA: 0x85 ZeroPage 0x95 ZeroPageX 0x9D AbsoluteX 0x99 AbsoluteY 0x91 IndirectIndexedY;
    LDX: 0xA2 Immediate 0xA6 ZeroPage;
    LDY: 0xA0 Immediate 0xA4 ZeroPage;
    STX: 0x86 ZeroPage 0x96 ZeroPageY;
    STY: 0x84 ZeroPage;
    ADC: 0x69 Immediate 0x65 ZeroPage 0x75 ZeroPageX;
    SBC: 0xE5 ZeroPage 0xF5 ZeroPageX;
    CMP: 0xC9 Immediate;
    AND: 0x29 Immediate;
    INC: 0xE6 ZeroPage;
    DEC: 0xC6 ZeroPage;
    ASL: 0x0A Accumulator;
    LSR: 0x4A Accumulator 0x56 ZeroPageX;
    ROL: 0x26 ZeroPage;
    BNE: 0xD0 Relative;
    BEQ: 0xF0 Relative;
    BCC: 0x90 Relative;
    BCS: 0xB0 Relative;
    BPL: 0x10 Relative;
    BMI: 0x30 Relative;
    JMP: 0x4C Absolute 0x6C BuggyIndirect;
    JSR: 0x20 Absolute;
    RTS: 0x60 Implied;
    PHA: 0x48 Implied;
    PLA: 0x68 Implied;
    INX: 0xE8 Implied;
    INY: 0xC8 Implied;
    DEX: 0xCA Implied;
    DEY: 0x88 Implied;
    TAX: 0xAA Implied;
    TAY: 0xA8 Implied;
    CLC: 0x18 Implied;
    SEC: 0x38 Implied;
};

fn general_step(run: &mut Run, bytes: u32) -> Option<()> {
    run.step::<GENERAL>(OPCODES[usize::from(bytes as u8)], bytes)
}

impl Run<'_> {
    #[inline(never)]
    fn until(&mut self, cycles: u64, goal: u32) {
        let most = match self.memory.waits.read {
            0 => cycles,
            wait => cycles.div_ceil(1 + u64::from(wait)),
        };
        let mut page = CodePage::NONE;
        while self.cycles < most
            && let Some(bytes) = self.memory.instruction(self.registers.pc, &mut page)
            && HANDLERS[usize::from(bytes as u8)](self, bytes).is_some()
            && u32::from(self.registers.pc) != goal
        {}
    }

    /// `None`, with nothing done, if the instruction needs timing.
    #[inline(always)]
    fn step<const COPY: u8>(&mut self, opcode: Opcode, bytes: u32) -> Option<()> {
        let bytes = bytes.to_le_bytes();
        let (Opcode { operation, mode, usage, untimed }, before) = (opcode, self.registers);
        let Operation::Known(instruction) = operation else { return None };
        allows(untimed, &self.memory, &before, self.is_requested).then_some(())?;
        let (input, length) = operand(&self.memory, &before, bytes, mode, usage)?;
        // The crate leaves out the first of the two writes.
        self.memory.writes += u64::from(usage == AddressUse::Modify && length > 1);
        // For decimal mode, since the instruction may overwrite it.
        let operand = match input {
            OpInput::UseAddress { address, .. } => self.memory.peek(address),
            _ => bytes[1],
        };
        let mut cpu = CPU::new(View::<COPY> { memory: &self.memory, writes: [None; 2] }, Nmos6502);
        LooseRegisters { pc: before.pc.wrapping_add(length), ..before }
            .put_into(&mut cpu.registers);
        cpu.execute_instruction((instruction, mode, input));
        if decimal::needs_mending(instruction, before.p) {
            decimal::mend(&mut cpu.registers, instruction, (before.a, before.p), operand);
        }
        (self.registers, self.cycles) =
            (LooseRegisters::of(&cpu.registers), self.cycles + cpu.cycles);
        let [first, second] = cpu.memory.writes;
        self.memory.poke(first);
        self.memory.poke(second);
        Some(())
    }
}

/// With the instruction's length; `None` if it reaches a page of another kind. The crate's own decoder takes
/// three jumps for this.
#[inline(always)]
fn operand(
    bus: &UniformMemory,
    registers: &LooseRegisters,
    [_, first, second, _]: [u8; 4],
    mode: AddressingMode,
    usage: AddressUse,
) -> Option<(OpInput, u16)> {
    let (pc, x, y) = (registers.pc, registers.x, registers.y);
    let absolute = || u16::from_le_bytes([first, second]);
    // A pointer wraps within its page.
    let pointer = |page: u8, low: u8| {
        let byte = |low| bus.peek(u16::from_le_bytes([low, page]));
        u16::from_le_bytes([byte(low), byte(low.wrapping_add(1))])
    };
    let in_page_zero =
        |low: u8| Some((OpInput::UseAddress { address: low.into(), page_crossed: false }, 2));
    let indexed = |base: u16, index: u8, length| {
        let address = base.wrapping_add(index.into());
        // The crate would charge a read-modify-write for the cycle that it takes anyway.
        let page_crossed = (address >> 8 != base >> 8) & (usage != AddressUse::Modify);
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
fn allows(
    untimed: Delegation,
    bus: &UniformMemory,
    registers: &LooseRegisters,
    is_requested: bool,
) -> bool {
    let (pc, s) = (registers.pc, registers.s);
    let on_stack = |up| bus.peek(stack_address(s.wrapping_add(up)));
    match untimed {
        Delegation::Always => true,
        Delegation::OutsideStackPage => pc.wrapping_add(2) >> 8 != stack_address(0) >> 8,
        Delegation::IfReturnIsUnwatched => bus.holds(u16::from_le_bytes([1, 2].map(on_stack))),
        Delegation::UnlessRequested => !is_requested,
        Delegation::Never => false,
    }
}
