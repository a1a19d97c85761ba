//! The inner interpreter, word by word.

use super::inner::{Anywhere, Inner};
use super::{Engine, Stop, cordic};
use crate::ips::memory::Memory;
use crate::ips::primitives::*;

/// Enough to empty a stack that fills the memory.
const LONGEST_EXECUTE_RUN: u32 = 0x8000;

impl Engine {
    /// [`Self::run`] without traces. `WATCH_PUSHES` can be false only while there are none.
    pub(super) fn interpret<const WATCH_PUSHES: bool>(
        &mut self,
        memory: &mut Memory,
        words: u64,
    ) -> (u64, Stop) {
        let mut used = 0;
        while used < words {
            let (count, unfinished) = self.run_simple::<WATCH_PUSHES>(memory, words - used);
            used += count;
            match unfinished.map(|code_field| self.finish(memory, code_field)) {
                Some(Ok(extra)) => used += extra,
                Some(Err(stop)) => return (used, stop),
                None => {}
            }
        }
        (used, Stop::OutOfWords)
    }

    fn inner<'a, const WATCH_PUSHES: bool>(
        &self,
        memory: &'a mut Memory,
    ) -> Inner<'a, Anywhere<WATCH_PUSHES>> {
        Inner {
            memory: memory.contents_mut(),
            pseudo_pc: self.pseudo_pc,
            stack: Anywhere(self.stack),
            return_stack: Anywhere(self.return_stack),
        }
    }

    fn store<const WATCH_PUSHES: bool>(&mut self, inner: &Inner<Anywhere<WATCH_PUSHES>>) {
        (self.pseudo_pc, self.stack, self.return_stack) =
            (inner.pseudo_pc, inner.stack.0, inner.return_stack.0);
    }

    /// Stops early at a word that [`Inner`] cannot execute, and returns its code field.
    #[inline(never)]
    fn run_simple<const WATCH_PUSHES: bool>(
        &mut self,
        memory: &mut Memory,
        words: u64,
    ) -> (u64, Option<u16>) {
        let mut inner = self.inner::<WATCH_PUSHES>(memory);
        let (mut left, mut unfinished) = (words, None);
        while left > 0 {
            left -= 1;
            let code_field = inner.operand();
            if !inner.execute(inner.cell(code_field), code_field.wrapping_add(2)) {
                unfinished = Some(code_field);
                break;
            }
        }
        self.store(&inner);
        (words - left, unfinished)
    }

    /// Executes any one word, and returns the extra time that it took.
    fn finish(&mut self, memory: &mut Memory, mut code_field: u16) -> Result<u64, Stop> {
        let mut hops = 0;
        while memory.cell(code_field) == EXECUTE {
            code_field = self.pop(memory);
            hops += 1;
            if hops > LONGEST_EXECUTE_RUN {
                return Err(Stop::Endless("$TUE executes itself without end"));
            }
        }
        let index = memory.cell(code_field);
        let extra = match index {
            SET_STACK => {
                self.stack = self.inner::<true>(memory).pop();
                0
            }
            SET_CURSOR => {
                self.cursor = self.pop(memory) & 0x3FF;
                0
            }
            TO_POLAR | ROTATE_VECTOR => {
                let [angle, x, y, _] = self.take(memory);
                let results = if index == TO_POLAR { cordic::to_polar } else { cordic::rotate };
                self.give(memory, &results(angle, x, y));
                cordic::STEPS as u64
            }
            MOVE | COMPARE_FIELDS | HASH | SEARCH | SCAN | CRC => {
                self.work_on_text(memory, index)?
            }
            _ => {
                let mut inner = self.inner::<true>(memory);
                if !inner.execute(index, code_field.wrapping_add(2)) {
                    return Err(Stop::Foreign { index, code_field });
                }
                self.store(&inner);
                0
            }
        };
        Ok(extra + u64::from(hops))
    }
}
