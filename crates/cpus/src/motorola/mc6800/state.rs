//! What a 6800 holds between two instructions.

use crate::motorola::flags::{Flags, IRQ_MASK};
use crate::motorola::requests::{IRQ, NMI, Requests};

/// The two bits of the condition codes that always read as 1.
pub const UNUSED_FLAGS: u8 = 0xC0;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mc6800 {
    pub(in crate::motorola) pc: u16,
    pub(in crate::motorola) sp: u16,
    pub(in crate::motorola) x: u16,
    pub(in crate::motorola) a: u8,
    pub(in crate::motorola) b: u8,
    pub(in crate::motorola) cc: Flags,
    pub(super) activity: Activity,
    pub(super) requests: Requests,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Running,
    /// `CLI` or `TAP` has just cleared the mask, which holds for one more instruction.
    Unmasking,
    /// In `WAI`, with the registers on the stack.
    Waiting,
    /// Until a reset, by this undefined opcode at `pc`.
    Stopped(u8),
}

/// At power-on. It needs a reset to find its program.
impl Default for Mc6800 {
    fn default() -> Self {
        Self {
            pc: 0,
            sp: 0,
            x: 0,
            a: 0,
            b: 0,
            cc: Flags(UNUSED_FLAGS | IRQ_MASK),
            activity: Activity::Running,
            requests: Requests::default(),
        }
    }
}

impl Mc6800 {
    /// The lines that interrupt now.
    pub(super) fn due(&self) -> u8 {
        let masked = self.cc.has(IRQ_MASK) || self.activity == Activity::Unmasking;
        self.requests.seen & if masked { NMI } else { NMI | IRQ }
    }
}
