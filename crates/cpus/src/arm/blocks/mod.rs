//! Runs translated blocks for as long as code and data lie in plain RAM or in a ROM. It changes nothing but
//! the speed.
//!
//! A block marks the words that it was made from, and leaves a store to a marked word to the bus.
//! After such a store, or one from outside, each block is compared with memory before it next runs.

mod countdown;
mod far_access;
mod op;
mod select;
mod thread;
mod translate;

use super::bus::{ArmBus, PlainMemory};
use super::registers::{Reg, Registers};
use super::state::{ArmState, Interlock};
use countdown::Countdown;
use far_access::FarAccess;
use op::{Code, Exit, REACH};
use std::ops::Range;
use translate::{Translation, word_at};

const SLOTS: usize = 2048;
/// If more words than this were written, their marks are not worth a look.
const MOST_MARKS_CHECKED: usize = 64;
/// One more in the high half of a stamp.
const NEXT_ERA: u64 = 1 << 32;

#[derive(Default)]
struct DecodedBlock {
    /// The era in which it last agreed with memory, and in the low half its address.
    stamp: u64,
    links: Box<[thread::BlockLink]>,
    /// The slots of blocks that have followed it. Trying them in turn lets the host predict the
    /// next block, where an index worked out from the address would make it wait.
    successors: [u16; 4],
    /// With more cycles left than this, it simply runs.
    most_cycles: i64,
    countdown: Option<Countdown>,
    words: Box<[(u32, u32)]>,
    pauses: Box<[Exit]>,
}

impl DecodedBlock {
    /// Runs only the instructions that start within so many cycles of the block's start.
    #[cold]
    fn run_for(
        &mut self,
        cycles: i64,
        from: usize,
        r: &mut Registers,
        ram: &mut [u8],
        code: &mut Code,
    ) -> Exit {
        let due = self.pauses.partition_point(|pause| i64::from(pause.cycles) < cycles);
        match self.pauses.get(due) {
            Some(&pause) => thread::run_until(r, ram, code, &mut self.links, from, pause),
            None => thread::run(r, ram, code, &self.links[from..]),
        }
    }
}

struct Cache {
    blocks: [DecodedBlock; SLOTS],
    code: Code,
    ram_len: usize,
    era: u64,
}

/// A place in a block, from which it can go on.
#[derive(Clone, Copy)]
struct Place {
    slot: usize,
    op: usize,
    /// The block's cycles up to there.
    cycles: u8,
}

/// A copy starts empty.
#[derive(Default)]
pub struct Blocks(Option<Box<Cache>>);

impl Clone for Blocks {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl Blocks {
    /// Runs instructions that start before `end`, until one needs a single step, and then returns true.
    /// It also stops for an event, and once a device has changed a line.
    pub fn run(&mut self, state: &mut ArmState, bus: &mut impl ArmBus, end: u64) -> bool {
        if state.interlock != Interlock::default() || bus.unwatched_ram().is_empty() {
            return true;
        }
        let cache = self.0.take_if(|cache| cache.era < u64::MAX / 2);
        let cache = self.0.insert(cache.unwrap_or_else(|| Cache::empty(bus.plain_memory())));
        cache.doubt(bus.take_written_words());
        let (lines, mut resumed) = (bus.lines(), None);
        loop {
            // Far enough from the end of an `i64` for sums to be safe.
            let quiet = end.min(bus.next_event()).saturating_sub(bus.now()).min(1 << 62) as i64;
            let ram = &mut bus.unwatched_ram()[..cache.ram_len];
            let (left, slot, exit) = cache.run(&mut state.registers, ram, quiet, resumed);
            bus.pass((quiet - left).cast_unsigned() - std::mem::take(&mut cache.code.refund));
            state.registers[Reg::PC] = exit.pc;
            state.interlock = Interlock::late(exit.late.map_or(0, Reg::bit), 1);
            if std::mem::take(&mut cache.code.has_high_change) {
                bus.note_high_change();
            }
            if left <= 0 {
                return false;
            }
            let op = &cache.blocks[slot].links[usize::from(exit.op)].op;
            let Some(access) = FarAccess::of(op, &mut state.registers) else { return true };
            resumed = Some(Place { slot, op: usize::from(exit.op) + 1, cycles: op.cycles });
            if access.make(state, bus, cache.code.ram_wait).is_err()
                || bus.now() >= end.min(bus.next_event())
                || bus.lines() != lines
                || cache.doubt(bus.take_written_words())
            {
                return false;
            }
        }
    }
}

impl Cache {
    #[cold]
    #[inline(never)]
    fn empty(PlainMemory { ram_len, ram_wait, rom }: PlainMemory) -> Box<Self> {
        let blocks = std::array::from_fn(|_| DecodedBlock::default());
        Box::new(Self {
            blocks,
            code: Code { marks: [false; REACH], has_high_change: false, rom, ram_wait, refund: 0 },
            ram_len,
            era: NEXT_ERA,
        })
    }

    /// These words have been written by no block. Returns whether one may have been made from them.
    #[inline(always)]
    fn doubt(&mut self, words: Range<usize>) -> bool {
        let marks = &mut self.code.marks[words];
        let is_hit = marks.len() > MOST_MARKS_CHECKED || marks.contains(&true);
        if is_hit {
            // If a word is still code, the comparison that now follows marks it again.
            marks.iter_mut().take(MOST_MARKS_CHECKED).for_each(|mark| *mark = false);
            self.era += NEXT_ERA;
        }
        is_hit
    }

    /// Runs until no cycles are left, or an exit needs the bus. Returns the cycles that are left, and
    /// the last block's slot and exit.
    #[inline(never)]
    fn run(
        &mut self,
        r: &mut Registers,
        ram: &mut [u8],
        mut left: i64,
        resumed: Option<Place>,
    ) -> (i64, usize, Exit) {
        let Place { mut slot, op: mut from, cycles } = resumed.unwrap_or_else(|| Place {
            slot: self.find(r[Reg::PC], ram, r),
            op: 0,
            cycles: 0,
        });
        left += i64::from(cycles);
        loop {
            let block = &mut self.blocks[slot % SLOTS];
            let exit = if left > block.most_cycles {
                thread::run(r, ram, &mut self.code, &block.links[from..])
            } else {
                if let (Some(countdown), 0) = (block.countdown, from) {
                    left -= countdown.skip(r, left);
                }
                block.run_for(left, from, r, ram, &mut self.code)
            };
            left -= i64::from(exit.cycles);
            if exit.needs_bus || left <= 0 {
                return (left, slot, exit);
            }
            let pc = exit.pc;
            from = 0;
            let stamp = self.era | u64::from(pc);
            let successors = &self.blocks[slot % SLOTS].successors;
            let mut successors = successors.iter().map(|&slot| usize::from(slot) % SLOTS);
            slot = match successors.find(|&slot| self.blocks[slot].stamp == stamp) {
                Some(known) => known,
                None => self.follow(slot, pc, ram, r),
            };
        }
    }

    #[cold]
    fn follow(&mut self, from: usize, pc: u32, ram: &mut [u8], registers: &Registers) -> usize {
        let slot = self.find(pc, ram, registers);
        let successors = &mut self.blocks[from].successors;
        if !successors.contains(&(slot as u16)) {
            successors.rotate_right(1);
            successors[0] = slot as u16;
        }
        slot
    }

    /// The slot of the block for `pc`, which is made if need be.
    fn find(&mut self, pc: u32, ram: &mut [u8], registers: &Registers) -> usize {
        let (slot, stamp) = (pc as usize / 4 % SLOTS, self.era | u64::from(pc));
        let block = &mut self.blocks[slot];
        if block.stamp == stamp {
            return slot;
        }
        let is_unchanged = |&(index, word): &(u32, u32)| word_at(ram, index) == Some(word);
        if block.stamp == 0 || block.stamp as u32 != pc || !block.words.iter().all(is_unchanged) {
            let Translation { words, ops, pauses, countdown, end, .. } =
                Translation::of(pc, ram, &mut self.code, registers);
            (block.links, block.words) = (thread::link(&ops), words.into());
            (block.pauses, block.countdown) = (pauses.into(), countdown);
            block.most_cycles = countdown.map_or(end.cycles.into(), |_| i64::MAX);
        }
        block.words.iter().for_each(|&(index, _)| self.code.marks[index as usize] = true);
        block.stamp = stamp;
        slot
    }
}
