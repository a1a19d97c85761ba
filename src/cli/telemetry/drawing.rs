//! Chooses what a plot shows, and writes it.

use super::{Against, Arguments};
use crate::host::{disk, output};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_radio::telemetry::{ReportedPage, Stamp};
use ipsemu_ui::picture::axis::Axis;
use ipsemu_ui::picture::{self, plot};
use ipsemu_ui::telemetry_text::Listing;
use std::path::Path;

pub fn claim(picture: &Path) -> Result<()> {
    disk::claim(picture, disk::FileKind::PICTURE)?;
    if picture.extension().is_some() && !disk::has_extension(picture, "png") {
        return Err(Error::usage(picture.display(), "a plot is a PNG file; end its name in .png"));
    }
    Ok(())
}

/// The pages that can share one plot, in the order of time.
fn pages<'a>(arguments: &Arguments, listing: &'a Listing) -> Vec<&'a ReportedPage> {
    let mut pages = match arguments.events {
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
        output::warn(format!(
            "the plot has only the calibrated blocks of \"{name}\"; --counts draws all"
        ));
    } else if pages.len() < total {
        output::warn("the plot has only the blocks with the same channels as the first");
    }
    let mut pages: Vec<_> = pages.into_iter().map(|(page, _)| page).collect();
    pages.sort_by_key(|page| page.stamp);
    // Day 0 is ten years from any flight, and would squeeze all else into a line.
    let day = |page: &ReportedPage| page.stamp.map_or(0, Stamp::day);
    let unset = pages.partition_point(|page| day(page) == 0);
    if unset > 0 && pages.get(unset).is_some_and(|page| day(page) > 1) {
        output::warn(format!("readings left out, because the clock was not yet set: {unset}"));
        pages.drain(..unset);
    }
    pages
}

/// Returns a line that tells of it.
pub fn draw(arguments: &Arguments, listing: &Listing, picture: &Path) -> Result<String> {
    let (mut pages, scale) = (pages(arguments, listing), listing.leading_scale());
    let gauges = listing.gauges(scale, scale.calibration.summary());
    if !(1..=plot::MOST_CHANNELS).contains(&gauges.len()) {
        let cause = format!("a plot takes 1 to {} channels", plot::MOST_CHANNELS);
        return Err(ErrorKind::Usage.because(cause));
    }
    if arguments.against == Against::Orbit && !pages.is_empty() {
        pages.retain(|page| page.z().is_some());
        if pages.is_empty() {
            return Err(Error::usage(
                arguments.name(),
                "none of its blocks tells the place in the orbit",
            ));
        }
    }
    for gauge in &gauges {
        let mut counted = pages.iter().filter(|page| page.cell(gauge.cell).is_some()).peekable();
        let remark = counted.peek().map_or("", |_| ": its sensor has no power");
        if counted.all(|page| gauge.is_unpowered(page)) {
            let cause = format!("it holds no reading of {} to plot{remark}", gauge.title());
            return Err(Error::usage(arguments.name(), cause));
        }
    }
    let axis = match arguments.against {
        Against::Passes => Axis::of_passes(&pages),
        Against::Time => Axis::of_time(&pages),
        Against::Orbit => Axis::of_orbit(&pages),
    };
    let first = &arguments.inputs[0];
    let mut title = first.file_name().unwrap_or(first.as_os_str()).to_string_lossy().into_owned();
    title.extend((arguments.inputs.len() > 1).then_some(" ..."));
    let pixels = plot::draw(&title, &axis, &pages, &gauges)
        .map_err(|cause| ErrorKind::Usage.because(cause))?;
    disk::write(picture, &picture::encode(pixels.as_flattened(), plot::WIDTH)?)?;
    Ok(format!("{} readings drawn in {}", pages.len(), picture.display()))
}
