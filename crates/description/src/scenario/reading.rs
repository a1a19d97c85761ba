//! A scenario as a user writes it.

use super::timeline::{Action, Change, Epoch, Scenario, Track};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ron::value::RawValue;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::num::NonZeroU64;

const LIMIT: file::Limit = file::Limit {
    kind: "a scenario",
    bytes: 4 << 20,
    takes: |format| matches!(format, file::Format::Scenario | file::Format::Unmarked),
};
const FORMAT: u32 = 1;
/// A century.
const LONGEST_SECONDS: f64 = 3.2e9;

/// A time, as a count of frames.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "ron::Value")]
struct Frames(u64);

/// Such as `"12:40:04.5"`.
fn clock_seconds(text: &str) -> Option<f64> {
    let fields: Vec<f64> =
        text.split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let is_sexagesimal = fields[1..].iter().all(|field| (0.0..60.0).contains(field));
    // Two fields might be hours and minutes, or minutes and seconds.
    (fields.len() == 3 && is_sexagesimal).then(|| fields.iter().fold(0.0, |sum, f| sum * 60.0 + f))
}

impl TryFrom<ron::Value> for Frames {
    type Error = &'static str;

    fn try_from(value: ron::Value) -> std::result::Result<Self, Self::Error> {
        let seconds = match value {
            ron::Value::Number(number) => Some(number.into_f64()),
            ron::Value::String(text) => clock_seconds(&text),
            _ => None,
        };
        let seconds = seconds.filter(|seconds| (0.0..=LONGEST_SECONDS).contains(seconds));
        let frames = seconds.map(|seconds| (seconds * FRAMES_PER_SECOND as f64).round() as u64);
        frames.map(Self).ok_or("a time is seconds from 0 up, or \"hours:minutes:seconds\"")
    }
}

/// An input's value. RON's own floats cannot be hexadecimal.
#[derive(Deserialize)]
#[serde(try_from = "ron::Value")]
struct Level(f32);

impl TryFrom<ron::Value> for Level {
    type Error = &'static str;

    fn try_from(value: ron::Value) -> std::result::Result<Self, Self::Error> {
        match value {
            ron::Value::Number(number) => Ok(Self(number.into_f64() as f32)),
            ron::Value::Bool(is_on) => Ok(Self(u8::from(is_on).into())),
            _ => Err("a value is a number, such as 170, 0xAA or 1e-4"),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum Cue {
    Step { at: Frames, input: String, to: Level },
    Ramp { at: Frames, until: Frames, input: String, to: Level },
    Release { at: Frames, input: String },
    Command { at: Frames, text: String },
    Reset { at: Frames },
}

#[derive(Deserialize)]
#[serde(rename = "Scenario", deny_unknown_fields)]
struct Written {
    #[serde(default, rename = "format")]
    _format: u32,
    #[serde(default)]
    times: Epoch,
    #[serde(default)]
    seed: u64,
    #[serde(default)]
    repeat: Option<Frames>,
    timeline: Vec<Cue>,
}

/// The file again, as slices of its text.
#[derive(Default, Deserialize)]
#[serde(rename = "Scenario", default)]
struct Places<'a> {
    #[serde(borrow)]
    format: Option<&'a RawValue>,
    repeat: Option<&'a RawValue>,
    timeline: Vec<&'a RawValue>,
}

pub fn read(file: file::Opened) -> Result<Scenario> {
    parse(&RonFile::read(file, LIMIT)?)
}

pub fn parse(file: &RonFile) -> Result<Scenario> {
    let places: Places = file.parse()?;
    file.check_format(places.format, FORMAT)?;
    let written: Written = file.parse()?;
    let (mut tracks, mut actions) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (entry, part) in written.timeline.into_iter().zip(places.timeline) {
        let place = file.place(Some(part));
        let (at, until, input, value) = match entry {
            Cue::Step { at, input, to } => (at.0, at.0, input, Some(to.0)),
            Cue::Release { at, input } => (at.0, at.0, input, None),
            Cue::Ramp { at, until, .. } if until.0 <= at.0 => {
                return Err(Error::malformed(place, "a ramp must end after it begins"));
            }
            Cue::Ramp { at, until, input, to } => (at.0, until.0, input, Some(to.0)),
            Cue::Command { at, text } => {
                actions.push((at.0, Action::Command { text, place }));
                continue;
            }
            Cue::Reset { at } => {
                actions.push((at.0, Action::Reset { place }));
                continue;
            }
        };
        let change = Change { at, until, value, place };
        tracks.entry(input.to_ascii_lowercase()).or_default().push(change);
    }
    actions.sort_by_key(|action| action.0);
    let tracks = tracks.into_iter().map(track).collect::<Result<_>>()?;
    let period = written.repeat.and_then(|frames| NonZeroU64::new(frames.0));
    let (origin, text, epoch, seed) =
        (file.origin.clone(), file.text.clone(), written.times, written.seed);
    let scenario = Scenario { origin, text, epoch, seed, period, tracks, actions };
    let last_action = scenario.actions.last().map_or(0, |action| action.0);
    if written.repeat.is_some_and(|repeat| repeat.0 < scenario.end() || repeat.0 <= last_action) {
        let cause = "the timeline cannot repeat before it has ended";
        return Err(Error::malformed(file.place(places.repeat), cause));
    }
    Ok(scenario)
}

fn track((input, mut changes): (String, Vec<Change>)) -> Result<Track> {
    changes.sort_by_key(|change| (change.at, change.until));

    for pair in changes.windows(2) {
        if pair[1].at < pair[0].until || pair[1].until == pair[0].at {
            let cause = format!("{} changes {input} at this time too", pair[0].place);
            return Err(Error::malformed(&pair[1].place, cause));
        }
    }
    Ok(Track { input, changes })
}
