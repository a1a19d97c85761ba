//! Runs translated blocks for as long as code and data lie in plain RAM or in a ROM. It changes nothing but
//! the speed.
//!
//! A block marks the words that it was made from, and leaves a store to a marked word to the bus.
//! After any write from outside, each block is compared with memory before it next runs.

mod op;
mod select;
mod thread;
mod translate;

use super::bus::{ArmBus, PlainMemory};
use super::registers::{Reg, Registers};
use super::state::{ArmState, Interlock};
use op::{Code, REACH};
use translate::{Translation, word_at};

const SLOTS: usize = 2048;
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
    most_cycles: u8,
    words: Box<[(u32, u32)]>,
}

struct Cache {
    blocks: [DecodedBlock; SLOTS],
    code: Code,
    ram_len: usize,
    ram_wait: u64,
    era: u64,
}

/// Why the blocks stopped.
#[derive(PartialEq, Eq)]
pub enum Pause {
    NeedsBus,
    /// The next block might outlast the cycles that are left.
    ShortOfTime,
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
    /// Something else has written to plain RAM.
    pub fn doubt(&mut self) {
        match &mut self.0 {
            Some(cache) if cache.era < NEXT_ERA.wrapping_neg() => cache.era += NEXT_ERA,
            _ => self.0 = None,
        }
    }

    /// Runs for fewer than `cycles`, and returns how many passed.
    pub fn run(
        &mut self,
        state: &mut ArmState,
        bus: &mut impl ArmBus,
        cycles: u64,
    ) -> (u64, Pause) {
        if state.interlock != Interlock::default() || bus.unwatched_ram().is_empty() {
            return (0, Pause::NeedsBus);
        }
        let cache = self.0.get_or_insert_with(|| Cache::empty(bus.plain_memory()));
        let ram = &mut bus.unwatched_ram()[..cache.ram_len];
        let (left, pause) = cache.run(state, ram, cycles);
        (cycles - left, pause)
    }
}

impl Cache {
    #[cold]
    #[inline(never)]
    fn empty(PlainMemory { ram_len, ram_wait, rom }: PlainMemory) -> Box<Self> {
        let blocks = std::array::from_fn(|_| DecodedBlock::default());
        Box::new(Self {
            blocks,
            code: Code { marks: [false; REACH], rom_start: rom.0, rom: rom.1 },
            ram_len,
            ram_wait,
            era: NEXT_ERA,
        })
    }

    /// Returns the cycles that are left.
    #[inline(never)]
    fn run(&mut self, state: &mut ArmState, ram: &mut [u8], mut left: u64) -> (u64, Pause) {
        let r = &mut state.registers;
        let mut pc = r[Reg::PC];
        let mut slot = self.find(pc, ram, r);
        loop {
            let block = &self.blocks[slot % SLOTS];
            if left <= block.most_cycles.into() {
                r[Reg::PC] = pc;
                return (left, Pause::ShortOfTime);
            }
            let exit = thread::run(r, ram, &mut self.code, &block.links);
            (pc, left) = (exit.pc, left - u64::from(exit.cycles));
            if exit.needs_bus {
                r[Reg::PC] = pc;
                state.interlock = Interlock::late(exit.late, 1);
                return (left, Pause::NeedsBus);
            }
            let stamp = self.era | u64::from(pc);
            let mut successors = block.successors.iter().map(|&slot| usize::from(slot) % SLOTS);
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
            let Translation { words, ops, end, .. } =
                Translation::of(pc, ram, &mut self.code, self.ram_wait, registers);
            (block.links, block.words) = (thread::link(&ops), words.into());
            block.most_cycles = end.cycles;
        }
        block.words.iter().for_each(|&(index, _)| self.code.marks[index as usize] = true);
        block.stamp = stamp;
        slot
    }
}
