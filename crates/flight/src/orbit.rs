//! Kepler's ellipse, whose node and perigee drift.

use crate::model::check_figures;
use crate::sky::EARTH_RADIUS_KM;
use crate::utc::{SECONDS_PER_DAY, Utc};
use crate::vector::{Frame, Vector, sin_cos};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;
use std::f64::consts::{PI, TAU};

/// The earth's mass times the constant of gravitation, in km³/s².
const GRAVITY: f64 = 398_600.44;
const MOST_KEPLER_STEPS: usize = 20;

/// Angles are in degrees.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Orbit {
    pub perigee: Utc,
    /// That of the orbit which begins at `perigee`.
    pub number: u16,
    pub turns_a_day: f64,
    pub eccentricity: f64,
    pub inclination: f64,
    /// Each at `perigee`, and its change in a day.
    pub node: (f64, f64),
    pub argument: (f64, f64),
}

impl Orbit {
    pub fn check(&self) -> CheckResult {
        let Self { inclination, node, argument, .. } = *self;
        check_figures("orbits", &[inclination, node.0, node.1, argument.0, argument.1])?;
        require!((0.1..=18.0).contains(&self.turns_a_day), "`turns_a_day` must be 0.1 to 18");
        require!((0.0..=0.9).contains(&self.eccentricity), "`eccentricity` must be 0 to 0.9");
        require!(self.place_at(0.0).length() > EARTH_RADIUS_KM, "the perigee is under the ground");
        Ok(())
    }

    pub fn seconds(&self) -> f64 {
        SECONDS_PER_DAY / self.turns_a_day
    }

    fn days_to(&self, utc: Utc) -> f64 {
        utc.days() - self.perigee.days()
    }

    /// The orbit's number, with the share of it that has passed.
    pub fn turns(&self, utc: Utc) -> f64 {
        f64::from(self.number) + self.days_to(utc) * self.turns_a_day
    }

    pub fn node_and_argument(&self, utc: Utc) -> [f64; 2] {
        [self.node, self.argument].map(|(angle, rate)| angle + rate * self.days_to(utc))
    }

    /// x points to the perigee, and z along the orbit's normal.
    pub fn frame(&self, utc: Utc) -> Frame {
        let [node, argument] = self.node_and_argument(utc);
        let (rising, (tilt, upright)) = (Vector::towards(node, 0.0), sin_cos(self.inclination));
        let normal = Vector::new(rising.y * tilt, -rising.x * tilt, upright);
        let (sin, cos) = sin_cos(argument);
        Frame::about(normal, rising * cos + normal.cross(rising) * sin)
    }

    /// The long and the short one, in km.
    pub fn half_axes(&self) -> [f64; 2] {
        let radian = self.seconds() / TAU;
        let long = libm::cbrt(GRAVITY * radian * radian);
        [long, long * (1.0 - self.eccentricity * self.eccentricity).sqrt()]
    }

    /// In km in the orbit's frame, at an eccentric anomaly.
    pub fn place_at(&self, anomaly: f64) -> Vector {
        let ([long, short], (sin, cos)) = (self.half_axes(), libm::sincos(anomaly));
        Vector::new(long * (cos - self.eccentricity), short * sin, 0.0)
    }

    pub fn place(&self, utc: Utc) -> Vector {
        let mean = self.turns(utc).rem_euclid(1.0) * TAU;
        // From the apogee, Newton's method finds its way on any ellipse.
        let mut anomaly = PI;
        for _ in 0..MOST_KEPLER_STEPS {
            let (sin, cos) = libm::sincos(anomaly);
            let step = (anomaly - self.eccentricity * sin - mean) / (1.0 - self.eccentricity * cos);
            anomaly -= step;
            if step.abs() < 1e-6 {
                break;
            }
        }
        self.place_at(anomaly)
    }
}
