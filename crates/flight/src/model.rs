//! A spacecraft's constants, as a RON file gives them.

use crate::body::BodySpec;
use crate::orbit::Orbit;
use crate::power::PowerSpec;
use crate::sensors::SensorsSpec;
use crate::sky::Dipole;
use crate::utc::Utc;
use ipsemu_base::check::CheckResult;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::require;
use ipsemu_base::ron_file::RonFile;
use serde::Deserialize;

const FORMAT: u32 = 1;

/// This is a stored form, and may only be added to.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename = "Model", deny_unknown_fields)]
pub(crate) struct ModelSpec {
    format: u32,
    pub orbits: Vec<Orbit>,
    pub field: Dipole,
    pub body: BodySpec,
    pub power: PowerSpec,
    pub sensors: SensorsSpec,
}

impl ModelSpec {
    fn check(&self) -> CheckResult {
        require!(self.format == FORMAT, "this release reads only format {FORMAT}");
        require!(!self.orbits.is_empty(), "`orbits` needs at least one set of elements");
        self.orbits.iter().try_for_each(Orbit::check)?;
        self.field.check()?;
        self.body.check()?;
        self.power.check()
    }
}

/// Keeps infinities out of a flight, whatever is multiplied with these figures.
pub(crate) fn check_figures(part: &str, figures: &[f64]) -> CheckResult {
    match figures.iter().find(|figure| !(-1e6..=1e6).contains(*figure)) {
        Some(figure) => {
            Err(format!("`{part}` has the figure {figure:?}; none may exceed a million"))
        }
        None => Ok(()),
    }
}

#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) spec: ModelSpec,
    /// The file's name and text, which a snapshot keeps.
    pub(crate) origin: String,
    pub(crate) text: String,
}

impl Model {
    /// The text of the built-in model.
    pub const AO10: &str = include_str!("ao10.ron");

    pub fn ao10() -> Self {
        Self::parse(&RonFile::new("ao10", Self::AO10)).expect("the built-in model is sound")
    }

    pub fn parse(file: &RonFile) -> Result<Self> {
        let spec: ModelSpec = file.parse()?;
        spec.check().map_err(|cause| Error::malformed(&file.origin, cause))?;
        Ok(Self { spec, origin: file.origin.clone(), text: file.text.clone() })
    }

    /// The place in `orbits` of the elements that were measured nearest to this date.
    pub(crate) fn nearest_orbit(&self, utc: Utc) -> usize {
        let distances = self.spec.orbits.iter().map(|orbit| orbit.perigee.0.abs_diff(utc.0));
        distances.zip(0..).min().map_or(0, |nearest| nearest.1)
    }
}
