//! The 6809's interrupts.

use super::push_pull::{EVERYTHING, FLAGS, RETURN_ADDRESS};
use super::state::{Activity, ENTIRE, FIRQ_MASK, Mc6809, S};
use crate::Bus;
use crate::motorola::cycles::Run;
use crate::motorola::flags::IRQ_MASK;

/// A vector's address, and the masks that are set on the way through it.
#[derive(Clone, Copy, PartialEq)]
pub struct Vector(pub u16, u8);

impl Vector {
    pub const SWI3: Self = Self(0xFFF2, 0);
    pub const SWI2: Self = Self(0xFFF4, 0);
    pub const FIRQ: Self = Self(0xFFF6, IRQ_MASK | FIRQ_MASK);
    pub const IRQ: Self = Self(0xFFF8, IRQ_MASK);
    pub const SWI: Self = Self(0xFFFA, IRQ_MASK | FIRQ_MASK);
    pub const NMI: Self = Self(0xFFFC, IRQ_MASK | FIRQ_MASK);
    pub const RESET: Self = Self(0xFFFE, IRQ_MASK | FIRQ_MASK);
}

impl<B: Bus> Run<'_, Mc6809, B> {
    pub fn interrupt(&mut self, vector: Vector) {
        if self.cpu.activity == Activity::Running {
            self.look_ahead();
            self.save_state(vector != Vector::FIRQ);
        }
        if vector == Vector::IRQ {
            self.acknowledge_interrupt();
        }
        self.follow(vector);
    }

    /// The cycles between the opcode and the vector.
    pub fn save_state(&mut self, entire: bool) {
        self.look_ahead();
        self.idle(1);
        self.cpu.cc.set(ENTIRE, entire);
        self.push(S, if entire { EVERYTHING } else { RETURN_ADDRESS | FLAGS });
        self.idle(1);
    }

    pub fn follow(&mut self, Vector(address, masks): Vector) {
        self.cpu.activity = Activity::Running;
        self.cpu.cc.set(masks, true);
        self.cpu.pc = self.read_word(address);
        self.idle(1);
    }

    pub fn return_from_interrupt(&mut self) {
        self.look_ahead();
        self.pull(S, FLAGS);
        self.pull(S, if self.cpu.cc.has(ENTIRE) { EVERYTHING - FLAGS } else { RETURN_ADDRESS });
        self.touch(S);
    }
}
