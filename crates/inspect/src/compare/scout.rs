//! Stepping is slow, and most of a run is spent typing, sending and waiting. So a copy of the
//! session runs ahead at full speed, to find out for how long nothing new happens.

use super::outset::Outset;
use ipsemu_base::ips::Pointers;
use ipsemu_base::time::{Cycles, FRAMES_PER_SECOND};
use ipsemu_board::peripherals::Uplink;
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;

const MOST_FRAMES: u32 = 500;
/// It bounds the time for which the copy cannot be interrupted.
const MOST_CYCLES: u64 = 20_000_000;

/// It changes whenever input arrives, or the compiler goes on to a word outside a definition.
#[derive(PartialEq)]
struct Progress {
    is_compiling_input: bool,
    /// The bounds of the compiler's word, unless a definition is open.
    word: Option<[u32; 2]>,
    newest_header: u32,
    entries_waiting: usize,
    is_input_arriving: bool,
    is_loading: bool,
}

impl Progress {
    fn of(session: &Session, outset: &Outset) -> Self {
        let (guest, machine) = (session.guest(), session.machine());
        let is_in_definition = guest.is_compiling_input() && outset.is_in_definition(guest);
        Self {
            is_compiling_input: guest.is_compiling_input(),
            word: (!is_in_definition).then(|| [guest.word_start(), guest.read_pointer()]),
            newest_header: outset.newest_header(guest),
            entries_waiting: session.blocks_waiting(),
            is_input_arriving: machine.keys_waiting() > 0
                || machine.peripheral().map_or(0, Uplink::bytes_to_come) > 0,
            is_loading: guest.is_loading(),
        }
    }
}

/// Goes on to the end of a word, since only there can the return stack be read.
fn has_returned(guest: &mut Guest, call: Pointers) -> bool {
    let deadline = guest.machine.now().after(guest.machine.hertz() / FRAMES_PER_SECOND);
    guest.step_word(deadline) && {
        let slot = guest.cells_after(call.return_stack, -1);
        guest.pointers().return_stack > slot
            || guest.stack_cell(Stack::Return, slot) != guest.cells_after(call.pseudo_pc, 1)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Lull {
    pub until: Cycles,
    /// Something happens in the frame after that.
    pub ends_in_news: bool,
}

/// If a `call` is under way, its return is news too.
pub fn lull(session: &Session, outset: &Outset, call: Option<Pointers>) -> Lull {
    let (mut copy, now) = (session.clone(), Progress::of(session, outset));
    let (mut until, end) = (session.machine().now(), session.machine().now().after(MOST_CYCLES));
    for _ in 0..MOST_FRAMES {
        copy.advance();
        if call.is_some_and(|call| has_returned(copy.guest_mut(), call))
            || Progress::of(&copy, outset) != now
        {
            return Lull { until, ends_in_news: true };
        }
        until = copy.machine().now();
        if until >= end || copy.is_ready() {
            break;
        }
    }
    Lull { until, ends_in_news: false }
}
