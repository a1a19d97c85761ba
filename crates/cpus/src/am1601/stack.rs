//! One of the two stacks: sixteen cells on the chip, and the rest spilled to memory.

use super::transfer::{read_word, write_word};
use crate::Bus;

pub const ON_CHIP: u16 = 16;
/// What the counter holds after an underflow.
const BELOW_EMPTY: u16 = 0xFFFF;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SpillingStack {
    /// The part shifts its cells. A ring does the same without moving them.
    pub(super) ring: [u16; ON_CHIP as usize],
    pub(super) top: u8,
    /// PSC or RSC.
    pub counter: u16,
    /// PSP or RSP: where the next cell will be spilled.
    pub pointer: u16,
}

impl SpillingStack {
    #[inline(always)]
    fn slot(&self, depth: u16) -> usize {
        usize::from((u16::from(self.top) + depth) % ON_CHIP)
    }

    /// P0 or R0 at depth 0, up to P15 or R15. The counter is not consulted.
    #[inline(always)]
    pub fn get(&self, depth: u16) -> u16 {
        self.ring[self.slot(depth)]
    }

    #[inline(always)]
    pub fn set(&mut self, depth: u16, value: u16) {
        self.ring[self.slot(depth)] = value;
    }

    #[inline(always)]
    pub fn push(&mut self, bus: &mut impl Bus, value: u16) {
        if (ON_CHIP..BELOW_EMPTY).contains(&self.counter) {
            write_word(bus, self.pointer, self.get(ON_CHIP - 1));
            self.pointer = self.pointer.wrapping_sub(2);
        }
        self.top = self.slot(ON_CHIP - 1) as u8;
        self.set(0, value);
        self.counter = self.counter.wrapping_add(1);
    }

    /// `None` is an underflow, which moves only the counter.
    #[inline(always)]
    pub fn pop(&mut self, bus: &mut impl Bus) -> Option<u16> {
        self.counter = self.counter.wrapping_sub(1);
        let deepest = match self.counter {
            0..ON_CHIP => self.get(ON_CHIP - 1),
            BELOW_EMPTY => return None,
            _ => {
                self.pointer = self.pointer.wrapping_add(2);
                read_word(bus, self.pointer)
            }
        };
        let value = self.get(0);
        self.set(0, deepest);
        self.top = self.slot(1) as u8;
        Some(value)
    }

    /// Every cell that the counter counts, bottom first. `None` after an underflow.
    pub fn cells(&self, peek: &dyn Fn(u16) -> u8) -> Option<Vec<u16>> {
        let cell = |depth: u16| match depth.checked_sub(ON_CHIP) {
            None => self.get(depth),
            Some(spilled) => {
                let at = self.pointer.wrapping_add((spilled + 1).wrapping_mul(2));
                u16::from_le_bytes([peek(at), peek(at.wrapping_add(1))])
            }
        };
        (self.counter != BELOW_EMPTY).then(|| (0..self.counter).rev().map(cell).collect())
    }
}
