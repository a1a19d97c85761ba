//! The 6809's instructions, cycle by cycle.
//!
//! A few cycles whose byte is discarded have one address in the data sheet and another in MAME's
//! vectors. They follow the vectors, and docs/internals/accuracy.md lists them.

use super::interrupts::Vector;
use super::kind::{OpcodeKind, PAGE_2, PAGE_3};
use super::push_pull::RETURN_ADDRESS;
use super::state::{Activity, D, Mc6809, S, U, X, Y};
use crate::Bus;
use crate::motorola::cycles::Run;
use crate::motorola::flags::{CARRY, OVERFLOW, ZERO};

const TEST: u8 = 0xD;

impl<B: Bus> Run<'_, Mc6809, B> {
    // All opcodes in one function run fastest, but take twice as long to build.
    #[cfg_attr(not(quick_build), inline(always))]
    #[cfg_attr(quick_build, inline(never))]
    pub fn execute<const OPCODE: u8>(&mut self) {
        match const { OpcodeKind::of(OPCODE) } {
            OpcodeKind::Prefix => self.aside(|run| run.prefixed(OPCODE)),
            OpcodeKind::Special => self.special::<OPCODE>(),
            OpcodeKind::Branch => {
                let target = self.relative();
                self.idle(1);
                if self.cpu.cc.allow(OPCODE) {
                    self.cpu.pc = target;
                }
            }
            OpcodeKind::SoftwareInterrupt => self.aside(|run| run.software_interrupt(Vector::SWI)),
            OpcodeKind::Jump => self.cpu.pc = self.address(OPCODE),
            OpcodeKind::Call if OPCODE == 0x8D => {
                let target = self.relative();
                self.idle(2);
                self.call(target);
            }
            OpcodeKind::Call => {
                let target = self.address(OPCODE);
                self.look_ahead();
                self.call(target);
            }
            OpcodeKind::LoadAddress(register) => {
                let address = self.indexed();
                self.idle(1);
                self.cpu.load(register, address);
                if matches!(register, X | Y) {
                    self.cpu.cc.set(ZERO, address == 0);
                }
            }
            OpcodeKind::ModifyAccumulator => {
                if OPCODE & 0x0F == TEST {
                    self.idle(1)
                } else {
                    self.look_ahead()
                }
                let value = if OPCODE < 0x50 { &mut self.cpu.a } else { &mut self.cpu.b };
                *value = self.cpu.cc.modify(OPCODE, *value);
            }
            OpcodeKind::Modify => {
                let address = self.address(OPCODE);
                let value = self.read(address);
                let value = self.cpu.cc.modify(OPCODE, value);
                if OPCODE & 0x0F == TEST {
                    self.idle(2);
                } else {
                    self.look_ahead();
                    self.write(address, value);
                }
            }
            OpcodeKind::Combine => {
                let operand = self.byte_operand(OPCODE);
                let value = if OPCODE < 0xC0 { &mut self.cpu.a } else { &mut self.cpu.b };
                *value = self.cpu.cc.combine(OPCODE, *value, operand);
            }
            OpcodeKind::Store => {
                let address = self.address(OPCODE);
                let value = self.cpu.cc.moved(if OPCODE < 0xC0 { self.cpu.a } else { self.cpu.b });
                self.write(address, value);
            }
            OpcodeKind::AddWord => self.add_word(OPCODE),
            OpcodeKind::SubtractWord => {
                let difference = self.compare_word(OPCODE, D);
                self.cpu.load(D, difference);
            }
            OpcodeKind::CompareWord(register) => _ = self.compare_word(OPCODE, register),
            OpcodeKind::LoadWord(register) => self.load_word(OPCODE, register),
            OpcodeKind::StoreWord(register) => self.store_word(OPCODE, register),
            OpcodeKind::Undefined | OpcodeKind::LongBranch => self.aside(|run| run.stop(0, OPCODE)),
        }
    }

    #[inline(never)]
    fn prefixed(&mut self, prefix: u8) {
        let opcode = self.fetch();
        match OpcodeKind::after(prefix, opcode) {
            OpcodeKind::LongBranch => self.long_branch(self.cpu.cc.allow(opcode)),
            OpcodeKind::SoftwareInterrupt if prefix == PAGE_2 => {
                self.software_interrupt(Vector::SWI2)
            }
            OpcodeKind::SoftwareInterrupt if prefix == PAGE_3 => {
                self.software_interrupt(Vector::SWI3)
            }
            OpcodeKind::CompareWord(register) => _ = self.compare_word(opcode, register),
            OpcodeKind::LoadWord(register) => self.load_word(opcode, register),
            OpcodeKind::StoreWord(register) => self.store_word(opcode, register),
            _ => self.stop(prefix, opcode),
        }
    }

    #[inline(always)]
    fn special<const OPCODE: u8>(&mut self) {
        let stack = if OPCODE & 2 == 0 { S } else { U };
        match OPCODE {
            0x13 => {
                self.look_ahead();
                self.pass(1);
                self.cpu.activity = Activity::Synchronising;
                self.settle();
            }
            0x16 => self.long_branch(true),
            0x17 => {
                let offset = self.fetch_word();
                self.idle(3);
                self.call(self.cpu.pc.wrapping_add(offset));
            }
            0x19 => {
                self.look_ahead();
                self.cpu.a = self.cpu.cc.decimal_adjust(self.cpu.a);
            }
            0x1A => {
                self.cpu.cc.0 |= self.fetch();
                self.look_ahead();
            }
            0x1C => {
                self.cpu.cc.0 &= self.fetch();
                self.look_ahead();
            }
            0x1D => {
                self.look_ahead();
                let extended = i16::from(self.cpu.b.cast_signed()).cast_unsigned();
                self.cpu.cc.note_word(extended);
                self.cpu.load(D, extended);
            }
            0x1E => {
                let pair = self.fetch();
                let (first, second) = (self.cpu.get(pair >> 4), self.cpu.get(pair & 0x0F));
                self.cpu.load(pair & 0x0F, first);
                self.cpu.load(pair >> 4, second);
                self.idle(6);
            }
            0x1F => {
                let pair = self.fetch();
                self.cpu.load(pair & 0x0F, self.cpu.get(pair >> 4));
                self.idle(4);
            }
            0x34 | 0x36 => {
                let set = self.fetch();
                self.idle(2);
                self.touch(stack);
                self.push(stack, set);
            }
            0x35 | 0x37 => {
                let set = self.fetch();
                self.idle(2);
                self.pull(stack, set);
                self.touch(stack);
            }
            0x39 => {
                self.look_ahead();
                self.pull(S, RETURN_ADDRESS);
                self.touch(S);
            }
            0x3A => {
                self.look_ahead();
                self.idle(1);
                self.cpu.load(X, self.cpu.get(X).wrapping_add(self.cpu.b.into()));
            }
            0x3B => self.aside(|run| run.return_from_interrupt()),
            0x3C => {
                self.cpu.cc.0 &= self.fetch();
                self.aside(|run| run.save_state(true));
                self.cpu.activity = Activity::Waiting;
                self.settle();
            }
            0x3D => {
                self.look_ahead();
                self.idle(9);
                let product = u16::from(self.cpu.a) * u16::from(self.cpu.b);
                self.cpu.load(D, product);
                self.cpu.cc.set(ZERO, product == 0);
                self.cpu.cc.set(CARRY, product & 0x80 != 0);
            }
            // NOP
            _ => self.look_ahead(),
        }
    }

    #[cold]
    fn stop(&mut self, prefix: u8, opcode: u8) {
        self.cpu.pc = self.cpu.pc.wrapping_sub(1 + u16::from(prefix != 0));
        self.cpu.activity = Activity::Stopped(u16::from_be_bytes([prefix, opcode]));
        self.settle();
    }

    fn software_interrupt(&mut self, vector: Vector) {
        self.save_state(true);
        self.follow(vector);
    }

    #[inline(always)]
    fn long_branch(&mut self, taken: bool) {
        let offset = self.fetch_word();
        self.idle(1);
        if taken {
            self.idle(1);
            self.cpu.pc = self.cpu.pc.wrapping_add(offset);
        }
    }

    #[inline(always)]
    fn call(&mut self, target: u16) {
        self.idle(1);
        self.push(S, RETURN_ADDRESS);
        self.cpu.pc = target;
    }

    #[inline(always)]
    fn load_word(&mut self, opcode: u8, register: u8) {
        let value = self.word_operand(opcode);
        self.cpu.cc.moved_word(value);
        self.cpu.load(register, value);
    }

    #[inline(always)]
    fn store_word(&mut self, opcode: u8, register: u8) {
        let address = self.address(opcode);
        let value = self.cpu.get(register);
        self.cpu.cc.moved_word(value);
        self.write_word(address, value);
    }

    #[inline(always)]
    fn add_word(&mut self, opcode: u8) {
        let (right, left) = (self.word_operand(opcode), self.cpu.get(D));
        self.look_ahead();
        let (sum, carry) = left.overflowing_add(right);
        self.cpu.cc.set(OVERFLOW, (left ^ sum) & (right ^ sum) >= 0x8000);
        self.cpu.cc.set(CARRY, carry);
        self.cpu.cc.note_word(sum);
        self.cpu.load(D, sum);
    }

    /// Returns the difference.
    #[inline(always)]
    fn compare_word(&mut self, opcode: u8, register: u8) -> u16 {
        let (right, left) = (self.word_operand(opcode), self.cpu.get(register));
        self.look_ahead();
        let (difference, borrow) = left.overflowing_sub(right);
        self.cpu.cc.set(OVERFLOW, (left ^ right) & (left ^ difference) >= 0x8000);
        self.cpu.cc.set(CARRY, borrow);
        self.cpu.cc.note_word(difference)
    }
}
