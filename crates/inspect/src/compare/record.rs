//! What a machine has sent out since its input began.

use ipsemu_base::block::{BLOCK_LEN, Check, Deframer};

use ipsemu_session::operator::{Session, Signals};
use std::collections::{BTreeMap, BTreeSet};

/// No more blocks than this are compared, nor changes of one output, so that memory stays flat.
const MOST_KEPT: usize = 10_000;
const LONGEST_IDLE_SECONDS: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Record {
    /// The beacon's good blocks. Its answers to commands are left out: they name the system, and
    /// what they say of the program is compared as its ending and its stack.
    pub downlink: Vec<Vec<u8>>,
    tape: Vec<u8>,
    /// The values that each output has changed to, by its name.
    pub outputs: BTreeMap<String, Vec<u32>>,
    last_heard: u64,
    awaits_answer: bool,
    /// The session as the input began, if it has named outputs.
    beginning: Option<Box<Session>>,
}

fn last_heard(session: &Session) -> u64 {
    session.station().and_then(|station| station.heard().back()).map_or(0, |heard| heard.number)
}

impl Record {
    pub fn starting_now(session: &Session) -> Self {
        let has_outputs = !session.machine().outputs().names.is_empty();
        let beginning = has_outputs.then(|| Box::new(session.clone()));
        Self { last_heard: last_heard(session), beginning, ..Self::default() }
    }

    /// After each frame.
    pub fn note(&mut self, session: &Session, signals: &Signals) {
        let is_in_flight = session.entry_in_flight().is_some();
        let is_answer = std::mem::replace(&mut self.awaits_answer, is_in_flight) && !is_in_flight;
        let heard = session.station().and_then(|station| station.heard().back());
        if let Some(heard) = heard.filter(|heard| heard.number != self.last_heard) {
            self.last_heard = heard.number;
            if heard.block.check == Check::Good && !is_answer && self.downlink.len() < MOST_KEPT {
                self.downlink.push(heard.block.data.clone());
            }
        }
        if self.tape.len() < MOST_KEPT * BLOCK_LEN {
            self.tape.extend(&signals.recorded);
        }
        for change in &signals.outputs {
            let name = &session.machine().outputs().names[change.output];
            let values = self.outputs.entry(name.clone()).or_default();
            values.extend((values.len() < MOST_KEPT).then_some(change.value));
        }
    }

    /// The outputs that the system changes with no input at all, and which so say nothing of the program.
    pub fn restless_outputs(&mut self, seconds: f64) -> BTreeSet<String> {
        let Some(mut session) = self.beginning.take().filter(|_| !self.outputs.is_empty()) else {
            return BTreeSet::new();
        };
        session.drop_input();
        let (mut idle, end) =
            (Self::default(), seconds.min(session.machine().seconds() + LONGEST_IDLE_SECONDS));
        while session.machine().seconds() < end && session.fault().is_none() {
            let signals = session.advance();
            idle.note(&session, &signals);
        }
        idle.outputs.into_keys().collect()
    }

    pub fn tape_blocks(&self) -> Vec<Vec<u8>> {
        let mut deframer = Deframer::default();
        self.tape.iter().filter_map(|&byte| Some(deframer.push(byte)?.data)).collect()
    }
}
