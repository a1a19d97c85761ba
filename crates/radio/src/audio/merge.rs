//! Makes one list of blocks, in time order, from the candidates of all channels.

use super::framer::Candidate;
use ipsemu_base::block::Check;

/// Candidates that start within this many seconds are copies of one block.
const SAME_START: f64 = 0.04;

#[derive(Clone, Default)]
pub struct Merger {
    /// In order of their starts.
    waiting: Vec<Candidate>,
    /// The end and the check of the last block released.
    last: Option<(f64, Check)>,
    /// The starts of the latest blocks released. A slower channel may yet offer its copy of one.
    released: [Option<f64>; 8],
}

impl Merger {
    pub fn offer(&mut self, candidate: Candidate) {
        if self.released.iter().flatten().any(|start| (start - candidate.start).abs() < SAME_START)
        {
            return;
        }
        let is_copy = |other: &&mut Candidate| (other.start - candidate.start).abs() < SAME_START;
        match self.waiting.iter_mut().find(is_copy) {
            Some(copy) if merit(&candidate) > merit(copy) => *copy = candidate,
            Some(_) => {}
            None => {
                let place = self.waiting.partition_point(|other| other.start < candidate.start);
                self.waiting.insert(place, candidate);
            }
        }
    }

    /// No copy of a good block can be better, so it need not wait, and nor need those before it.
    pub fn release_good(&mut self) -> Vec<Candidate> {
        let last = self.waiting.iter().rfind(|other| other.block.check == Check::Good);
        last.map(|last| last.start).map_or(Vec::new(), |start| self.release(start.next_up()))
    }

    /// Also for a block that a copy of this merger has released.
    pub fn note_released(&mut self, candidate: &Candidate) {
        self.last = Some((candidate.end, candidate.block.check));
        self.released.rotate_right(1);
        self.released[0] = Some(candidate.start);
        self.waiting.retain(|other| (other.start - candidate.start).abs() >= SAME_START);
    }

    /// The blocks that start before `seconds`; nothing earlier may be offered afterwards.
    pub fn release(&mut self, seconds: f64) -> Vec<Candidate> {
        let count = self.waiting.partition_point(|other| other.start < seconds);
        let mut blocks: Vec<_> = self.waiting.drain(..count).collect();
        blocks.retain(|candidate| {
            let is_block = !self.is_data_of_last(candidate);
            if is_block {
                self.note_released(candidate);
            }
            is_block
        });
        blocks
    }

    /// A sync word inside a block is data, unless a later recording has overwritten that block.
    fn is_data_of_last(&self, candidate: &Candidate) -> bool {
        self.last.is_some_and(|(end, check)| {
            let overwrites = candidate.block.check == Check::Good
                || (candidate.after_leader && check != Check::Good);
            candidate.start + SAME_START < end && !overwrites
        })
    }
}

fn merit(candidate: &Candidate) -> (u8, f64) {
    let rank = match candidate.block.check {
        Check::Good => 2,
        Check::Absent => 1,
        Check::Bad => 0,
    };
    (rank, candidate.clarity)
}
