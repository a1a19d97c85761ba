//! One instruction, in full and through the bus. This defines the core's results and cycles.

use super::alu::{DataOp, Flags, Shift};
use super::bus::{Abort, AccessWidth, ArmBus};
use super::instruction::{
    Coprocessor, Data, Encoded, Instruction, Multiple, Multiply, Operand, Transfer,
};
use super::registers::{CONTROL_BITS, FLAG_BITS, ProcessorMode, Reg};
use super::state::{ArmState, Exception, Interlock};
use super::system_control::DataFault;

pub const BRANCH_CYCLES: u32 = 2;
pub const COMPUTED_JUMP_CYCLES: u32 = 3;
pub const LOADED_JUMP_CYCLES: u32 = 4;

/// Whether it is `MOV PC,Rm`, which is as quick as a branch.
pub fn is_plain_jump(data: &Data) -> bool {
    let is_unshifted =
        matches!(data.operand, Operand::Shifted { shift: Shift::Lsl, amount: 0, .. });
    data.op == DataOp::Mov && !data.sets_flags && is_unshifted
}

/// The multiplier is taken twelve bits a cycle, until only its sign is left.
#[inline(always)]
pub fn product_delay(multiplier: u32) -> u8 {
    let fits = |bits: u8| matches!(multiplier.cast_signed() >> (bits - 1), 0 | -1);
    3 - u8::from(fits(24)) - u8::from(fits(12))
}

pub fn step(state: &mut ArmState, bus: &mut impl ArmBus) {
    let address = state.registers[Reg::PC] & !3;
    let mut execution =
        Execution { state, bus, next: address.wrapping_add(4), late: Interlock::default() };
    if let Err(exception) = execution.run(address) {
        state.enter(exception, address);
        bus.pass(ArmState::EXCEPTION_CYCLES);
    }
}

/// The cycles that an instruction took, or why it did not finish.
type Outcome = Result<u32, Exception>;

struct Execution<'a, B> {
    state: &'a mut ArmState,
    bus: &'a mut B,
    next: u32,
    late: Interlock,
}

impl<B: ArmBus> Execution<'_, B> {
    fn run(&mut self, address: u32) -> Result<(), Exception> {
        let word =
            self.bus.read(address, AccessWidth::Word).map_err(|Abort| Exception::PrefetchAbort)?;
        let (condition, instruction) = (Encoded(word).condition(), Encoded(word).decode());
        self.state.registers[Reg::PC] = address.wrapping_add(8);
        let (mut stall, mut cycles) = (0, 1);
        if condition.holds(self.state.registers.flags) {
            stall = self.state.interlock.stall(instruction.sources());
            self.bus.pass(stall.into());
            cycles = self.execute(instruction)?;
        }
        self.bus.pass(cycles.into());
        self.state.interlock = self.state.interlock.after(stall + cycles, self.late);
        self.state.registers[Reg::PC] = self.next;
        Ok(())
    }

    fn execute(&mut self, instruction: Instruction) -> Outcome {
        match instruction {
            Instruction::Data(data) => Ok(self.data(data)),
            Instruction::Multiply(multiply) => Ok(self.multiply(multiply)),
            Instruction::Transfer(transfer) => self.transfer(transfer),
            Instruction::Multiple(multiple) => self.multiple(multiple),
            Instruction::Swap { width, rd, rm, rn } => {
                let old = self.load(self.get(rn), width)?;
                self.store(self.get(rn), width, self.get(rm))?;
                self.set(rd, old);
                Ok(2)
            }
            Instruction::Branch { links, distance } => {
                if links {
                    self.set(Reg::LINK, self.next);
                }
                self.set(Reg::PC, self.get(Reg::PC).wrapping_add(distance));
                Ok(BRANCH_CYCLES)
            }
            Instruction::ReadStatus { saved, rd } => {
                let registers = &self.state.registers;
                self.set(rd, if saved { registers.saved_status() } else { registers.status() });
                Ok(1)
            }
            Instruction::WriteStatus { saved, fields, operand } => {
                Ok(self.write_status(saved, fields, self.evaluate(operand).0))
            }
            Instruction::Coprocessor(transfer) => self.coprocessor(transfer),
            Instruction::SoftwareInterrupt(_) => Err(Exception::SoftwareInterrupt),
            Instruction::Undefined => Err(Exception::Undefined),
        }
    }

    fn get(&self, register: Reg) -> u32 {
        self.state.registers[register]
    }

    fn set(&mut self, register: Reg, value: u32) {
        match register {
            Reg::PC => self.next = value & !3,
            _ => self.state.registers[register] = value,
        }
    }

    /// The operand, and the shifter's carry.
    fn evaluate(&self, operand: Operand) -> (u32, bool) {
        operand.evaluate(&self.state.registers)
    }

    fn return_from_exception(&mut self) {
        self.state.registers.set_status(self.state.registers.saved_status());
    }

    fn data(&mut self, data: Data) -> u32 {
        let Data { op, sets_flags, rd, rn, operand } = data;
        let (result, flags) =
            op.apply(self.get(rn), self.evaluate(operand), self.state.registers.flags);
        let jumps = rd == Reg::PC && !op.only_tests();
        if !op.only_tests() {
            self.set(rd, result);
        }
        match (sets_flags, jumps) {
            (true, true) => self.return_from_exception(),
            (true, false) => self.state.registers.flags = flags,
            (false, _) => {}
        }
        let shift_cycles = operand.extra_cycles();
        match jumps {
            true if is_plain_jump(&data) => BRANCH_CYCLES,
            true => COMPUTED_JUMP_CYCLES + shift_cycles,
            false => 1 + shift_cycles,
        }
    }

    fn multiply(&mut self, multiply: Multiply) -> u32 {
        let Multiply { is_long, is_signed, accumulates, sets_flags, rd, rn, rs, rm } = multiply;
        let widen = |value: u32| match is_signed {
            true => i64::from(value.cast_signed()).cast_unsigned(),
            false => value.into(),
        };
        let (multiplier, addend) =
            (self.get(rs), u64::from(self.get(rd)) << 32 | u64::from(self.get(rn)));
        let product = widen(self.get(rm)).wrapping_mul(widen(multiplier));
        let sum = product.wrapping_add(if accumulates { addend } else { 0 });
        let aligned_left = if is_long { sum } else { sum << 32 };
        if is_long {
            self.set(rn, sum as u32);
        }
        self.set(rd, (aligned_left >> 32) as u32);
        if sets_flags {
            let flags = &mut self.state.registers.flags;
            *flags = flags.with_sign_and_zero(aligned_left >> 63 == 1, aligned_left == 0);
        }
        self.late = Interlock::late(rd.bit(), product_delay(multiplier));
        1 + u32::from(is_long)
    }

    fn fault(&mut self, fault: DataFault, address: u32) -> Exception {
        self.state.system_control.note(fault, address);
        Exception::DataAbort
    }

    fn aligned(&mut self, address: u32, width: AccessWidth) -> Result<u32, Exception> {
        if width.align(address) != address && self.state.system_control.checks_alignment() {
            return Err(self.fault(DataFault::Alignment, address));
        }
        Ok(width.align(address))
    }

    /// An unaligned word comes rotated, with the addressed byte lowest.
    fn load(&mut self, address: u32, width: AccessWidth) -> Result<u32, Exception> {
        let aligned = self.aligned(address, width)?;
        let value = self.bus.read(aligned, width);
        let value = value.map_err(|Abort| self.fault(DataFault::External, address))?;
        Ok(if width == AccessWidth::Word { value.rotate_right(8 * (address & 3)) } else { value })
    }

    fn store(&mut self, address: u32, width: AccessWidth, value: u32) -> Result<(), Exception> {
        let aligned = self.aligned(address, width)?;
        let written = self.bus.write(aligned, width, value & width.mask());
        written.map_err(|Abort| self.fault(DataFault::External, address))
    }

    fn transfer(&mut self, transfer: Transfer) -> Outcome {
        let Transfer { loads, width, is_signed, rd, indexing, offset, .. } = transfer;
        let (base, offset) = (self.get(indexing.rn), self.evaluate(offset).0);
        let moved =
            base.wrapping_add(if indexing.upwards { offset } else { offset.wrapping_neg() });
        let address = if indexing.before { moved } else { base };
        let loaded = match loads {
            true => Some(self.load(address, width)?),
            false => self.store(address, width, self.get(rd)).map(|()| None)?,
        };
        if indexing.writes_back {
            self.set(indexing.rn, moved);
        }
        let Some(value) = loaded else { return Ok(1) };
        let is_negative = is_signed && value > width.mask() / 2;
        self.set(rd, if is_negative { value | !width.mask() } else { value });
        if rd == Reg::PC {
            return Ok(LOADED_JUMP_CYCLES);
        }
        self.late = Interlock::late(rd.bit(), 1 + u8::from(is_signed));
        Ok(1)
    }

    fn in_mode<T>(&mut self, mode: ProcessorMode, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = self.state.registers.mode();
        if mode == own {
            return work(self);
        }
        self.state.registers.set_mode(mode);
        let result = work(self);
        self.state.registers.set_mode(own);
        result
    }

    /// An abort leaves every register as it was, so that the instruction can be run again.
    fn multiple(&mut self, multiple: Multiple) -> Outcome {
        let Multiple { loads, caret, indexing, list } = multiple;
        let (base, count) = (self.get(indexing.rn), list.count_ones());
        let (lowest, moved) = multiple.offsets();
        let lowest = self.aligned(base.wrapping_add(lowest), AccessWidth::Word)?;
        let places = || Reg::each_of(list).zip((0..).map(|index| lowest.wrapping_add(4 * index)));

        let jumps = loads && list & Reg::PC.bit() != 0;
        let bank = if caret && !jumps { ProcessorMode::User } else { self.state.registers.mode() };
        let mut loaded = [0; 16];
        self.in_mode(bank, |this| {
            places().try_for_each(|(register, address)| match loads {
                true => this
                    .load(address, AccessWidth::Word)
                    .map(|word| loaded[register as usize] = word),
                false => this.store(address, AccessWidth::Word, this.get(register)),
            })
        })?;
        if indexing.writes_back {
            self.set(indexing.rn, base.wrapping_add(moved));
        }
        if loads {
            self.in_mode(bank, |this| {
                Reg::each_of(list)
                    .for_each(|register| this.set(register, loaded[register as usize]));
            });
        }
        if jumps && caret {
            self.return_from_exception();
        }
        Ok(if jumps { count + 3 } else { count.max(2) })
    }

    fn write_status(&mut self, saved: bool, fields: u8, value: u32) -> u32 {
        let registers = &mut self.state.registers;
        let controls = fields & 1 != 0 && registers.mode() != ProcessorMode::User;
        let mask = u32::from(fields >> 3) * FLAG_BITS + u32::from(controls) * CONTROL_BITS;
        if saved {
            registers.set_saved_status(registers.saved_status() & !mask | value & mask);
        } else {
            registers.set_status(registers.status() & !mask | value & mask);
        }
        if controls && !saved { 3 } else { 1 }
    }

    fn coprocessor(&mut self, Coprocessor { reads, number, rd, crn, .. }: Coprocessor) -> Outcome {
        let ArmState { registers, system_control, .. } = &mut *self.state;
        match (reads, rd) {
            _ if number != 15 || registers.mode() == ProcessorMode::User => {
                return Err(Exception::Undefined);
            }
            (false, _) => system_control.write(crn, registers[rd]),
            (true, Reg::PC) => registers.flags = Flags::of_status(system_control.read(crn)),
            (true, _) => registers[rd] = system_control.read(crn),
        }
        Ok(1)
    }
}
