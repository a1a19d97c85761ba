//! An engine: IPS's three pointers, and the means to run the words that they lead to.

use super::cells::Cells;
use super::field_words::Typing;
use super::interpreter::{self, Watched};
use super::stop::Stop;
use super::trace::Cache;
use ipsemu_base::ips::Pointers;

/// What sets one virtual computer apart from the other, besides its memory.
pub trait VirtualComputer: Cells + Sized {
    /// The pointers at power-on.
    fn start(memory: &mut Self) -> Pointers;

    /// Executes a word that does not take constant time, and returns the extra time that it took.
    fn finish(inner: &mut Watched<Self>, typing: &mut Typing, code_field: u32)
    -> Result<u64, Stop>;
}

pub struct Engine<M: VirtualComputer> {
    pub pointers: Pointers,
    pub typing: Typing,
    pub(super) cache: Cache<M>,
}

impl<M: VirtualComputer> Engine<M> {
    pub fn power_on(memory: &mut M) -> Self {
        Self::resume(M::start(memory), Typing::default())
    }

    pub fn resume(pointers: Pointers, typing: Typing) -> Self {
        Self { pointers, typing, cache: Cache::default() }
    }

    /// Runs for `words` words, and returns the time taken in words. A primitive that loops is
    /// charged by its work, so the time can pass `words` a little.
    pub fn run(&mut self, memory: &mut M, words: u64) -> (u64, Stop) {
        self.cache.run(&mut self.pointers, memory, words, &mut |inner, code_field| {
            M::finish(inner, &mut self.typing, code_field)
        })
    }

    pub fn pop(&mut self, memory: &mut M) -> Result<u32, M::Error> {
        interpreter::with::<true, M, _>(&mut self.pointers, memory, |inner| inner.pop())
    }

    pub fn push(&mut self, memory: &mut M, value: u32) -> Result<(), M::Error> {
        interpreter::with::<true, M, _>(&mut self.pointers, memory, |inner| inner.push(value))
    }
}

/// A copy starts with no traces, which keeps a machine cheap to clone.
impl<M: VirtualComputer> Clone for Engine<M> {
    fn clone(&self) -> Self {
        Self::resume(self.pointers, self.typing)
    }
}
