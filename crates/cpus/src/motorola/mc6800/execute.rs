//! The 6800's instructions and interrupts, cycle by cycle. In the cycles that only `pass`, VMA is
//! low.

use super::kind::OpcodeKind;
use super::state::{Activity, Mc6800, UNUSED_FLAGS};
use crate::Bus;
use crate::motorola::cycles::{Addressing, Run};
use crate::motorola::flags::{CARRY, Flags, IRQ_MASK, NEGATIVE, OVERFLOW, ZERO};

pub const IRQ_VECTOR: u16 = 0xFFF8;
const SWI_VECTOR: u16 = 0xFFFA;
pub const NMI_VECTOR: u16 = 0xFFFC;
pub const RESET_VECTOR: u16 = 0xFFFE;

impl<B: Bus> Run<'_, Mc6800, B> {
    pub fn interrupt(&mut self, vector: u16) {
        if self.cpu.activity == Activity::Waiting {
            self.pass(1);
        } else {
            self.look_ahead();
            self.look_ahead();
            self.push_registers();
        }
        self.pass(1);
        if vector == IRQ_VECTOR {
            self.acknowledge_interrupt();
        }
        self.follow(vector);
    }

    pub fn follow(&mut self, vector: u16) {
        self.cpu.activity = Activity::Running;
        self.cpu.cc.set(IRQ_MASK, true);
        self.cpu.pc = self.read_word(vector);
    }

    // All opcodes in one function run fastest, but take twice as long to build.
    #[cfg_attr(not(quick_build), inline(always))]
    #[cfg_attr(quick_build, inline(never))]
    pub fn execute<const OPCODE: u8>(&mut self) {
        match const { OpcodeKind::of(OPCODE) } {
            OpcodeKind::Undefined => {
                self.cpu.pc = self.cpu.pc.wrapping_sub(1);
                self.cpu.activity = Activity::Stopped(OPCODE);
                self.settle();
            }
            OpcodeKind::Branch => {
                let target = self.relative();
                self.pass(2);
                if self.cpu.cc.allow(OPCODE) {
                    self.cpu.pc = target;
                }
            }
            OpcodeKind::Inherent => {
                self.look_ahead();
                self.inherent::<OPCODE>();
            }
            OpcodeKind::Jump => self.cpu.pc = self.address(OPCODE),
            OpcodeKind::Modify => {
                let address = self.address(OPCODE);
                let value = self.read(address);
                let value = modify(&mut self.cpu.cc, OPCODE, value);
                self.pass(1);
                if OPCODE & 0x0F == 0xD { self.pass(1) } else { self.write(address, value) }
            }
            OpcodeKind::Store => {
                let address = self.address(OPCODE);
                let value = *self.accumulator(OPCODE);
                self.cpu.cc.moved(value);
                self.pass(1);
                self.write(address, value);
            }
            OpcodeKind::CompareIndex => {
                // N and V come from the high bytes alone, and C stays.
                let operand = self.word_operand(OPCODE);
                let mut high = self.cpu.cc;
                high.subtract((self.cpu.x >> 8) as u8, (operand >> 8) as u8, false);
                self.cpu.cc.set(NEGATIVE, high.has(NEGATIVE));
                self.cpu.cc.set(OVERFLOW, high.has(OVERFLOW));
                self.cpu.cc.set(ZERO, self.cpu.x == operand);
            }
            OpcodeKind::Call => self.call(OPCODE),
            OpcodeKind::LoadPointer => {
                let value = self.word_operand(OPCODE);
                *self.pointer(OPCODE) = self.cpu.cc.moved_word(value);
            }
            OpcodeKind::StorePointer => {
                let address = self.address(OPCODE);
                let value = *self.pointer(OPCODE);
                self.cpu.cc.moved_word(value);
                self.pass(1);
                self.write_word(address, value);
            }
            OpcodeKind::Combine => {
                let operand = self.byte_operand(OPCODE);
                let value = *self.accumulator(OPCODE);
                *self.accumulator(OPCODE) = self.cpu.cc.combine(OPCODE, value, operand);
            }
        }
    }

    /// What follows the second cycle, which reads the next opcode in vain.
    #[inline(always)]
    fn inherent<const OPCODE: u8>(&mut self) {
        let cpu = &mut *self.cpu;
        match OPCODE {
            0x06 => self.load_flags(self.cpu.a),
            0x07 => cpu.a = cpu.cc.0,
            0x08 | 0x09 => {
                cpu.x = cpu.x.wrapping_add_signed(if OPCODE == 0x08 { 1 } else { -1 });
                cpu.cc.set(ZERO, cpu.x == 0);
            }
            0x0A | 0x0B => cpu.cc.set(OVERFLOW, OPCODE == 0x0B),
            0x0C | 0x0D => cpu.cc.set(CARRY, OPCODE == 0x0D),
            0x0E => self.load_flags(self.cpu.cc.0 & !IRQ_MASK),
            0x0F => cpu.cc.set(IRQ_MASK, true),
            0x10 => cpu.a = cpu.cc.subtract(cpu.a, cpu.b, false),
            0x11 => _ = cpu.cc.subtract(cpu.a, cpu.b, false),
            0x16 => cpu.b = cpu.cc.moved(cpu.a),
            0x17 => cpu.a = cpu.cc.moved(cpu.b),
            0x19 => cpu.a = cpu.cc.decimal_adjust(cpu.a),
            0x1B => cpu.a = cpu.cc.add(cpu.a, cpu.b, false),
            0x30 => cpu.x = cpu.sp.wrapping_add(1),
            0x31 => cpu.sp = cpu.sp.wrapping_add(1),
            0x32 | 0x33 => {
                self.pass(1);
                let value = self.pull();
                if OPCODE == 0x32 { self.cpu.a = value } else { self.cpu.b = value }
            }
            0x34 => cpu.sp = cpu.sp.wrapping_sub(1),
            0x35 => cpu.sp = cpu.x.wrapping_sub(1),
            0x36 | 0x37 => {
                self.push(if OPCODE == 0x36 { self.cpu.a } else { self.cpu.b });
                self.pass(1);
            }
            0x39 => {
                self.pass(1);
                self.cpu.pc = self.pull_word();
            }
            0x3B => {
                self.pass(1);
                self.cpu.cc = Flags(self.pull() | UNUSED_FLAGS);
                self.cpu.b = self.pull();
                self.cpu.a = self.pull();
                self.cpu.x = self.pull_word();
                self.cpu.pc = self.pull_word();
            }
            0x3E => {
                self.aside(|run| run.push_registers());
                self.cpu.activity = Activity::Waiting;
                self.settle();
            }
            0x3F => self.aside(|run| {
                run.push_registers();
                run.pass(1);
                run.follow(SWI_VECTOR);
            }),
            0x40..=0x4F => cpu.a = modify(&mut cpu.cc, OPCODE, cpu.a),
            0x50..=0x5F => cpu.b = modify(&mut cpu.cc, OPCODE, cpu.b),
            _ => {}
        }
        // X and SP are stepped and copied by way of the address bus.
        if matches!(OPCODE, 0x08 | 0x09 | 0x30 | 0x31 | 0x34 | 0x35) {
            self.pass(2);
        }
    }

    #[inline(always)]
    fn load_flags(&mut self, value: u8) {
        if self.cpu.cc.has(IRQ_MASK) && value & IRQ_MASK == 0 {
            self.cpu.activity = Activity::Unmasking;
            self.settle();
        }
        self.cpu.cc = Flags(value | UNUSED_FLAGS);
    }

    /// `BSR`, and `JSR` indexed and extended.
    #[inline(always)]
    fn call(&mut self, opcode: u8) {
        let target = match opcode {
            0x8D => self.relative(),
            0xAD => self.indexed(),
            _ => self.fetch_word(),
        };
        let extended = opcode == 0xBD;
        if extended {
            _ = self.read(target)
        } else {
            self.pass(1)
        }
        self.push_word(self.cpu.pc);
        self.pass(2);
        if extended {
            _ = self.read(self.cpu.pc.wrapping_sub(1))
        } else {
            self.pass(1)
        }
        self.cpu.pc = target;
    }

    #[inline(always)]
    fn accumulator(&mut self, opcode: u8) -> &mut u8 {
        if opcode < 0xC0 { &mut self.cpu.a } else { &mut self.cpu.b }
    }

    #[inline(always)]
    fn pointer(&mut self, opcode: u8) -> &mut u16 {
        if opcode < 0xC0 { &mut self.cpu.sp } else { &mut self.cpu.x }
    }

    #[inline(always)]
    fn indexed(&mut self) -> u16 {
        u16::from(self.fetch()).wrapping_add(self.cpu.x)
    }

    fn push_registers(&mut self) {
        let Mc6800 { pc, x, a, b, cc, .. } = *self.cpu;
        self.push_word(pc);
        self.push_word(x);
        [a, b, cc.0].into_iter().for_each(|value| self.push(value));
    }

    #[inline(always)]
    fn push(&mut self, value: u8) {
        self.write(self.cpu.sp, value);
        self.cpu.sp = self.cpu.sp.wrapping_sub(1);
    }

    #[inline(always)]
    fn push_word(&mut self, value: u16) {
        self.push(value as u8);
        self.push((value >> 8) as u8);
    }

    #[inline(always)]
    fn pull(&mut self) -> u8 {
        self.cpu.sp = self.cpu.sp.wrapping_add(1);
        self.read(self.cpu.sp)
    }

    #[inline(always)]
    fn pull_word(&mut self) -> u16 {
        u16::from_be_bytes([self.pull(), self.pull()])
    }
}

impl Addressing for Mc6800 {
    #[inline(always)]
    fn pc(&mut self) -> &mut u16 {
        &mut self.pc
    }

    #[inline(always)]
    fn address<B: Bus>(run: &mut Run<Self, B>, opcode: u8) -> u16 {
        match opcode & 0x30 {
            0x10 => run.fetch().into(),
            0x20 => {
                let address = run.indexed();
                run.pass(2);
                address
            }
            _ => run.fetch_word(),
        }
    }
}

/// Unlike the 6809's, the right shifts set V and `TST` clears C.
#[inline(always)]
fn modify(flags: &mut Flags, opcode: u8, value: u8) -> u8 {
    let result = flags.modify(opcode, value);
    match opcode & 0x0F {
        0x4..=0x7 => flags.set(OVERFLOW, flags.has(NEGATIVE) != flags.has(CARRY)),
        0xD => flags.set(CARRY, false),
        _ => {}
    }
    result
}
