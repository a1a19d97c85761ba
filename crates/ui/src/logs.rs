//! The lines of the two logs that a run can keep, which are written as JSON.

use ipsemu_board::OutputChange;
use ipsemu_flight::Utc;
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::Session;
use serde::Serialize;

const HUNDREDTHS_BETWEEN_LINES: u64 = 1000;

pub fn json_lines(entries: impl IntoIterator<Item: Serialize>) -> serde_json::Result<Vec<u8>> {
    let mut lines = Vec::new();
    for entry in entries {
        serde_json::to_writer(&mut lines, &entry)?;
        lines.push(b'\n');
    }
    Ok(lines)
}

/// A change of one of a machine's named outputs.
#[derive(Serialize)]
pub struct OutputLine<'a> {
    seconds: f64,
    name: &'a str,
    value: u32,
}

impl<'a> OutputLine<'a> {
    pub fn of(machine: &'a Machine, &OutputChange { at, output, value }: &OutputChange) -> Self {
        let seconds = (at.0 as f64 / machine.hertz() as f64 * 1e6).round() / 1e6;
        Self { seconds, name: &machine.outputs().names[output], value }
    }
}

/// The true state of a modelled flight.
#[derive(Serialize)]
pub struct TrackLine {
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

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

impl TrackLine {
    /// To be asked after each frame. A line is due every ten seconds.
    pub fn due(session: &Session) -> Option<Self> {
        let start = session.agenda().map_or(0, |agenda| agenda.date.0);
        let is_due = session.flight().is_some_and(|flight| {
            flight.has_begun()
                && !session.is_within_frame()
                && flight.utc().0.abs_diff(start).is_multiple_of(HUNDREDTHS_BETWEEN_LINES)
        });
        let truth = is_due.then(|| session.truth())??;
        Some(Self {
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
        })
    }
}
