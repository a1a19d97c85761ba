//! A delay loop, whose passes can be worked out instead of run.

use crate::arm::execute::BRANCH_CYCLES;
use crate::arm::registers::{Reg, Registers};

/// `SUBS R0,R0,#1`
const DECREMENT: u32 = 0xE250_0001;
/// `BGT` and `BNE` to the instruction before.
const BRANCHES_BACK: [u32; 2] = [0xCAFF_FFFD, 0x1AFF_FFFD];

#[derive(Clone, Copy)]
pub struct Countdown {
    counter: Reg,
    cycles_a_pass: i64,
}

impl Countdown {
    /// `wait` is for the fetch of each of the two instructions.
    pub fn of([first, second]: [u32; 2], wait: u64) -> Option<Self> {
        let counter = Reg::ALL[first as usize >> 12 & 15];
        let decrement = DECREMENT | (counter as u32 * 0x1_1000);
        let cycles_a_pass = i64::from(1 + BRANCH_CYCLES) + 2 * wait.cast_signed();
        (first == decrement && counter != Reg::PC && BRANCHES_BACK.contains(&second))
            .then_some(Self { counter, cycles_a_pass })
    }

    /// Returns the cycles skipped, which are fewer than `cycles`. So one more pass starts, and sets
    /// the flags.
    pub fn skip(self, r: &mut Registers, cycles: i64) -> i64 {
        let passes = i64::from(r[self.counter].cast_signed()) - 1;
        let passes = passes.min((cycles - 1) / self.cycles_a_pass).max(0);
        r[self.counter] -= passes as u32;
        passes * self.cycles_a_pass
    }
}
