//! Reads a machine file, and says in which line it is wrong.

use super::model::Description;
use super::stored::StoredDescription;
use super::validate::{self, Part};
use crate::system;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_base::ron_file::RonFile;
use ipsemu_board::MemoryMap;
use ipsemu_board::peripherals::Peripherals;
use ron::value::RawValue;
use serde::Deserialize;
use std::sync::Arc;

const FORMAT: u32 = 1;

/// A machine file, with the ROM files that it names. `open` opens one of those.
pub fn read(
    file: file::Opened,
    open: impl Fn(&str) -> Result<file::Opened>,
) -> Result<Description> {
    let machine = parse(&RonFile::read(file, file::DESCRIPTION)?)?;
    Ok(Description { roms_read: Some(machine.read_roms(open)?), ..machine })
}

/// The same without the ROM files.
pub fn parse(file: &RonFile) -> Result<Description> {
    system::systems()?;
    let parsed = file.parse::<StoredDescription>();
    // A later format may not parse at all, and its version is the better explanation.
    let format = parsed.as_ref().map(|found| found.format).ok();
    let format = format.or_else(|| Some(file.parse::<Version>().ok()?.format));
    if let Some(format) = format.filter(|&format| format != FORMAT) {
        let cause = format!("this is format {format}, and this release reads format {FORMAT}");
        return Err(Error::unsupported(place(file, Part::Format), cause));
    }
    let StoredDescription {
        format: _,
        name,
        summary,
        group,
        cpu,
        memory,
        mirrors,
        devices,
        wait_states,
        formats,
        boot,
        system,
        ips,
    } = parsed?;
    let regions = memory.into_iter().map(Into::into).collect();
    let mut peripherals = Peripherals::default();
    cpu.plug_in(&mut peripherals);
    devices.iter().for_each(|device| device.plug_in(&mut peripherals));
    let machine = Description {
        name,
        summary,
        group,
        formats,
        roms_supplied: Vec::new(),
        datasheet: cpu.datasheet(),
        cpu,
        memory: Arc::new(MemoryMap::new(regions, mirrors)),
        roles: devices.iter().filter_map(|device| device.role()).collect(),
        devices,
        peripherals,
        roms_read: None,
        wait_states: wait_states.into(),
        boot,
        preferred_system: system,
        ips,
        text: file.text.clone(),
        origin: file.origin.clone(),
    };
    validate::check(&machine)
        .map_err(|(part, cause)| Error::malformed(place(file, part), cause))?;
    Ok(machine)
}

#[derive(Deserialize)]
#[serde(rename = "Machine")]
struct Version {
    format: u32,
}

/// The description again, as slices of its text, to turn a part into a line number.
#[derive(Deserialize)]
#[serde(rename = "Machine")]
struct Slices<'a> {
    #[serde(borrow)]
    format: &'a RawValue,
    name: &'a RawValue,
    cpu: &'a RawValue,
    memory: Vec<&'a RawValue>,
    #[serde(default)]
    mirrors: Vec<&'a RawValue>,
    #[serde(default)]
    devices: Vec<&'a RawValue>,
    #[serde(default)]
    wait_states: Vec<&'a RawValue>,
    boot: Option<&'a RawValue>,
    system: Option<&'a RawValue>,
    ips: Option<&'a RawValue>,
}

pub(super) fn place_in(machine: &Description, part: Part) -> String {
    place(&RonFile::new(&machine.origin, &machine.text), part)
}

fn place(file: &RonFile, part: Part) -> String {
    file.place(file.parse().ok().and_then(|slices: Slices| match part {
        Part::Format => Some(slices.format),
        Part::Name => Some(slices.name),
        Part::Cpu => Some(slices.cpu),
        Part::Region(index) => slices.memory.get(index).copied(),
        Part::Device(index) => slices.devices.get(index).copied(),
        Part::Wait(index) => slices.wait_states.get(index).copied(),
        Part::Mirror(index) => slices.mirrors.get(index).copied(),
        Part::Boot => slices.boot,
        Part::System => slices.system.or(slices.ips).or(slices.boot),
    }))
}
