//! The sun, the earth's shadow and its magnetic field. The frame is the equator's, of the date.

use crate::model::check_figures;
use crate::utc::Utc;
use crate::vector::{Vector, sin_cos};
use ipsemu_base::check::CheckResult;
use serde::Deserialize;

pub const EARTH_RADIUS_KM: f64 = 6378.14;
/// The radius to which the field's coefficients refer.
const FIELD_RADIUS_KM: f64 = 6371.2;
/// Noon of 1 January 2000, from which the almanac's formulas count.
const ALMANAC_DAY: f64 = 8035.5;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sun {
    pub direction: Vector,
    /// Its light, as a share of that at the mean distance.
    pub brightness: f64,
}

impl Sun {
    /// The Astronomical Almanac's short formula, which is good to 0.01°.
    pub fn at(utc: Utc) -> Self {
        let days = utc.days() - ALMANAC_DAY;
        let (sin, cos) = sin_cos(357.528 + 0.985_600_3 * days);
        let lon = 280.460 + 0.985_647_4 * days + 1.915 * sin + 0.040 * sin * cos;
        let ((along, x), (tilt, upright)) = (sin_cos(lon), sin_cos(23.439 - 4e-7 * days));
        let distance = 1.000_14 - 0.016_71 * cos;
        Self {
            direction: Vector::new(x, along * upright, along * tilt),
            brightness: 1.0 / (distance * distance),
        }
    }

    /// The shadow is a cylinder, with no half-shade.
    pub fn is_hidden_from(&self, position: Vector) -> bool {
        position.dot(self.direction) < 0.0
            && position.cross(self.direction).length() < EARTH_RADIUS_KM
    }
}

/// The first three Gauss coefficients of the earth's field, in nT.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dipole {
    g10: f64,
    g11: f64,
    h11: f64,
}

impl Dipole {
    pub fn check(&self) -> CheckResult {
        check_figures("field", &[self.g10, self.g11, self.h11])
    }

    pub fn tesla(&self, utc: Utc, position: Vector) -> Vector {
        let (sin, cos) = sin_cos(280.460_618 + 360.985_647_366 * (utc.days() - ALMANAC_DAY));
        let Self { g10, g11, h11 } = *self;
        let moment = Vector::new(g11 * cos - h11 * sin, g11 * sin + h11 * cos, g10);
        let (up, nearness) = (position.unit(), FIELD_RADIUS_KM / position.length());
        (up * (3.0 * moment.dot(up)) - moment) * (nearness * nearness * nearness * 1e-9)
    }
}
