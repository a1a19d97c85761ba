//! Pushing and pulling on S and U.

use super::state::{A, Mc6809, X, stacked};
use crate::Bus;
use crate::motorola::cycles::Run;

/// Sets of registers, as in the postbyte of `PSHS`.
pub const FLAGS: u8 = 0x01;
pub const RETURN_ADDRESS: u8 = 0x80;
pub const EVERYTHING: u8 = 0xFF;

impl<B: Bus> Run<'_, Mc6809, B> {
    #[inline(always)]
    pub fn push(&mut self, stack: u8, mut set: u8) {
        let mut top = self.cpu.get(stack);
        while let Some(bit) = set.checked_ilog2() {
            set ^= 1 << bit;
            let register = stacked(stack, bit);
            let [high, low] = self.cpu.get(register).to_be_bytes();
            top = top.wrapping_sub(1);
            self.write(top, low);
            if register < A {
                top = top.wrapping_sub(1);
                self.write(top, high);
            }
        }
        self.cpu.pointers[usize::from(stack - X)] = top;
    }

    #[inline(always)]
    pub fn pull(&mut self, stack: u8, mut set: u8) {
        let mut top = self.cpu.get(stack);
        while set != 0 {
            let register = stacked(stack, set.trailing_zeros());
            set &= set - 1;
            let wide = register < A;
            let value = if wide { self.read_word(top) } else { self.read(top).into() };
            top = top.wrapping_add(1 + u16::from(wide));
            self.cpu.load(register, value);
        }
        self.cpu.pointers[usize::from(stack - X)] = top;
    }

    /// Reads the top of a stack in vain.
    #[inline(always)]
    pub fn touch(&mut self, stack: u8) {
        self.read(self.cpu.get(stack));
    }
}
