//! Tells a transfer, which may be fast-forwarded, from a program at work, which may not.

use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::peripherals::{Deck, Uplink};
use ipsemu_session::operator::Session;

/// In emulated seconds: how long each may go on with no sign of progress.
const PATIENCE_WITH_A_WORD: u64 = 1;
/// A spacecraft shows nothing of a word before its answer.
const PATIENCE_WITH_A_COMMANDED_WORD: u64 = 10;
const PATIENCE_WITH_KEYS: u64 = 2;
/// The answer may have to wait for a block that has just begun.
const PATIENCE_WITH_AN_ANSWER: u64 = 30;
const PATIENCE_WITH_A_BOOT: u64 = 65;
/// A driver that copies the screen to a slow terminal leaves IPS little time.
const SLOWED_BY_DRAWING: u64 = 8;

/// Whatever changes as long as input gets on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ProgressMark {
    /// A running program may take keys, so here only the compiler's place counts.
    Compiling {
        read_pointer: u32,
    },
    Arriving {
        blocks: usize,
        bytes: usize,
    },
}

#[derive(Default)]
pub struct Progress {
    mark: Option<ProgressMark>,
    /// In parts of a frame.
    patience: u64,
    /// Lasts until the guest is ready, and so spans the gaps between a tape's blocks.
    in_transfer: bool,
}

impl Progress {
    /// Looks at the session between two frames.
    pub fn watch(&mut self, session: &Session) {
        let (guest, machine) = (session.guest(), session.machine());
        let arriving = ProgressMark::Arriving {
            blocks: session.blocks_waiting(),
            bytes: machine.keys_waiting() + machine.peripheral().map_or(0, Uplink::bytes_to_come),
        };
        let (mark, patience) = if !session.has_booted() {
            (arriving, PATIENCE_WITH_A_BOOT)
        } else if guest.is_compiling_input() && session.dialect().is_some() {
            let patience =
                session.station().map_or(PATIENCE_WITH_A_WORD, |_| PATIENCE_WITH_A_COMMANDED_WORD);
            (ProgressMark::Compiling { read_pointer: guest.read_pointer() }, patience)
        } else if session.station().is_some() {
            (arriving, PATIENCE_WITH_AN_ANSWER)
        } else {
            (arriving, PATIENCE_WITH_KEYS)
        };
        // A fast machine takes a whole line between two looks.
        let wants_more = guest.wants_a_key() && mark == arriving;
        if self.mark.replace(mark) != Some(mark) || wants_more || tape_moves(session) {
            self.patience = patience * FRAMES_PER_SECOND * SLOWED_BY_DRAWING;
        } else {
            let frame = if guest.is_drawing() { 1 } else { SLOWED_BY_DRAWING };
            self.patience = self.patience.saturating_sub(frame);
        }
        self.in_transfer = session.is_transferring() || self.in_transfer && !session.is_ready();
    }

    pub fn stands_still(&self) -> bool {
        self.patience == 0
    }

    pub fn is_transferring(&self) -> bool {
        self.in_transfer && !self.stands_still()
    }
}

pub fn tape_moves(session: &Session) -> bool {
    session.machine().peripheral().is_some_and(Deck::is_moving)
}
