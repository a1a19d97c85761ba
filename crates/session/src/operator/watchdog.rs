//! Notices a crash: a processor outside all code or in an abort's handler, with the clock at a stand.

use crate::guest::Guest;
use ipsemu_board::fault::Fault;

const FRAMES_ASTRAY: u32 = 100;
/// Time for a handler that sends a dump to get a whole block of it down.
const FRAMES_IN_HANDLER: u32 = 750;

#[derive(Clone, Default)]
pub struct Watchdog {
    pub(super) last_clock: [u8; 6],
    pub(super) frames_astray: u32,
}

impl Watchdog {
    /// Once a frame.
    pub fn watch(&mut self, guest: &Guest, runs_ips: bool) {
        let clock = guest.clock();
        if std::mem::replace(&mut self.last_clock, clock) != clock {
            self.frames_astray = 0;
        } else if runs_ips && guest.is_astray() || guest.exception().is_some() {
            self.frames_astray = self.frames_astray.saturating_add(1);
        }
    }

    pub fn fault(&self, guest: &Guest) -> Option<Fault> {
        match guest.exception() {
            Some(exception) => (self.frames_astray >= FRAMES_IN_HANDLER).then_some(exception),
            None => (self.frames_astray >= FRAMES_ASTRAY).then_some(Fault::Astray),
        }
    }
}
