//! One instruction or interrupt entry, cycle by cycle. The adapter forms the address, with the
//! accesses that the real part makes on the way, and the crate does the operation.

use mos6502::cpu::CPU;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502, OpInput};
use mos6502::registers::{Registers, Status};

use super::cycles::{BusCycles, Requests};
use super::opcodes::{AddressUse, Missing, OPCODES, Opcode, Operation};
use super::{decimal, untimed};
use crate::Bus;

const NMI_VECTOR: u16 = 0xFFFA;
const RESET_VECTOR: u16 = 0xFFFC;
const IRQ_VECTOR: u16 = 0xFFFE;
/// What a jammed processor reads for ever.
pub(super) const JAMMED_ADDRESS: u16 = 0xFFFF;
/// The bits of A that `XAA` and `LXA` see as set. It varies with the chip and its temperature.
const UNSTABLE_BITS: u8 = 0xEE;

/// P has no bits 4 and 5. This is how an interrupt pushes them.
pub(super) fn without_break(p: u8) -> u8 {
    (p | Status::PS_UNUSED.bits()) & !Status::PS_BRK.bits()
}

pub(super) fn stack_address(s: u8) -> u16 {
    u16::from_be_bytes([0x01, s])
}

/// How a step ends.
pub(super) enum StepEnd {
    Done,
    /// An interrupt entry comes next.
    Interrupted,
    Jammed(u8),
}

pub(super) struct Step<'a, B: Bus>(CPU<BusCycles<'a, B>, Nmos6502>);

impl<'a, B: Bus> Step<'a, B> {
    pub fn new(bus: &'a mut B, registers: Registers, nmi_pending: bool) -> Self {
        let mut cpu = CPU::new(BusCycles::new(bus, nmi_pending), Nmos6502);
        cpu.registers = registers;
        Self(cpu)
    }

    /// The registers, and whether an NMI is pending.
    pub fn finish(self) -> (Registers, bool) {
        (self.0.registers, self.0.memory.sampled.nmi)
    }

    /// One instruction, and more up to `end` or an event on a bus that has no fast path. Handing the registers
    /// to the crate anew for each would take a third of the time.
    pub fn instructions(&mut self, end: u64) -> StepEnd {
        loop {
            let outcome = self.instruction();
            let CPU { memory, registers, cycles, .. } = &mut self.0;
            let goes_on = memory.bus.now() < end.min(memory.bus.next_event())
                && !untimed::can_start(memory.bus);
            if !(goes_on && matches!(outcome, StepEnd::Done)) {
                return outcome;
            }
            registers.status = Status::from_bits_retain(without_break(registers.status.bits()));
            *cycles = 0;
            memory.begin_instruction();
        }
    }

    fn instruction(&mut self) -> StepEnd {
        use Instruction::{BRK, CLI, JAM, JSR, RTI, SEI};
        let address = self.pc();
        let byte = self.fetch();
        let opcode = OPCODES[usize::from(byte)];
        // `CLI`, `SEI` and `PLP` change I after the poll, though the first two before a wait state.
        self.0.memory.masked = match opcode.operation {
            Operation::Known(CLI) => [self.is_masked(), false],
            Operation::Known(SEI) => [self.is_masked(), true],
            Operation::Known(RTI) => [false; 2],
            _ => [self.is_masked(); 2],
        };
        match opcode.operation {
            Operation::Known(BRK) => {
                self.fetch();
                let vector = self.push_frame(Status::PS_BRK.bits());
                return self.follow(vector);
            }
            Operation::Known(JAM) => {
                for address in [self.pc(), JAMMED_ADDRESS, IRQ_VECTOR, IRQ_VECTOR] {
                    self.read(address);
                }
                self.0.registers.program_counter = address;
                return StepEnd::Jammed(byte);
            }
            Operation::Known(JSR) => self.jump_to_subroutine(),
            Operation::Known(instruction) => self.operate(instruction, opcode),
            Operation::Missing(missing) => self.operate_missing(missing, opcode.mode),
        }
        let Requests { irq, nmi } = self.0.memory.polled;
        let has_restored_mask = opcode.operation == Operation::Known(RTI) && self.is_masked();
        if nmi || (irq && !has_restored_mask) { StepEnd::Interrupted } else { StepEnd::Done }
    }

    /// The sequence of `BRK`, but with PC held.
    pub fn interrupt(&mut self) -> StepEnd {
        self.read(self.pc());
        self.read(self.pc());
        let vector = self.push_frame(0);
        if vector == IRQ_VECTOR {
            self.0.memory.bus.acknowledge_interrupt();
        }
        self.follow(vector)
    }

    /// The same again, with reads in place of the pushes.
    pub fn reset(&mut self) -> StepEnd {
        self.read(self.pc());
        self.read(self.pc());
        for _ in 0..3 {
            self.read_stack();
            self.0.registers.stack_pointer.decrement();
        }
        self.follow(RESET_VECTOR);
        self.0.memory.sampled.nmi = false;
        StepEnd::Done
    }

    /// Returns the vector. An NMI that comes in time takes the sequence over, whatever began it.
    fn push_frame(&mut self, break_bit: u8) -> u16 {
        for byte in self.pc().to_be_bytes() {
            self.push(byte);
        }
        let is_nmi = self.0.memory.sampled.nmi;
        self.push(without_break(self.0.registers.status.bits()) | break_bit);
        if is_nmi { NMI_VECTOR } else { IRQ_VECTOR }
    }

    /// The handler's first instruction runs before the next poll, unless a wait state makes one.
    fn follow(&mut self, vector: u16) -> StepEnd {
        self.0.registers.status.insert(Status::PS_DISABLE_INTERRUPTS);
        let low = self.read(vector);
        // Only now is the latch cleared, and with it any second edge.
        self.0.memory.sampled.nmi &= vector != NMI_VECTOR;
        self.0.registers.program_counter = u16::from_le_bytes([low, self.read(vector + 1)]);
        let BusCycles { was_held, polled, .. } = self.0.memory;
        if was_held && polled.nmi { StepEnd::Interrupted } else { StepEnd::Done }
    }

    /// The high byte is read after the pushes, which may have overwritten it.
    fn jump_to_subroutine(&mut self) {
        let low = self.fetch();
        self.read_stack();
        let last_byte = self.pc();
        self.0.registers.program_counter = last_byte.wrapping_add(1);
        self.execute(Instruction::JSR, AddressingMode::Absolute, at(0));
        self.0.registers.program_counter = u16::from_le_bytes([low, self.read(last_byte)]);
    }

    fn operate(&mut self, instruction: Instruction, Opcode { mode, usage, .. }: Opcode) {
        use Instruction::{PLA, PLP, RTI, RTS, XAA};
        let input = match mode {
            AddressingMode::Relative => return self.branch(instruction),
            AddressingMode::Implied | AddressingMode::Accumulator => {
                self.read(self.pc());
                if matches!(instruction, PLA | PLP | RTI | RTS) {
                    self.read_stack();
                }
                OpInput::UseImplied
            }
            AddressingMode::Immediate if instruction == XAA => {
                OpInput::UseImmediate(self.fetch() & self.unstable_accumulator())
            }
            AddressingMode::Immediate => OpInput::UseImmediate(self.fetch()),
            _ => {
                let address = self.address(mode, usage);
                if usage == AddressUse::Discard {
                    self.read(address);
                }
                self.0.memory.modifying = usage == AddressUse::Modify;
                at(address)
            }
        };
        let before = (self.0.registers.accumulator, self.0.registers.status);
        self.execute(instruction, mode, input);
        if decimal::needs_mending(instruction, before.1) {
            decimal::mend(&mut self.0.registers, instruction, before, self.0.memory.last_read);
        }
        if instruction == RTS {
            self.read(self.pc().wrapping_sub(1));
        }
    }

    fn branch(&mut self, instruction: Instruction) {
        let offset = i16::from(self.fetch().cast_signed()).cast_unsigned();
        let (next, first_poll) = (self.pc(), self.0.memory.polled);
        self.execute(instruction, AddressingMode::Relative, OpInput::UseRelative(offset));
        if self.0.cycles == u64::from(instruction.base_cycles(AddressingMode::Relative)) {
            return;
        }
        // The cycle that takes the branch does not poll. The one that mends the page does.
        self.read(next);
        self.0.memory.polled = Requests::default();
        let unmended = in_page_of(next, self.pc());
        if unmended != self.pc() {
            // Unlike a carry, a borrow does not get through in a wait state.
            let is_forward = offset < 0x80;
            self.0
                .memory
                .read_while_mending(unmended, if is_forward { self.pc() } else { unmended });
        }
        self.0.memory.polled = self.0.memory.polled.or(first_poll);
    }

    fn operate_missing(&mut self, missing: Missing, mode: AddressingMode) {
        let Registers { accumulator, index_x, index_y, .. } = self.0.registers;
        let register = match missing {
            Missing::Lxa => {
                let value = self.fetch() & self.unstable_accumulator();
                self.execute(Instruction::LDA, mode, OpInput::UseImmediate(value));
                self.0.registers.index_x = value;
                return;
            }
            Missing::Sha | Missing::Tas => accumulator & index_x,
            Missing::Shx => index_x,
            Missing::Shy => index_y,
        };
        if missing == Missing::Tas {
            self.0.registers.stack_pointer.0 = register;
        }
        // The register meets the next page's number on an internal bus. The mixture is stored,
        // and is also the page if the index crosses into another.
        let (base, index) = self.base_and_index(mode);
        let address = base.wrapping_add(index.into());
        let unmended = in_page_of(base, address);
        let mixture = register & ((base >> 8) as u8).wrapping_add(1);
        let page = if unmended == address { (base >> 8) as u8 } else { mixture };
        let address = u16::from_be_bytes([page, address as u8]);
        self.0.memory.read_while_mending(unmended, address);
        // In a wait state the page's number has time to leave that bus.
        let value = if self.0.memory.was_held { register } else { mixture };
        self.0.memory.write(address, value);
    }

    fn address(&mut self, mode: AddressingMode, usage: AddressUse) -> u16 {
        let Registers { index_x, index_y, .. } = self.0.registers;
        match mode {
            AddressingMode::ZeroPage => self.fetch().into(),
            AddressingMode::ZeroPageX => self.indexed_in_zero_page(index_x).into(),
            AddressingMode::ZeroPageY => self.indexed_in_zero_page(index_y).into(),
            AddressingMode::Absolute => self.fetch_word(),
            AddressingMode::BuggyIndirect => {
                let pointer = self.fetch_word();
                self.read_pointer(pointer)
            }
            AddressingMode::IndexedIndirectX => {
                let pointer = self.indexed_in_zero_page(index_x);
                self.read_pointer(pointer.into())
            }
            _ => {
                let (base, index) = self.base_and_index(mode);
                self.add_index(base, index, usage)
            }
        }
    }

    fn indexed_in_zero_page(&mut self, index: u8) -> u8 {
        let base = self.fetch();
        self.read(base.into());
        base.wrapping_add(index)
    }

    /// For `a,X`, `a,Y` and `(z),Y`.
    fn base_and_index(&mut self, mode: AddressingMode) -> (u16, u8) {
        let Registers { index_x, index_y, .. } = self.0.registers;
        match mode {
            AddressingMode::AbsoluteX => (self.fetch_word(), index_x),
            AddressingMode::AbsoluteY => (self.fetch_word(), index_y),
            _ => {
                let pointer = self.fetch();
                (self.read_pointer(pointer.into()), index_y)
            }
        }
    }

    /// The processor reads before the carry has reached the high byte. If there is none and it
    /// only wants to read, that is the access itself.
    fn add_index(&mut self, base: u16, index: u8, usage: AddressUse) -> u16 {
        let address = base.wrapping_add(index.into());
        let unmended = in_page_of(base, address);
        if unmended != address || matches!(usage, AddressUse::Write | AddressUse::Modify) {
            self.0.memory.read_while_mending(unmended, address);
        }
        address
    }

    /// A pointer never spans two pages.
    fn read_pointer(&mut self, pointer: u16) -> u16 {
        let addresses = [pointer, in_page_of(pointer, pointer.wrapping_add(1))];
        u16::from_le_bytes(addresses.map(|address| self.read(address)))
    }

    fn unstable_accumulator(&self) -> u8 {
        self.0.registers.accumulator | UNSTABLE_BITS
    }

    fn execute(&mut self, instruction: Instruction, mode: AddressingMode, input: OpInput) {
        self.0.execute_instruction((instruction, mode, input));
    }

    fn is_masked(&self) -> bool {
        self.0.registers.status.contains(Status::PS_DISABLE_INTERRUPTS)
    }

    fn pc(&self) -> u16 {
        self.0.registers.program_counter
    }

    fn read(&mut self, address: u16) -> u8 {
        self.0.memory.read(address)
    }

    fn fetch(&mut self) -> u8 {
        let byte = self.read(self.pc());
        self.0.registers.program_counter = self.pc().wrapping_add(1);
        byte
    }

    fn fetch_word(&mut self) -> u16 {
        u16::from_le_bytes([self.fetch(), self.fetch()])
    }

    fn read_stack(&mut self) {
        self.read(stack_address(self.0.registers.stack_pointer.0));
    }

    fn push(&mut self, byte: u8) {
        self.0.memory.write(stack_address(self.0.registers.stack_pointer.0), byte);
        self.0.registers.stack_pointer.decrement();
    }
}

fn at(address: u16) -> OpInput {
    OpInput::UseAddress { address, page_crossed: false }
}

/// The low byte of `address` in the page of `other`.
fn in_page_of(other: u16, address: u16) -> u16 {
    other & 0xFF00 | address & 0xFF
}
