//! Hurries a flight to its next perigee or eclipse. Every frame on the way is run.

use crate::flight_words;
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_flight::Utc;
use ipsemu_session::operator::Session;

/// A perigee that is nearer than this is the present one.
const NEAREST_SECONDS: f64 = 60.0;
/// A block of telemetry has then come down that shows the new light.
const SECONDS_TO_REPORT: f64 = 60.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Perigee,
    /// The start of the next, or the end of this one.
    Eclipse,
}

pub struct Jump {
    pub name: &'static str,
    until: Utc,
}

impl Jump {
    pub fn to(goal: Goal, session: &Session) -> Result<Self> {
        let (flight, truth) = session.flight().zip(session.truth()).ok_or_else(|| {
            ErrorKind::Unsupported.because("No orbit is modelled here. F3 hurries the time.")
        })?;
        let (name, seconds) = match (goal, flight.seconds_to_perigee()) {
            (Goal::Perigee, near @ ..NEAREST_SECONDS) => {
                ("the perigee", near + flight.orbit_seconds())
            }
            (Goal::Perigee, seconds) => ("the perigee", seconds),
            (Goal::Eclipse, _) => {
                let none = "The next two orbits have no eclipse: the shadow passes beside them.";
                let seconds = flight_words::seconds_to_change_of_light(flight, &truth);
                let name = if truth.eclipse { "the end of the eclipse" } else { "the eclipse" };
                (name, seconds.ok_or(ErrorKind::NotFound.because(none))? + SECONDS_TO_REPORT)
            }
        };
        Ok(Self { name, until: truth.utc.after(seconds.ceil()) })
    }

    pub fn arrival(&self) -> String {
        format!("Reached {} at {}.", self.name, self.until.stamp().time())
    }

    pub fn has_arrived(&self, session: &Session) -> bool {
        session.flight().is_none_or(|flight| flight.utc() >= self.until)
    }
}
