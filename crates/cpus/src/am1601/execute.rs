//! What each instruction does, and the M cycles that the reference gives it.

use super::flags::{CARRY, ZERO};
use super::instruction::{Address, Bare, Binary, Conditional, Instruction, Operand, Special};
use super::transfer::{read_word, write_word};
use super::{Am1601, Trap};
use crate::Bus;
use ipsemu_board::processor::Stack;

/// The cycles of an instruction that has run to its end.
type Outcome = Result<u64, Trap>;

impl Am1601 {
    /// `pc` already points past the instruction's first two bytes.
    #[inline(always)]
    pub(super) fn execute(&mut self, bus: &mut impl Bus, instruction: Instruction) -> Outcome {
        match instruction {
            Instruction::ShortJump(target) => return self.jump(target).map(|()| 2),
            Instruction::ShortCall(target) => self.call(bus, target)?,
            Instruction::ShortLoad(address) => self.parameters.set(0, read_word(bus, address)),
            Instruction::ShortStore(address) => write_word(bus, address, self.parameters.get(0)),
            Instruction::ShortBranch(distance) => {
                self.jump(self.pc.wrapping_add_signed(distance))?;
            }
            Instruction::ShortCallRelative(distance) => {
                self.call(bus, self.pc.wrapping_add_signed(distance))?;
            }
            Instruction::Branch(condition, distance) => {
                if !self.flags.meet(condition) {
                    return Ok(2);
                }
                self.jump(self.pc.wrapping_add_signed(distance.into()))?;
            }
            Instruction::PushUnsigned(byte) => return self.push_in(2, bus, byte.into()),
            Instruction::PushSigned(byte) => return self.push_in(2, bus, byte as u16),
            Instruction::MaskOf(bit) => return self.replace_top(1 << (bit % 16), false),
            Instruction::Calculate(operation, right) => {
                return self.calculate(bus, operation, right);
            }
            Instruction::Bare(bare) => return self.bare(bus, bare),
            Instruction::If(condition, action) => {
                return self.conditional(bus, action, self.flags.meet(condition));
            }
            Instruction::Push(stack, register) => {
                // PC is "the address of the current instruction".
                let behind = if register == Special::Pc { 2 } else { 0 };
                let value = self.special(register).wrapping_sub(behind);
                self.stack_mut(stack).push(bus, value);
                return Ok(2);
            }
            Instruction::Pop(stack, register) => {
                let value = self.pop(bus, stack)?;
                if register != Special::Pc {
                    self.set_special(register, value);
                    return Ok(2);
                }
                self.jump(value)?;
            }
            Instruction::PutFlag(bit, level) => {
                self.flags.put(1 << bit, level);
                return Ok(2);
            }
        }
        Ok(3)
    }

    #[inline(always)]
    fn jump(&mut self, target: u16) -> Result<(), Trap> {
        if target & 1 == 1 {
            return Err(Trap::OddPc);
        }
        self.pc = target;
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, bus: &mut impl Bus, target: u16) -> Result<(), Trap> {
        let back = self.pc;
        self.jump(target)?;
        self.returns.push(bus, back);
        Ok(())
    }

    #[inline(always)]
    fn push_in(&mut self, cycles: u64, bus: &mut impl Bus, value: u16) -> Outcome {
        self.parameters.push(bus, value);
        Ok(cycles)
    }

    #[inline(always)]
    fn pop(&mut self, bus: &mut impl Bus, stack: Stack) -> Result<u16, Trap> {
        self.stack_mut(stack).pop(bus).ok_or(match stack {
            Stack::Parameter => Trap::ParameterUnderflow,
            Stack::Return => Trap::ReturnUnderflow,
        })
    }

    #[inline(always)]
    fn replace_top(&mut self, result: u16, carry: bool) -> Outcome {
        self.parameters.set(0, self.flags.note(result, carry));
        Ok(2)
    }

    #[inline(always)]
    fn calculate(&mut self, bus: &mut impl Bus, operation: Binary, right: Operand) -> Outcome {
        let compares = matches!(operation, Binary::Compare | Binary::ReverseCompare);
        let (right, left) = match right {
            Operand::Unsigned(byte) => (byte.into(), self.parameters.get(0)),
            Operand::Signed(byte) => (byte as u16, self.parameters.get(0)),
            Operand::Top if compares => (self.parameters.get(0), self.parameters.get(1)),
            Operand::Top => (self.pop(bus, Stack::Parameter)?, self.parameters.get(0)),
        };
        let flags = &mut self.flags;
        let carry = flags.has(CARRY);
        let result = match operation {
            Binary::Add => flags.add(left, right, false),
            Binary::AddWithCarry => flags.add(left, right, carry),
            Binary::Subtract | Binary::Compare => flags.subtract(left, right, false),
            Binary::SubtractWithBorrow => flags.subtract(left, right, carry),
            Binary::ReverseSubtract | Binary::ReverseCompare => flags.subtract(right, left, false),
            Binary::ReverseSubtractWithBorrow => flags.subtract(right, left, carry),
            Binary::And | Binary::Test => flags.note(left & right, false),
            Binary::Or => flags.note(left | right, false),
            Binary::ExclusiveOr => flags.note(left ^ right, false),
        };
        if !compares && operation != Binary::Test {
            self.parameters.set(0, result);
        }
        Ok(2)
    }

    #[inline(always)]
    fn bare(&mut self, bus: &mut impl Bus, bare: Bare) -> Outcome {
        let [top, second, third] = [0, 1, 2].map(|depth| self.parameters.get(depth));
        let carry = u16::from(self.flags.has(CARRY));
        let (leftmost, rightmost) = (top & 0x8000 != 0, top & 1 != 0);
        match bare {
            Bare::Nop => {}
            Bare::Mask => return self.replace_top(1 << (top % 16), false),
            // The reference's C is that of its mistaken formula, 1 - P0.
            Bare::Cpl => return self.replace_top(!top, top != 1),
            Bare::Neg => return self.replace_top(top.wrapping_neg(), top != 0),
            Bare::Lsl => return self.replace_top(top << 1, leftmost),
            Bare::Lsr => return self.replace_top(top >> 1, rightmost),
            Bare::Rol => return self.replace_top(top << 1 | carry, leftmost),
            Bare::Ror => return self.replace_top(top >> 1 | carry << 15, rightmost),
            Bare::Asr => return self.replace_top(top >> 1 | top & 0x8000, rightmost),
            Bare::Xb => self.parameters.set(0, top.swap_bytes()),
            Bare::Dupl => self.parameters.push(bus, top),
            Bare::Sot => self.parameters.push(bus, second),
            Bare::Idx => self.parameters.push(bus, self.returns.get(0)),
            Bare::Del => _ = self.pop(bus, Stack::Parameter)?,
            Bare::Swap => self.rearrange([second, top, third]),
            Bare::Rtu => self.rearrange([second, third, top]),
            Bare::Rtd => self.rearrange([third, top, second]),
            Bare::Ptor => {
                let value = self.pop(bus, Stack::Parameter)?;
                self.returns.push(bus, value);
            }
            Bare::Rtop => {
                let value = self.pop(bus, Stack::Return)?;
                self.parameters.push(bus, value);
            }
            Bare::Xrp => {
                self.parameters.set(0, self.returns.get(0));
                self.returns.set(0, top);
            }
            Bare::Dfx => {
                self.returns.push(bus, std::mem::replace(&mut self.pseudo_pc, self.header));
                return Ok(3);
            }
            Bare::Blit => {
                let value = self.next_in_thread(bus);
                return self.push_in(4, bus, value);
            }
            Bare::Jppc => {
                self.pseudo_pc = read_word(bus, self.pseudo_pc);
                return Ok(3);
            }
        }
        Ok(2)
    }

    #[inline(always)]
    fn rearrange(&mut self, top_first: [u16; 3]) {
        (0..).zip(top_first).for_each(|(depth, value)| self.parameters.set(depth, value));
    }

    #[inline(always)]
    fn next_in_thread(&mut self, bus: &mut impl Bus) -> u16 {
        let cell = read_word(bus, self.pseudo_pc);
        self.pseudo_pc = self.pseudo_pc.wrapping_add(2);
        cell
    }

    #[inline(always)]
    fn enter_code(&mut self, bus: &mut impl Bus) -> Result<(), Trap> {
        self.jump(read_word(bus, self.header))?;
        self.header = self.header.wrapping_add(2);
        Ok(())
    }

    #[inline(always)]
    fn address(&mut self, bus: &mut impl Bus, source: Address) -> Result<u16, Trap> {
        match source {
            Address::Following => Ok(self.fetch(bus)),
            Address::Popped => self.pop(bus, Stack::Parameter),
        }
    }

    #[inline(always)]
    fn conditional(&mut self, bus: &mut impl Bus, action: Conditional, met: bool) -> Outcome {
        let if_met = |cycles| if met { cycles } else { 2 };
        match action {
            Conditional::Literal => {
                let value = self.fetch(bus);
                self.flags.put(ZERO, met);
                if met { self.push_in(3, bus, value) } else { Ok(2) }
            }
            Conditional::Call(source) => {
                let target = self.address(bus, source)?;
                if met {
                    self.call(bus, target)?;
                }
                Ok(3)
            }
            Conditional::Jump(source) => {
                let target = self.address(bus, source)?;
                if met {
                    self.jump(target)?;
                }
                Ok(if source == Address::Popped { 2 } else { 3 })
            }
            Conditional::CallRelative => {
                // The reference's formula and text count from 4 bytes on; its example, from 2.
                let distance = self.pop(bus, Stack::Parameter)?;
                if met {
                    self.call(bus, self.pc.wrapping_add(2).wrapping_add(distance))?;
                }
                Ok(if_met(3))
            }
            Conditional::Return => {
                if met {
                    let target = self.pop(bus, Stack::Return)?;
                    self.jump(target)?;
                }
                Ok(2)
            }
            Conditional::Load(Address::Popped, transfer) if met => {
                self.parameters.set(0, transfer.load(bus, self.parameters.get(0)));
                self.flags.put(ZERO, true);
                Ok(3)
            }
            Conditional::Load(source, transfer) => {
                let address = self.address(bus, source)?;
                if met {
                    let value = transfer.load(bus, address);
                    self.parameters.push(bus, value);
                }
                self.flags.put(ZERO, met);
                Ok(if source == Address::Popped { 2 } else { 3 })
            }
            Conditional::Store(source, transfer) => {
                let address = self.address(bus, source)?;
                if met || source == Address::Popped {
                    let value = self.pop(bus, Stack::Parameter)?;
                    if met {
                        transfer.store(bus, address, value);
                    }
                }
                if !(transfer.is_port && source == Address::Popped) {
                    self.flags.put(ZERO, met);
                }
                Ok(3)
            }
            Conditional::Emulate => {
                if met {
                    self.header = self.next_in_thread(bus);
                    self.enter_code(bus)?;
                }
                Ok(if_met(5))
            }
            Conditional::Execute => {
                if met {
                    self.enter_code(bus)?;
                }
                Ok(if_met(3))
            }
            Conditional::Prepare => {
                if met {
                    self.header = self.next_in_thread(bus);
                }
                self.flags.put(ZERO, met);
                Ok(if_met(4))
            }
            Conditional::Refresh => {
                if met {
                    let word = read_word(bus, self.refresh);
                    write_word(bus, self.refresh, word);
                    self.refresh = self.refresh.wrapping_add(2);
                }
                Ok(if_met(4))
            }
            Conditional::Flag => {
                self.parameters.set(0, met.into());
                Ok(2)
            }
        }
    }
}
