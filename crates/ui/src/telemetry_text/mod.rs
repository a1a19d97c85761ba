//! Telemetry as text: a table for people, and CSV and JSON for programs.

pub mod export;
pub mod table;

use ipsemu_base::error::{Error, ErrorKind};
use ipsemu_base::remedy::Remedy;
use ipsemu_radio::telemetry::{Calibration, Gauge, Log, Readings};

/// A file's blocks, and how the user wants to see them.
pub struct Listing {
    pub log: Log,
    pub calibration: Calibration,
    /// The cells that the user has chosen, if any.
    pub chosen: Vec<u8>,
    pub in_counts: bool,
}

impl Listing {
    pub fn calibrates(&self, readings: &Readings) -> bool {
        !self.in_counts && self.calibration.serves(readings)
    }

    pub fn calibrates_any(&self) -> bool {
        self.log.readings().any(|readings| self.calibrates(readings))
    }

    /// The gauges of the chosen cells, or else of `default`.
    pub fn gauges(&self, default: &[u8], calibrated: bool) -> Vec<Gauge> {
        let cells = if self.chosen.is_empty() { default } else { &self.chosen };
        self.calibration.gauges(cells, calibrated)
    }

    /// Says so if some blocks can be shown only in counts.
    pub fn missing_calibration(&self) -> Option<Error> {
        let mut unknown = self.log.readings().filter(|readings| !self.calibrates(readings));
        let greeting = &unknown.next().filter(|_| !self.in_counts)?.greeting;
        let cause = format!(
            "no calibration is known for \"{greeting}\" (blocks: {}), so there are only counts",
            1 + unknown.count()
        );
        Some(ErrorKind::NotFound.because(cause).with_remedy(Remedy::SupplyCalibration))
    }
}
