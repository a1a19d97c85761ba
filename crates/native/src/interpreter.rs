//! The inner interpreter, word by word.

use super::cells::Cells;
use super::inner::{Anywhere, Inner};
use super::stop::Stop;
use ipsemu_base::ips::Pointers;

/// The registers in use by a primitive that can do anything.
pub type Watched<'a, M> = Inner<'a, M, Anywhere<true>>;

/// Lets `work` use the pointers and the memory as a primitive does. `WATCH_PUSHES` can be false
/// only while there are no traces.
#[inline(always)]
pub fn with<const WATCH_PUSHES: bool, M: Cells, T>(
    pointers: &mut Pointers,
    memory: &mut M,
    work: impl FnOnce(&mut Inner<M, Anywhere<WATCH_PUSHES>>) -> T,
) -> T {
    let mut inner = Inner {
        memory,
        pseudo_pc: M::cut(pointers.pseudo_pc),
        stack: Anywhere(M::cut(pointers.stack)),
        return_stack: Anywhere(M::cut(pointers.return_stack)),
    };
    let result = work(&mut inner);
    (pointers.pseudo_pc, pointers.stack, pointers.return_stack) =
        (inner.pseudo_pc, inner.stack.0, inner.return_stack.0);
    result
}

/// Runs for `words` words, and returns the time taken in words. `finish` is given the code
/// field of each word that does not take constant time, and returns the extra time.
pub fn interpret<const WATCH_PUSHES: bool, M: Cells>(
    pointers: &mut Pointers,
    memory: &mut M,
    words: u64,
    finish: &mut impl FnMut(&mut Watched<M>, u32) -> Result<u64, Stop>,
) -> (u64, Stop) {
    let mut used = 0;
    while used < words {
        let (count, unfinished) = run_simple::<WATCH_PUSHES, M>(pointers, memory, words - used);
        used += count;
        let extra = unfinished.map_err(Into::into).and_then(|code_field| match code_field {
            Some(code_field) => with(pointers, memory, |inner| finish(inner, code_field)),
            None => Ok(0),
        });
        match extra {
            Ok(extra) => used += extra,
            Err(stop) => return (used, stop),
        }
    }
    (used, Stop::OutOfWords)
}

#[inline(never)]
fn run_simple<const WATCH_PUSHES: bool, M: Cells>(
    pointers: &mut Pointers,
    memory: &mut M,
    words: u64,
) -> (u64, Result<Option<u32>, M::Error>) {
    let mut left = words;
    let unfinished = with::<WATCH_PUSHES, M, _>(pointers, memory, |inner| inner.run(&mut left));
    (words - left, unfinished)
}
