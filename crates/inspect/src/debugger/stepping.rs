//! Moving a session by its smallest steps.

use super::idling::IdleWatch;
use ipsemu_base::time::Cycles;
use ipsemu_session::guest::stepping::WordWalk;
use ipsemu_session::operator::{Session, Signals};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Instruction,
    Word,
}

/// Keeps what the machine sends meanwhile.
pub fn advance(session: &mut Session, end: Cycles, sent: &mut Vec<Signals>) {
    sent.extend(Some(session.advance_until(end)).filter(|signals| !signals.is_empty()));
}

/// The smallest step, which keeps the operator in time with the machine. Returns whether the
/// machine has just finished a word.
pub fn step(session: &mut Session, walk: &mut WordWalk, sent: &mut Vec<Signals>) -> bool {
    advance(session, session.machine().now().after(1), sent);
    let arrived = walk.has_arrived(session.guest());
    if arrived {
        *walk = WordWalk::from(session.guest());
    }
    arrived
}

#[derive(Clone, Copy)]
pub struct Step {
    pub finished_word: bool,
    /// It went over many instructions, which nobody has seen.
    pub is_leap: bool,
}

/// Takes the steps of one run, and leaps where it may.
pub struct Stepper {
    walk: WordWalk,
    /// `None` if idle time is stepped through like any other.
    idle_watch: Option<IdleWatch>,
    /// The next step is a leap to this time, or to the end of the frame.
    leap: Option<Cycles>,
}

impl Stepper {
    pub fn missing_nothing(session: &Session) -> Self {
        Self { walk: WordWalk::from(session.guest()), idle_watch: None, leap: None }
    }

    pub fn skipping_idle_time(session: &Session) -> Self {
        Self { idle_watch: Some(IdleWatch::default()), ..Self::missing_nothing(session) }
    }

    pub fn in_whole_frames(session: &Session) -> Self {
        Self { leap: Some(Cycles::NEVER), ..Self::missing_nothing(session) }
    }

    pub fn will_leap(&self) -> bool {
        self.leap.is_some()
    }

    /// No leap goes beyond `end`.
    pub fn step(&mut self, session: &mut Session, end: Cycles, sent: &mut Vec<Signals>) -> Step {
        if let Some(until) = self.leap {
            advance(session, until.min(end), sent);
            self.walk = WordWalk::from(session.guest());
            self.leap.take_if(|_| self.idle_watch.is_some());
            return Step { finished_word: false, is_leap: true };
        }
        let finished_word = step(session, &mut self.walk, sent);
        if let Some(watch) = self.idle_watch.as_mut().filter(|_| finished_word) {
            self.leap = watch.repeats_until(session.guest());
        }
        Step { finished_word, is_leap: false }
    }

    /// This pass of the chain has counted towards a stop, so its repetitions must be seen too.
    pub fn forget_idling(&mut self) {
        if let Some(watch) = &mut self.idle_watch {
            (*watch, self.leap) = (IdleWatch::default(), None);
        }
    }
}

impl Unit {
    pub fn is_complete(self, session: &Session, finished_word: bool) -> bool {
        if self == Self::Word { finished_word } else { session.machine().is_between_instructions() }
    }
}

/// A frame ends anywhere. This goes on to where the stacks can be read: the top of the chain if the
/// guest is idle, or else the end of the word.
pub fn settle(session: &mut Session, sent: &mut Vec<Signals>) {
    if session.dialect().is_none() || !session.has_booted() {
        return;
    }
    let guest = session.guest();
    let idle = (!session.is_transferring()).then(|| guest.at_top_of_chain(1)).flatten();
    let end = idle
        .or_else(|| guest.after_this_word())
        .map_or(guest.machine.now(), |ahead| ahead.machine.now());
    while session.machine().now() < end && session.fault().is_none() {
        advance(session, end, sent);
    }
}
