//! Moving a session by its smallest steps.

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
