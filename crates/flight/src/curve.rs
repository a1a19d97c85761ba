//! A table of points, joined by straight lines.

use crate::model::check_figures;
use serde::Deserialize;

/// Beyond its ends it keeps their values.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Vec<(f64, f64)>")]
pub(crate) struct Curve(Vec<(f64, f64)>);

impl TryFrom<Vec<(f64, f64)>> for Curve {
    type Error = &'static str;

    fn try_from(points: Vec<(f64, f64)>) -> Result<Self, Self::Error> {
        let is_sound = !points.is_empty()
            && points.is_sorted_by(|a, b| a.0 < b.0)
            && points.iter().all(|point| check_figures("", &[point.0, point.1]).is_ok());
        is_sound
            .then_some(Self(points))
            .ok_or("a curve is a list of (x, y), with x rising, and no figure above a million")
    }
}

impl Curve {
    pub fn at(&self, x: f64) -> f64 {
        let (before, after) = self.0.split_at(self.0.partition_point(|point| point.0 <= x));
        match (before.last(), after.first()) {
            (Some((x0, y0)), Some((x1, y1))) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
            (left, right) => left.or(right).map_or(0.0, |point| point.1),
        }
    }

    pub fn last_x(&self) -> f64 {
        self.0.last().map_or(0.0, |point| point.0)
    }
}
