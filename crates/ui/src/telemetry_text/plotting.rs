//! Chooses what a plot of telemetry shows.

use super::Listing;
use crate::picture::axis::Axis;
use crate::picture::{self, plot};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_radio::telemetry::{ReportedPage, Stamp};
use serde::Deserialize;

/// What a plot runs along.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Against {
    /// Time, with the gaps between passes closed up.
    Passes,
    Time,
    Orbit,
}

pub struct Plot<'a> {
    /// What messages call the series.
    pub series: &'a str,
    pub title: &'a str,
    pub against: Against,
    /// It shows the events that the spacecraft has logged, and not its blocks.
    pub of_events: bool,
}

impl Plot<'_> {
    /// The pages that can share one plot, in the order of time.
    fn pages<'a>(
        &self,
        listing: &'a Listing,
        warn: &mut dyn FnMut(String),
    ) -> Vec<&'a ReportedPage> {
        let mut pages = match self.of_events {
            true => listing.events(),
            false => listing.log.readings().map(|readings| (&readings.page, readings)).collect(),
        };
        let (total, scale) = (pages.len(), listing.leading_scale());
        pages.retain(|(page, readings)| match scale.has_units {
            true => listing.scale(readings) == scale,
            false => page.layout == scale.calibration.layout(),
        });
        if pages.len() < total && scale.has_units {
            let name = &scale.calibration.spacecraft;
            warn(format!(
                "the plot has only the calibrated blocks of \"{name}\"; --counts draws all"
            ));
        } else if pages.len() < total {
            warn("the plot has only the blocks with the same channels as the first".into());
        }
        let mut pages: Vec<_> = pages.into_iter().map(|(page, _)| page).collect();
        pages.sort_by_key(|page| page.stamp);
        // Day 0 is ten years from any flight, and would squeeze all else into a line.
        let day = |page: &ReportedPage| page.stamp.map_or(0, Stamp::day);
        let unset = pages.partition_point(|page| day(page) == 0);
        if unset > 0 && pages.get(unset).is_some_and(|page| day(page) > 1) {
            warn(format!("readings left out, because the clock was not yet set: {unset}"));
            pages.drain(..unset);
        }
        pages
    }

    /// Returns a PNG file, and how many readings it shows.
    pub fn draw(
        &self,
        listing: &Listing,
        warn: &mut dyn FnMut(String),
    ) -> Result<(Vec<u8>, usize)> {
        let (mut pages, scale) = (self.pages(listing, warn), listing.leading_scale());
        let gauges = listing.gauges(scale, scale.calibration.summary());
        if !(1..=plot::MOST_CHANNELS).contains(&gauges.len()) {
            let cause = format!("a plot takes 1 to {} channels", plot::MOST_CHANNELS);
            return Err(ErrorKind::Usage.because(cause));
        }
        if self.against == Against::Orbit && !pages.is_empty() {
            pages.retain(|page| page.z().is_some());
            if pages.is_empty() {
                return Err(Error::usage(
                    self.series,
                    "none of its blocks tells the place in the orbit",
                ));
            }
        }
        for gauge in &gauges {
            let mut counted =
                pages.iter().filter(|page| page.cell(gauge.cell).is_some()).peekable();
            let remark = counted.peek().map_or("", |_| ": its sensor has no power");
            if counted.all(|page| gauge.is_unpowered(page)) {
                let cause = format!("it holds no reading of {} to plot{remark}", gauge.title());
                return Err(Error::usage(self.series, cause));
            }
        }
        let axis = match self.against {
            Against::Passes => Axis::of_passes(&pages),
            Against::Time => Axis::of_time(&pages),
            Against::Orbit => Axis::of_orbit(&pages),
        };
        let pixels = plot::draw(self.title, &axis, &pages, &gauges)
            .map_err(|cause| ErrorKind::Usage.because(cause))?;
        Ok((picture::encode(pixels.as_flattened(), plot::WIDTH)?, pages.len()))
    }
}
