//! Stops make the debugger go step by step, which is too slow for a fast processor's idle time.
//! But if a pass of the chain has met no stop and changed nothing, no later pass before the next
//! event can meet one.

use ipsemu_base::time::Cycles;
use ipsemu_session::guest::Guest;
use ipsemu_session::machine::Standstill;

/// A shorter wait is quicker to step through than to prove idle.
const SHORTEST_WAIT: u64 = 100_000;
/// The instructions that sample the event's lines are stepped again.
const CYCLES_BEFORE_EVENT: u64 = 64;

#[derive(Default)]
pub struct IdleWatch {
    last_pass: Option<Standstill>,
}

impl IdleWatch {
    /// Between two words: the time up to which the machine only repeats its last pass.
    pub fn repeats_until(&mut self, guest: &Guest) -> Option<Cycles> {
        let (machine, is_at_top) = (&guest.machine, guest.pseudo_pc() == guest.layout().chain);
        let wait = machine.now().until(machine.next_event());
        if !is_at_top || wait < SHORTEST_WAIT {
            return None;
        }
        let earlier = self.last_pass.replace(machine.standstill());
        (earlier == self.last_pass).then(|| machine.now().after(wait - CYCLES_BEFORE_EVENT))
    }
}
