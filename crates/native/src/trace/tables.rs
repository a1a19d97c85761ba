//! What a running trace works from.

use ipsemu_base::ips::memory::SIZE;

/// The most words in a trace. The last words of a run are interpreted, so that it ends on time.
pub const LONGEST_TRACE: u16 = 128;
/// In operations. A power of two, so that a mask can stand in for a bounds check.
pub const CAPACITY: usize = 0x2000;
/// No trace starts with the operation of this index.
pub const NO_TRACE: u16 = 0;

/// Takes the operation's index, the stacks' `room::heights` and the words left. Six arguments
/// and the result are what x86-64 passes in registers.
pub type Function<M> = fn(&mut M, &Tables<M>, usize, usize, usize, usize) -> Exit;

/// The pseudo-PC, the heights and the words left, as one number. A call that returns a structure
/// does not become a jump.
pub struct Exit(u128);

impl Exit {
    /// Out of line, because every operation has a way here.
    #[cold]
    #[inline(never)]
    pub fn new(pseudo_pc: u32, stack: usize, return_stack: usize, words_left: usize) -> Self {
        let parts = [pseudo_pc, stack as u32, return_stack as u32, words_left as u32];
        Self(parts.into_iter().fold(0, |all, part| all << 32 | u128::from(part)))
    }

    pub fn parts(self) -> [u32; 4] {
        [96, 64, 32, 0].map(|shift| (self.0 >> shift) as u32)
    }
}

/// The operations, by index.
pub struct Tables<M> {
    pub functions: [Function<M>; CAPACITY + 1],
    /// The halves of the steps' operands lie apart, so that an index needs no shift to reach one.
    pub operands: [[u32; 2]; CAPACITY],
    pub words_at_exit: [[u16; 2]; CAPACITY],
    pub before: [[TracePoint; 2]; CAPACITY],
    /// For each address below 64 KiB, the first operation of the trace that starts there.
    pub starts: [u16; SIZE],
}

impl<M> Tables<M> {
    #[inline(always)]
    pub fn bounded(at: usize) -> usize {
        at % CAPACITY
    }

    /// Goes on with the trace at `pseudo_pc`, if there is one and it is sure to end in time.
    #[inline(always)]
    pub fn enter(
        &self,
        memory: &mut M,
        pseudo_pc: u32,
        stack: usize,
        return_stack: usize,
        words_left: usize,
    ) -> Exit {
        let start = self.starts.get(pseudo_pc as usize).copied().unwrap_or(NO_TRACE);
        if start == NO_TRACE || words_left < LONGEST_TRACE.into() {
            return Exit::new(pseudo_pc, stack, return_stack, words_left);
        }
        let at = Self::bounded(start.into());
        self.functions[at](memory, self, at, stack, return_stack, words_left)
    }
}

/// A point in a trace.
#[derive(Clone, Copy, Default)]
pub struct TracePoint {
    pub pseudo_pc: u32,
    /// The words done since the start of the trace.
    pub words: u16,
}
