//! A cache of threads translated into traces, which changes nothing but the speed.
//!
//! A trace is the likely path from one address onwards, through calls, returns, jumps and loops.
//! It makes the same reads and writes of data as the interpreter, those below the stack pointers
//! included. It saves reading the threads and code fields, so those bytes are watched, and a write
//! to one of them empties the cache before the next word.

mod code;
mod operation;
mod room;
mod tables;
#[cfg(test)]
mod tests;
mod translate;

use super::cells::Cells;
use super::interpreter::Watched;
use super::stop::Stop;
use crate::interpreter::interpret;
use code::Code;
use ipsemu_base::ips::Pointers;
use tables::LONGEST_TRACE;

/// Bounds the depth of calls in a build that does not turn them into jumps.
const MOST_WORDS_AT_ONCE: u64 = 2048;
/// Once the cache is emptied, this many words are interpreted for each that had been translated.
/// That bounds what translating costs a guest that keeps changing its code.
const REST_PER_WORD: u64 = 32;
const SHORTEST_REST: u64 = 2048;
/// A run shorter than this would not earn back the setting up of the cache.
const FIRST_REST: u64 = 5_000;
/// A run starts wherever the last one ended. For so many words it looks for a trace to join, and
/// makes none, or in time there would be one for every address.
const LONGEST_APPROACH: u64 = 64;

pub struct Cache<M: Cells> {
    code: Option<Code<M>>,
    words_translated: u64,
    /// Words to interpret before the next translation. While there are any, there is no trace.
    rest: u64,
}

impl<M: Cells> Default for Cache<M> {
    fn default() -> Self {
        Self { code: None, words_translated: 0, rest: FIRST_REST }
    }
}

impl<M: Cells> Cache<M> {
    /// [`interpret`], but faster.
    pub fn run(
        &mut self,
        registers: &mut Pointers,
        memory: &mut M,
        words: u64,
        finish: &mut impl FnMut(&mut Watched<M>, u32) -> Result<u64, Stop>,
    ) -> (u64, Stop) {
        // In WebAssembly a trace's jumps become calls, and it is slower than the interpreter.
        if cfg!(target_family = "wasm") {
            return interpret::<false, M>(registers, memory, words, finish);
        }
        let (mut used, mut is_stalled) = (0, false);
        while used < words {
            let left = words - used;
            let (count, stop) = if self.rest > 0 {
                let ran = interpret::<false, M>(registers, memory, left.min(self.rest), finish);
                self.rest = self.rest.saturating_sub(ran.0);
                ran
            } else if left < LONGEST_TRACE.into() {
                interpret::<true, M>(registers, memory, left, finish)
            } else if std::mem::take(&mut is_stalled) {
                interpret::<true, M>(registers, memory, 1, finish)
            } else {
                let count = self.advance(registers, memory, left, used >= LONGEST_APPROACH);
                // No trace starts here, or the one that does has given up at its first word.
                is_stalled = count == 0 || self.has_stopped_at_trace(registers, count, left);
                (count, Stop::OutOfWords)
            };
            used += count;
            if stop != Stop::OutOfWords {
                return (used, stop);
            }
        }
        (used, Stop::OutOfWords)
    }

    /// Takes the next step that the cache calls for, and returns how many words that has run.
    fn advance(
        &mut self,
        registers: &mut Pointers,
        memory: &mut M,
        words: u64,
        may_translate: bool,
    ) -> u64 {
        let code = self.code.get_or_insert_with(|| {
            memory.watch().reset();
            Code::new()
        });
        if memory.watch().has_tripped() || code.is_full() || !room::holds(memory, registers) {
            self.empty(memory);
            return 0;
        }
        if may_translate && code.lacks_trace_at(registers.pseudo_pc) {
            let (steps, length) = translate::trace_from(memory, registers.pseudo_pc);
            code.add(registers.pseudo_pc, &steps);
            self.words_translated += length;
        }
        code.run(memory, registers, words.min(MOST_WORDS_AT_ONCE) as usize) as u64
    }

    /// Whether a run that was offered `words` has ended early, though it could have gone on with a trace.
    fn has_stopped_at_trace(&self, registers: &Pointers, count: u64, words: u64) -> bool {
        count + u64::from(LONGEST_TRACE) <= words.min(MOST_WORDS_AT_ONCE)
            && self.code.as_ref().is_some_and(|code| !code.lacks_trace_at(registers.pseudo_pc))
    }

    fn empty(&mut self, memory: &mut M) {
        self.code.iter_mut().for_each(Code::clear);
        memory.watch().reset();
        self.rest = SHORTEST_REST + REST_PER_WORD * std::mem::take(&mut self.words_translated);
    }
}
