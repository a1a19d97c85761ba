//! Tells the program's cycles from those of the tick, of interrupts, of drivers and of DMA. A twin of
//! the machine, whose clocks are held, takes each step again. What it does not need was not the program's.

use super::follower::position;
use ipsemu_base::time::Cycles;
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;

#[derive(Default)]
pub struct Twin {
    guest: Option<Guest>,
    /// The machine's time when the twin last stood where it stood.
    level_at: Cycles,
    /// All the cycles that the twin has done without.
    pub spared: u64,
}

/// Returns the cycles that it took, unless it does not get there in `most`.
fn walk(twin: &mut Guest, to: &Guest, most: u64) -> Option<u64> {
    let (start, goal) = (twin.machine.now(), position(to));
    loop {
        twin.step_word(start.after(most + 1)).then_some(())?;
        if twin.pseudo_pc() == goal.0.pseudo_pc && position(twin) == goal {
            return Some(start.until(twin.machine.now()).min(most));
        }
    }
}

impl Twin {
    /// Makes a new twin. It still serves a tick that is due, so this is best done some words early.
    pub fn split_from(&mut self, guest: &Guest) {
        let twin = self.guest.insert(guest.clone());
        twin.machine.hold_clocks();
        self.level_at = guest.machine.now();
    }

    /// After time that it has not seen.
    pub fn lose(&mut self) {
        self.guest = None;
    }

    /// Brings the twin to where `guest` stands, between two words.
    pub fn catch_up(&mut self, guest: &Guest) {
        let taken = self.level_at.until(guest.machine.now());
        let Some(twin) = &mut self.guest else { return self.split_from(guest) };
        if taken > 0 {
            let needed = walk(twin, guest, taken);
            self.spared += taken - needed.unwrap_or(taken);
            self.level_at = guest.machine.now();
            // A program that reads a clock or a device leads the twin astray.
            let is_empty = guest.pointers().stack == guest.base(Stack::Parameter);
            if needed.is_none() || !is_empty && twin.top_of_stack() != guest.top_of_stack() {
                self.split_from(guest);
            }
        }
    }
}
