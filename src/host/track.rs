//! The true state of a modelled flight, as a line of JSON every ten seconds.

use super::output_log::OutputLog;
use ipsemu_base::error::{Error, Result};
use ipsemu_flight::Utc;
use ipsemu_session::operator::Session;
use serde::Serialize;
use std::path::Path;

const HUNDREDTHS_BETWEEN_LINES: u64 = 1000;

#[derive(Serialize)]
struct Line {
    utc: Utc,
    orbit: u16,
    z: u8,
    height_km: f64,
    eclipse: bool,
    lon: f64,
    lat: f64,
    rpm: f64,
    sun_angle: f64,
    battery_volts: f64,
    magnets: bool,
}

pub struct Track(OutputLog);

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

impl Track {
    /// A resumed run adds to the file, which then has the line for this moment already.
    pub fn create(path: &Path, session: &Session, resumed: bool) -> Result<Self> {
        if session.flight().is_none() {
            let cause = "--track needs a model of the spacecraft, as fly ao10 and fly demo have";
            return Err(Error::unsupported(&session.machine().description().name, cause));
        }
        let has_begun = resumed && path.is_file();
        let mut track = Self(OutputLog::open(path, resumed)?);
        if !has_begun {
            track.follow(session)?;
        }
        Ok(track)
    }

    /// After each frame.
    pub fn follow(&mut self, session: &Session) -> Result<()> {
        let start = session.agenda().map_or(0, |agenda| agenda.date.0);
        let is_due = session.flight().is_some_and(|flight| {
            flight.has_begun()
                && !session.is_within_frame()
                && flight.utc().0.abs_diff(start).is_multiple_of(HUNDREDTHS_BETWEEN_LINES)
        });
        let Some(truth) = is_due.then(|| session.truth()).flatten() else { return Ok(()) };
        self.0.add([Line {
            utc: truth.utc,
            orbit: truth.orbit,
            z: truth.z,
            height_km: rounded(truth.height_km),
            eclipse: truth.eclipse,
            lon: rounded(truth.attitude.lon),
            lat: rounded(truth.attitude.lat),
            rpm: rounded(truth.attitude.rpm),
            sun_angle: rounded(truth.sun_angle),
            battery_volts: rounded(truth.battery_volts),
            magnets: truth.magnets_are_on,
        }])
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish()
    }
}
