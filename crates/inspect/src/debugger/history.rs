//! Stepping back: a run is repeatable, so it is enough to keep a copy now and then, and replay.

use super::stepping::{Unit, step};
use ipsemu_base::time::Cycles;
use ipsemu_session::guest::stepping::WordWalk;
use ipsemu_session::operator::Session;
use std::collections::VecDeque;

const CHECKPOINTS_KEPT: usize = 200;
/// A machine with more RAM to copy keeps fewer.
const BYTES_KEPT: usize = 16 << 20;
const CYCLES_BETWEEN_CHECKPOINTS: u64 = 1_000_000;

#[derive(Default)]
pub struct History {
    checkpoints: VecDeque<Session>,
}

/// The moments from `checkpoint` up to just before `end` at which a unit is complete.
fn boundaries(checkpoint: &Session, end: Cycles, unit: Unit) -> Vec<Cycles> {
    let mut copy = checkpoint.clone();
    let mut walk = WordWalk::from(copy.guest());
    let (mut found, mut finished_word) = (Vec::new(), copy.guest().is_between_words());
    while copy.machine().now() < end {
        let now = copy.machine().now();
        if unit.is_complete(&copy, finished_word) {
            found.push(now);
        }
        finished_word = step(&mut copy, &mut walk, &mut Vec::new());
        if copy.machine().now() == now {
            break;
        }
    }
    found
}

impl History {
    pub fn record(&mut self, session: &Session) {
        self.checkpoints.retain(|earlier| earlier.machine().now() < session.machine().now());
        self.checkpoints.push_back(session.clone());
        let affordable = BYTES_KEPT / session.machine().memory().bottom().len().max(1);
        let kept = CHECKPOINTS_KEPT.min(affordable);
        self.checkpoints.drain(..self.checkpoints.len().saturating_sub(kept));
    }

    pub fn record_if_due(&mut self, session: &Session) {
        let last = self.checkpoints.back().map_or(Cycles(0), |last| last.machine().now());
        if last.until(session.machine().now()) >= CYCLES_BETWEEN_CHECKPOINTS {
            self.record(session);
        }
    }

    /// The session as it was `count` units before `now`, if the history reaches that far.
    pub fn back(&self, now: Cycles, unit: Unit, count: u64) -> Option<Session> {
        let (mut end, mut left) = (now, usize::try_from(count).ok()?);
        for checkpoint in
            self.checkpoints.iter().rev().filter(|checkpoint| checkpoint.machine().now() < now)
        {
            let moments = boundaries(checkpoint, end, unit);
            if let Some(&moment) =
                moments.len().checked_sub(left).and_then(|index| moments.get(index))
            {
                let mut session = checkpoint.clone();
                while session.machine().now() < moment {
                    session.advance_until(moment);
                }

                session.take_refusal();
                return Some(session);
            }
            (end, left) = (checkpoint.machine().now(), left - moments.len());
        }
        None
    }
}
