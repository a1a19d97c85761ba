//! A cache of threads translated into traces, which changes nothing but the speed.
//!
//! A trace is the likely path from one address onwards, through calls, returns, jumps and loops.
//! It makes the same reads and writes of data as the interpreter, those below the stack pointers
//! included. It saves reading the threads and code fields, so those bytes are watched, and a write
//! to one of them empties the cache before the next word.

mod code;
mod operation;
mod room;
#[cfg(test)]
mod tests;
mod translate;

use super::{Engine, Stop};
use crate::ips::memory::Memory;
use code::{Code, Registers};

/// The most words in a trace. The last words of a run are interpreted, so that it ends on time.
const LONGEST_TRACE: u16 = 128;
/// Bounds the depth of calls in a build that does not turn them into jumps.
const MOST_WORDS_AT_ONCE: u64 = 2048;
/// Once the cache is emptied, this many words are interpreted for each that had been translated.
/// That bounds what translating costs a guest that keeps changing its code.
const REST_PER_WORD: u64 = 32;
const SHORTEST_REST: u64 = 2048;
/// A run shorter than this would not earn back the setting up of the cache.
const FIRST_REST: u64 = 1_000_000;
/// A run starts wherever the last one ended. For so many words it looks for a trace to join, and
/// makes none, or in time there would be one for every address.
const LONGEST_APPROACH: u64 = 64;

pub struct Cache {
    code: Option<Code>,
    words_translated: u64,
    /// Words to interpret before the next translation. While there are any, there is no trace.
    rest: u64,
}

impl Cache {
    fn empty(&mut self, memory: &mut Memory) {
        self.code.iter_mut().for_each(Code::clear);
        memory.contents_mut().watch.reset();
        self.rest = SHORTEST_REST + REST_PER_WORD * std::mem::take(&mut self.words_translated);
    }
}

impl Default for Cache {
    fn default() -> Self {
        Self { code: None, words_translated: 0, rest: FIRST_REST }
    }
}

/// A copy starts empty, which keeps a machine cheap to clone.
impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Engine {
    /// Runs for `words` words, and returns the time taken in words. A primitive that loops is
    /// charged by its work, so the time can pass `words` a little.
    pub fn run(&mut self, memory: &mut Memory, words: u64) -> (u64, Stop) {
        let mut used = 0;
        while used < words {
            let left = words - used;
            let (count, stop) = if self.cache.rest > 0 {
                let ran = self.interpret::<false>(memory, left.min(self.cache.rest));
                self.cache.rest = self.cache.rest.saturating_sub(ran.0);
                ran
            } else if left < LONGEST_TRACE.into() {
                self.interpret::<true>(memory, left)
            } else {
                self.advance(memory, left, used >= LONGEST_APPROACH)
            };
            used += count;
            if stop != Stop::OutOfWords {
                return (used, stop);
            }
        }
        (used, Stop::OutOfWords)
    }

    /// Takes the next step that the cache calls for, which need not run any word.
    fn advance(&mut self, memory: &mut Memory, words: u64, may_translate: bool) -> (u64, Stop) {
        let cache = &mut self.cache;
        let code = cache.code.get_or_insert_with(|| {
            memory.contents_mut().watch.reset();
            Code::new()
        });
        let has_tripped = memory.contents_mut().watch.has_tripped();
        if has_tripped || code.is_full() || !room::holds(self.stack, self.return_stack) {
            cache.empty(memory);
            return (0, Stop::OutOfWords);
        }
        if may_translate && !code.has_trace_at(self.pseudo_pc) {
            let (steps, length) = translate::trace_from(memory, self.pseudo_pc);
            code.add(self.pseudo_pc, &steps);
            cache.words_translated += length;
        }
        let allowed = words.min(MOST_WORDS_AT_ONCE) as u16;
        let start = Registers {
            pseudo_pc: self.pseudo_pc,
            stack: self.stack,
            return_stack: self.return_stack,
            words_left: allowed,
        };
        let end = code.run(memory.contents_mut(), start);
        (self.pseudo_pc, self.stack, self.return_stack) =
            (end.pseudo_pc, end.stack, end.return_stack);
        match allowed - end.words_left {
            // No trace starts here, or none can do the first word.
            0 => self.interpret::<true>(memory, 1),
            used => (used.into(), Stop::OutOfWords),
        }
    }
}
