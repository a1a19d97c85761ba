//! Reads a mission's file, and finds the built-in ones.

use super::{Mission, Step, builtin_file};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_base::ron_file::RonFile;
use ron::value::RawValue;
use serde::Deserialize;

const LIMIT: file::Limit = file::Limit {
    kind: "a mission",
    bytes: 1 << 20,
    takes: |format| matches!(format, file::Format::Mission | file::Format::Unmarked),
};
const FORMAT: u32 = 1;
const MOST_STEPS: usize = 1000;

/// The file again, as slices of its text.
#[derive(Default, Deserialize)]
#[serde(rename = "Mission", default)]
struct Places<'a> {
    #[serde(borrow)]
    format: Option<&'a RawValue>,

    ground: Vec<&'a RawValue>,
    load: Vec<&'a RawValue>,
    set: Vec<&'a RawValue>,
    flight: Vec<&'a RawValue>,
}

pub fn read(file: file::Opened) -> Result<Mission> {
    parse(&RonFile::read(file, LIMIT)?)
}

pub fn parse(file: &RonFile) -> Result<Mission> {
    let Places { format, ground, load, set, flight } = file.parse()?;
    file.check_format(format, FORMAT)?;
    let steps = [ground, load, set, flight].concat();
    if steps.len() > MOST_STEPS {
        return Err(Error::too_large(&file.origin, format!("it has more than {MOST_STEPS} steps")));
    }
    let mission = Mission {
        origin: file.origin.clone(),
        text: file.text.clone(),
        places: steps.into_iter().map(|step| file.place(Some(step))).collect(),
        ..file.parse()?
    };

    for (step, place) in mission.steps().zip(&mission.places) {
        if matches!(step, Step::Wait(seconds) if !(0.0..=1e9).contains(seconds)) {
            return Err(Error::malformed(place, "a wait is seconds, from 0 up"));
        }
    }
    Ok(mission)
}

fn names() -> impl Iterator<Item = &'static str> {
    builtin_file("order.txt").unwrap_or_default().lines()
}

pub fn builtins() -> impl Iterator<Item = Result<Mission>> {
    names().map(find)
}

/// A built-in mission by its name, in any letter case and with or without a hyphen.
pub fn find(name: &str) -> Result<Mission> {
    let Some(known) = names().find(|known| known.eq_ignore_ascii_case(&name.replace('-', "")))
    else {
        let names = Vec::from_iter(names()).join(", ");
        let cause = format!("no such mission or file; the missions are {names}");
        return Err(Error::not_found(name, cause));
    };
    parse(&RonFile::new(known, builtin_file(&format!("{known}.ron")).unwrap_or_default()))
}
