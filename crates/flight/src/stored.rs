//! A flight as a snapshot holds it. Fields may only be added, each with a default.

use crate::body::{Body, FASTEST_RPM};
use crate::flight::Flight;
use crate::model::Model;
use crate::utc::Utc;
use crate::vector::Vector;
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::time::FRAMES_PER_SECOND;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Some 3,500 years. A date's calendar is worked out month by month.
const LATEST: u64 = 11_000_000_000_000;

/// An `f64` is kept as its bits, since a decimal does not come back from JSON exactly.
#[derive(Serialize, Deserialize)]
pub struct StoredFlight {
    /// The file's name and text.
    model: (String, String),
    orbit: usize,
    utc: u64,
    has_begun: bool,
    frames: u64,
    axis: [u64; 3],
    rpm: u64,
    rotation: u64,
    impulse: [u64; 3],
    taken: u64,
    held: BTreeMap<String, f32>,
}

impl Flight {
    pub fn save(&self) -> StoredFlight {
        let Self { model, orbit, utc, has_begun, frames, body, impulse, taken, held } = self;
        let bits = |Vector { x, y, z }| [x, y, z].map(f64::to_bits);
        StoredFlight {
            model: (model.origin.clone(), model.text.clone()),
            orbit: *orbit,
            utc: utc.0,
            has_begun: *has_begun,
            frames: *frames,
            axis: bits(body.axis),
            rpm: body.rpm.to_bits(),
            rotation: body.rotation.to_bits(),
            impulse: bits(*impulse),
            taken: taken.to_bits(),
            held: held.clone(),
        }
    }

    pub fn resume(stored: StoredFlight) -> Result<Self> {
        let StoredFlight { orbit, utc, has_begun, frames, held, .. } = stored;
        let model = Model::parse(&RonFile::new(&stored.model.0, &stored.model.1))?;
        let [axis, impulse] = [stored.axis, stored.impulse].map(|bits| {
            let [x, y, z] = bits.map(f64::from_bits);
            Vector { x, y, z }
        });
        let [rpm, rotation, taken] =
            [stored.rpm, stored.rotation, stored.taken].map(f64::from_bits);
        let is_sound = orbit < model.spec.orbits.len()
            && utc <= LATEST
            && frames < FRAMES_PER_SECOND
            && (0.0..=FASTEST_RPM).contains(&rpm)
            && (axis.length() + impulse.length() + rotation + taken).is_finite();
        if !is_sound {
            return Err(ErrorKind::Malformed.because("its flight does not belong to its model"));
        }
        let (model, utc, body) = (model.into(), Utc(utc), Body { axis, rpm, rotation });
        Ok(Self { model, orbit, utc, has_begun, frames, body, impulse, taken, held })
    }
}
