//! Finds out whether IPS has written the same error message twice in a row.
//!
//! The second time leaves the screen as it was. So a copy of the guest, whose message line has been
//! blanked, is given the same input.

use crate::guest::Guest;
use ipsemu_base::ips::COLUMNS;
use ipsemu_base::time::Cycles;

/// A copy of the guest from before an input, with its message line blanked.
#[derive(Clone)]
pub struct MessageProbe(Box<Guest>);

impl MessageProbe {
    /// `None` while no message stands, which is nearly always.
    pub fn if_needed(guest: &Guest) -> Option<Self> {
        let line = guest.message_line()?;
        let is_blank = line[..4].iter().all(|&byte| byte == b' ');
        (!is_blank || line.contains(&b'!')).then_some(())?;
        let mut copy = Box::new(guest.clone());
        copy.machine.patch(guest.message_address()?, &[b' '; COLUMNS]).ok()?;
        Some(Self(copy))
    }

    /// What the guest has written into the line by `now`.
    pub fn written_by(&self, now: Cycles) -> Vec<u8> {
        let mut copy = self.0.clone();
        copy.machine.run_until(now);
        copy.message_line().unwrap_or_default()
    }
}
