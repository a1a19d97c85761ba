//! Writes a plot.

use super::{Against, Arguments};
use crate::host::{disk, output};
use ipsemu_base::error::{Error, Result};
use ipsemu_ui::telemetry_text::Listing;
use ipsemu_ui::telemetry_text::plotting::{self, Plot};
use std::path::Path;

pub fn claim(picture: &Path) -> Result<()> {
    disk::claim(picture, disk::FileKind::PICTURE)?;
    if picture.extension().is_some() && !disk::has_extension(picture, "png") {
        return Err(Error::usage(picture.display(), "a plot is a PNG file; end its name in .png"));
    }
    Ok(())
}

/// Returns a line that tells of it.
pub fn draw(arguments: &Arguments, listing: &Listing, picture: &Path) -> Result<String> {
    let against = match arguments.against {
        Against::Passes => plotting::Against::Passes,
        Against::Time => plotting::Against::Time,
        Against::Orbit => plotting::Against::Orbit,
    };
    let first = &arguments.inputs[0];
    let mut title = first.file_name().unwrap_or(first.as_os_str()).to_string_lossy().into_owned();
    title.extend((arguments.inputs.len() > 1).then_some(" ..."));
    let plot =
        Plot { series: &arguments.name(), title: &title, against, of_events: arguments.events };
    let (png, readings) = plot.draw(listing, &mut output::warn)?;
    disk::write(picture, &png)?;
    Ok(format!("{readings} readings drawn in {}", picture.display()))
}
