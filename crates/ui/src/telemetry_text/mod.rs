//! Telemetry as text: a table for people, and CSV and JSON for programs.

pub mod csv;
pub mod describe;
pub mod json;
pub mod plotting;
pub mod table;

use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::remedy::Remedy;
use ipsemu_radio::telemetry::{Calibration, Gauge, Log, Readings, ReportedPage, Stamp};
use std::ops::RangeInclusive;

/// A series of blocks, and how the user wants to see it.
pub struct Listing {
    pub log: Log,
    /// It goes before those that are built in.
    pub calibration: Calibration,
    /// The names or numbers of the cells that the user has chosen, if any.
    pub chosen: Vec<String>,
    pub in_counts: bool,
    /// Of the events that are wanted.
    pub period: RangeInclusive<Stamp>,
}

/// How the blocks of one spacecraft are shown.
#[derive(Clone, Copy)]
pub struct Scale<'a> {
    pub calibration: &'a Calibration,
    /// Otherwise the calibration gives only the cells' numbers, and the blocks stay in counts.
    pub has_units: bool,
}

impl PartialEq for Scale<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<'a> Scale<'a> {
    /// By `preferred` if that serves the block, or else by a calibration that is built in.
    pub fn of(readings: &Readings, preferred: &'a Calibration) -> Self {
        let layout = readings.page.layout;
        let (calibration, has_units) = match preferred.or_built_in(readings) {
            Some(calibration) => (calibration, true),
            None if preferred.layout() == layout => (preferred, false),
            None => (Calibration::nearest(layout), false),
        };
        Self { calibration, has_units }
    }

    /// It tells scales apart without borrowing them.
    fn identity(self) -> (*const Calibration, bool) {
        (self.calibration, self.has_units)
    }

    pub fn gauges(self, cells: impl IntoIterator<Item = u16>) -> Vec<Gauge> {
        self.calibration.gauges(&Vec::from_iter(cells), self.has_units)
    }
}

/// The gauges for block after block, which are looked up only when the spacecraft changes.
#[derive(Default)]
struct Columns {
    scale: Option<(*const Calibration, bool)>,
    gauges: Vec<Gauge>,
}

impl Columns {
    /// Returns whether they have changed.
    fn follow(&mut self, scale: Scale, gauges: impl FnOnce() -> Vec<Gauge>) -> bool {
        let is_new = self.scale.replace(scale.identity()) != Some(scale.identity());
        if is_new {
            self.gauges = gauges();
        }
        is_new
    }
}

impl Listing {
    pub fn scale(&self, readings: &Readings) -> Scale<'_> {
        let scale = Scale::of(readings, &self.calibration);
        Scale { has_units: scale.has_units && !self.in_counts, ..scale }
    }

    /// For a CSV or a plot, which has room for one spacecraft: the first that has a calibration.
    pub fn leading_scale(&self) -> Scale<'_> {
        let scales = || self.log.all_readings().map(|readings| self.scale(readings));
        let leading = scales().find(|scale| scale.has_units).or_else(|| scales().next());
        leading.unwrap_or(Scale { calibration: &self.calibration, has_units: false })
    }

    fn cell_named(&self, scale: Scale, name: &str) -> Result<u16> {
        let layout = scale.calibration.layout();
        let other = || self.calibration.cell_named(name).ok().filter(|c| layout.cells.contains(c));
        scale.calibration.cell_named(name).or_else(|error| other().ok_or(error))
    }

    /// Fails if a chosen channel is on none of the spacecraft that have been heard.
    pub fn check_chosen(&self) -> Result<()> {
        for name in &self.chosen {
            let leading = self.cell_named(self.leading_scale(), name);
            let is_known = |readings| self.cell_named(self.scale(readings), name).is_ok();
            let mut all: Vec<_> = self.log.all_readings().collect();
            all.dedup_by(|a, b| a.greeting == b.greeting);
            if leading.is_err() && !all.into_iter().any(is_known) {
                return leading.map(drop);
            }
        }
        Ok(())
    }

    /// The gauges of the chosen cells, or else of `default`.
    pub fn gauges(&self, scale: Scale, default: impl IntoIterator<Item = u16>) -> Vec<Gauge> {
        match self.chosen.is_empty() {
            true => scale.gauges(default),
            false => scale.gauges(self.chosen.iter().flat_map(|name| self.cell_named(scale, name))),
        }
    }

    fn channel_gauges(&self, scale: Scale) -> Vec<Gauge> {
        self.gauges(scale, scale.calibration.layout().channels.clone())
    }

    pub fn events(&self) -> Vec<(&ReportedPage, &Readings)> {
        let mut events = self.log.events();
        events.retain(|(event, _)| event.stamp.is_some_and(|stamp| self.period.contains(&stamp)));
        events
    }

    /// Says so if some blocks can be shown only in counts.
    pub fn missing_calibration(&self) -> Option<Error> {
        let mut unknown = self.log.all_readings().filter(|block| !self.scale(block).has_units);
        let greeting = &unknown.next().filter(|_| !self.in_counts)?.greeting;
        let cause = format!(
            "no calibration is known for \"{greeting}\" (blocks: {}), so there are only counts",
            1 + unknown.count()
        );
        Some(ErrorKind::NotFound.because(cause).with_remedy(Remedy::SupplyCalibration))
    }
}
