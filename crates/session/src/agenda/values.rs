//! What the placeholders in a mission's commands stand for.

use super::Agenda;
use crate::operator::Session;
use ipsemu_description::mission::Values;
use ipsemu_flight::Utc;

/// From the moment at which the station begins a command to that at which its first words run.
const SECONDS_ON_THE_WAY: f64 = 13.0;

impl Agenda {
    /// For a command that is sent now. With no model there is only the time to tell.
    pub fn values(&self, session: &Session) -> Values {
        let utc = Utc(self.stamp(session.machine()).0).after(SECONDS_ON_THE_WAY);
        let (day, time) = (utc.stamp().day(), utc.stamp().hundredths_of_day() / 100);
        match session.flight() {
            Some(flight) => flight.settings(utc).into(),
            None => vec![
                ("day", day as u16),
                ("time", (time / 3600 * 256 + time / 60 % 60) as u16),
                ("seconds", (time % 60 * 256) as u16),
            ],
        }
    }
}
