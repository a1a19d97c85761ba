//! The way to the guest: its keyboard, or the radio.

use super::console::Console;
use super::station::Station;
use crate::guest::Guest;
use ipsemu_base::packer::Entry;

/// Programs draw in the screen's last lines, so typed blocks stay in the four above them.
const PREFERRED_ON_A_SCREEN: usize = 250;
/// A command stays clear of its last line, where IPS writes messages.
const PREFERRED_BY_RADIO: usize = ipsemu_base::ips::MESSAGE_OFFSET;

#[derive(Clone)]
pub enum Link {
    Keys(Console),
    Radio(Station),
}

impl Link {
    /// The length past which an entry grows only where it must.
    pub fn preferred_entry(&self) -> usize {
        if matches!(self, Self::Keys(_)) { PREFERRED_ON_A_SCREEN } else { PREFERRED_BY_RADIO }
    }

    pub fn has_booted(&self, runs_ips: bool) -> bool {
        match self {
            Self::Keys(console) => console.has_booted || !runs_ips,
            Self::Radio(station) => station.has_booted(),
        }
    }

    pub fn is_ready(&self, guest: &Guest, runs_ips: bool) -> bool {
        match self {
            Self::Keys(console) => console.is_ready(&guest.machine) || !runs_ips,
            Self::Radio(station) => station.is_ready(),
        }
    }

    pub fn in_flight(&self) -> Option<&Entry> {
        match self {
            Self::Keys(console) => console.in_flight(),
            Self::Radio(station) => station.in_flight(),
        }
    }

    pub fn send(&mut self, guest: &mut Guest, entry: Entry) {
        match self {
            Self::Keys(console) => console.send(guest, entry),
            Self::Radio(station) => station.send(&mut guest.machine, entry),
        }
    }
}
