//! Tells what a file is, so that the page can offer what can be done with it.

use crate::shelf::Shelf;
use ipsemu_base::error::Result;
use ipsemu_base::file::Format;
use ipsemu_description::image::{self, Image};
use ipsemu_radio::telemetry::Log;
use ipsemu_session::load::{self, Recognised, UserFiles};
use ipsemu_session::operator::machines_for;
use ipsemu_session::series;
use serde::Serialize;

const UNKNOWN_BINARY: &str = "a ROM, a program or a tape";

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Program,
    SystemSource,
    /// One that a built-in machine is known to boot.
    Image,
    /// A ROM, a tape, a flash or an unknown image. Only the user can tell.
    Binary,
    Telemetry,
    Sound,
    Zip,
    Snapshot,
    Description,
    Scenario,
    Mission,
    Calibration,
    Picture,
    Other,
}

#[derive(Serialize)]
pub struct Identity {
    kind: Kind,
    /// The same in words, or why the file is of no use.
    what: String,
}

fn of_image(image: &Image) -> (Kind, String) {
    match (&image.kind, machines_for(image).next()) {
        (image::Kind::Ips(system), Some(_)) => {
            (Kind::Image, format!("an image of {}", system.title))
        }
        (_, Some(machine)) => (Kind::Image, format!("a program for {}", machine.name)),
        (image::Kind::Foreign, None) => (Kind::Binary, "an IPS that ipsemu does not know".into()),
        _ => (Kind::Binary, UNKNOWN_BINARY.into()),
    }
}

fn of_contents(name: &str, shelf: &Shelf) -> Result<(Kind, String)> {
    let found = load::recognise(shelf.open(name)?);
    let is_system = matches!(&found, Ok(Recognised::Image(image)) if image.system().is_some());
    let has_ending = |ending| name.to_ascii_lowercase().ends_with(ending);
    // A text can pass for a row of message blocks, so it needs readings to count.
    let is_text = matches!(found, Ok(Recognised::Source(_))) && !has_ending(".tlm");
    let is_telemetry = |log: Log| {
        series::is_surely_telemetry(&log) && (!is_text || log.all_readings().next().is_some())
    };
    if !is_system && Log::read(shelf.open(name)?).is_ok_and(is_telemetry) {
        return Ok((Kind::Telemetry, "blocks of telemetry".into()));
    }
    Ok(match found? {
        Recognised::Image(image) => of_image(&image),
        Recognised::Source(source) if load::is_cross_source(&source) => {
            (Kind::SystemSource, "the source of a system".into())
        }
        // A ROM that is nearly empty can look like a text.
        _ if has_ending(".rom") || has_ending(".bin") => (Kind::Binary, UNKNOWN_BINARY.into()),
        _ => (Kind::Program, "a program or a text".into()),
    })
}

fn of_file(name: &str, shelf: &Shelf) -> Result<(Kind, String)> {
    let format = shelf.open(name)?.format;
    let kind = match format {
        Format::Unmarked if name.ends_with(".jsonl") => return Ok((Kind::Other, "a log".into())),
        Format::Unmarked | Format::Records => return of_contents(name, shelf),
        Format::Sound(_) => Kind::Sound,
        Format::Zip => Kind::Zip,
        Format::Snapshot => Kind::Snapshot,
        Format::Description => Kind::Description,
        Format::Scenario => Kind::Scenario,
        Format::Mission => Kind::Mission,
        Format::Calibration => Kind::Calibration,
        Format::Picture(_) => Kind::Picture,
        Format::ForeignSound(_) | Format::Alien(_) => Kind::Other,
    };
    Ok((kind, format.meaning().0))
}

pub fn identify(name: &str, shelf: &Shelf) -> Identity {
    let (kind, what) = of_file(name, shelf).unwrap_or_else(|error| {
        let cause = error.to_string();
        let cause = cause.strip_prefix(&format!("{name}:")).unwrap_or(&cause);
        let line =
            if cause.starts_with(|first: char| first.is_ascii_digit()) { "line " } else { "" };
        (Kind::Other, format!("{line}{}", cause.trim_start()))
    });
    Identity { kind, what }
}
