//! The spinning body, and the magnets that turn it.

use crate::curve::Curve;
use crate::model::check_figures;
use crate::vector::{Frame, Vector};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;
use std::f64::consts::TAU;
use std::str::FromStr;

pub(crate) const FASTEST_RPM: f64 = 600.0;
pub(crate) const RADIANS_A_SECOND_PER_RPM: f64 = TAU / 60.0;

/// The spin vector as the operators gave it, in degrees in the orbit's frame. It points out of the
/// motor's end, so that at 180, 0 the antennas face the earth from apogee.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attitude {
    pub lon: f64,
    pub lat: f64,
    pub rpm: f64,
}

impl Attitude {
    pub fn axis(self) -> Vector {
        Vector::towards(self.lon, self.lat)
    }

    pub(crate) fn check(self) -> CheckResult {
        require!((-360.0..=360.0).contains(&self.lon), "the longitude must be -360 to 360");
        require!((-90.0..=90.0).contains(&self.lat), "the latitude must be -90 to 90");
        require!(
            (0.0..=FASTEST_RPM).contains(&self.rpm),
            "the spin must be 0 to {FASTEST_RPM} rpm"
        );
        Ok(())
    }
}

impl FromStr for Attitude {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        let Some(&[lon, lat, rpm]) = numbers.as_deref() else {
            return Err("an attitude is LON,LAT,RPM, such as 180,0,30".into());
        };
        let attitude = Self { lon, lat, rpm };
        attitude.check().map(|()| attitude)
    }
}

/// Magnets are in A m² for each kg m² of the body's inertia, since only that ratio is known.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BodySpec {
    pub magnet: f64,
    /// The outputs that switch it on, in the order of its directions round the body.
    patterns: Vec<u32>,
    /// Degrees from the sun sensors to the first direction.
    first_direction: f64,
    /// Along the spin vector.
    pub fixed_magnet: f64,
    /// Rpm a day, by the sun angle.
    pub spin_drift: Curve,
}

impl BodySpec {
    pub fn check(&self) -> CheckResult {
        check_figures("body", &[self.magnet, self.first_direction, self.fixed_magnet])
    }

    /// Degrees from the sun sensors to the magnet, if this output switches it on.
    pub fn direction(&self, output: u32) -> Option<f64> {
        let place = self.patterns.iter().position(|&pattern| pattern == output & 0xF)?;
        Some(self.first_direction + 360.0 * place as f64 / self.patterns.len() as f64)
    }
}

/// It does not nutate, so its axis and rate are state enough.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Body {
    /// A unit vector in the equator's frame.
    pub axis: Vector,
    pub rpm: f64,
    /// Degrees since the sun sensors faced the sun.
    pub rotation: f64,
}

impl Body {
    /// It does not spin: z is the spin vector, and x lies under the sun.
    pub fn frame(&self, sun: Vector) -> Frame {
        Frame::about(self.axis, sun)
    }

    pub fn spin_for(&mut self, seconds: f64) {
        self.rotation += self.rpm * 6.0 * seconds;
    }

    /// `impulse` is a magnet times the seconds for which it has stood in the `field`.
    pub fn turn(&mut self, impulse: Vector, field: Vector) {
        let spin = self.axis * self.rpm + impulse.cross(field) * (1.0 / RADIANS_A_SECOND_PER_RPM);
        let rpm = spin.length();
        if rpm > 0.0 && rpm.is_finite() {
            (self.axis, self.rpm) = (spin.unit(), rpm.min(FASTEST_RPM));
        }
    }
}
