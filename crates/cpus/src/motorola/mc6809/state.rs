//! What a 6809 holds between two instructions.

use crate::motorola::flags::{Flags, IRQ_MASK};
use crate::motorola::requests::{FIRQ, IRQ, NMI, Requests};

pub const FIRQ_MASK: u8 = 0x40;
/// Set in the condition codes on the stack if all registers are there.
pub const ENTIRE: u8 = 0x80;

/// Registers by their numbers in `TFR` and `EXG`.
pub const D: u8 = 0;
pub const X: u8 = 1;
pub const Y: u8 = 2;
pub const U: u8 = 3;
pub const S: u8 = 4;
pub const PC: u8 = 5;
pub const A: u8 = 8;
pub const B: u8 = 9;
pub const CC: u8 = 10;
pub const DP: u8 = 11;
pub const NAMES: [&str; 16] =
    ["D", "X", "Y", "U", "S", "PC", "?", "?", "A", "B", "CC", "DP", "?", "?", "?", "?"];

/// The register for a bit of the postbyte of a push or pull on `stack`.
#[inline(always)]
pub fn stacked(stack: u8, bit: u32) -> u8 {
    [CC, A, B, DP, X, Y, if stack == S { U } else { S }, PC][bit as usize]
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mc6809 {
    pub(super) pc: u16,
    /// X, Y, U and S.
    pub(super) pointers: [u16; 4],
    pub(super) a: u8,
    pub(super) b: u8,
    pub(super) dp: u8,
    pub(super) cc: Flags,
    /// After a reset NMI is ignored until S has been loaded.
    pub(super) nmi_armed: bool,
    pub(super) activity: Activity,
    pub(super) requests: Requests,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Running,
    /// In `CWAI`, with the registers on the stack.
    Waiting,
    /// In `SYNC`.
    Synchronising,
    /// Until a reset, by this undefined opcode at `pc`. The high byte is its prefix.
    Stopped(u16),
}

/// At power-on. It needs a reset to find its program.
impl Default for Mc6809 {
    fn default() -> Self {
        Self {
            pc: 0,
            pointers: [0; 4],
            a: 0,
            b: 0,
            dp: 0,
            cc: Flags(IRQ_MASK | FIRQ_MASK),
            nmi_armed: false,
            activity: Activity::Running,
            requests: Requests::default(),
        }
    }
}

impl Mc6809 {
    /// Where a register has no bits, they read as 1.
    #[inline(always)]
    pub(super) fn get(&self, number: u8) -> u16 {
        let padded = |byte| u16::from_be_bytes([0xFF, byte]);
        match number {
            D => u16::from_be_bytes([self.a, self.b]),
            X..=S => self.pointers[usize::from(number - X)],
            PC => self.pc,
            A => padded(self.a),
            B => padded(self.b),
            CC => padded(self.cc.0),
            DP => padded(self.dp),
            _ => 0xFFFF,
        }
    }

    #[inline(always)]
    pub(in crate::motorola) fn load(&mut self, number: u8, value: u16) {
        match number {
            D => [self.a, self.b] = value.to_be_bytes(),
            X..=S => {
                self.pointers[usize::from(number - X)] = value;
                self.nmi_armed |= number == S;
            }
            PC => self.pc = value,
            A => self.a = value as u8,
            B => self.b = value as u8,
            CC => self.cc.0 = value as u8,
            DP => self.dp = value as u8,
            _ => {}
        }
    }

    /// The lines that interrupt now.
    pub(super) fn due(&self) -> u8 {
        let unless = |masked, line| if masked { 0 } else { line };
        let unmasked = unless(!self.nmi_armed, NMI)
            | unless(self.cc.has(FIRQ_MASK), FIRQ)
            | unless(self.cc.has(IRQ_MASK), IRQ);
        self.requests.seen & unmasked
    }
}
