//! What the placeholders in a mission's commands stand for.

use super::Agenda;
use crate::operator::Session;
use ipsemu_description::mission::Values;
use ipsemu_flight::Utc;

impl Agenda {
    /// From the moment at which the station begins a command to that at which its first words run.
    pub const SECONDS_ON_THE_WAY: f64 = 13.0;

    /// For a command that is carried out in so many `seconds`. With no model there is only the time to tell.
    pub fn values(&self, session: &Session, seconds: f64) -> Values {
        let utc = Utc(self.stamp(session.machine()).0).after(seconds);
        let (day, hundredths) = (utc.stamp().day(), utc.stamp().hundredths_of_day());
        let time = hundredths / 100;
        match session.flight() {
            Some(flight) => flight.settings(utc).into(),
            None => vec![
                ("day", day as u16),
                ("time", (time / 3600 * 256 + time / 60 % 60) as u16),
                // The clock counts its hundredths in twos.
                ("seconds", (time % 60 * 256 + hundredths % 100 / 2 * 2) as u16),
            ],
        }
    }
}
