//! Reads a machine file, and says in which line it is wrong.

use super::model::Description;
use super::stored::StoredDescription;
use super::validate::{self, Part};
use crate::board::{MemoryMap, RomContents, Usage};
use crate::error::{Error, Result};
use crate::media::ron_file::RonFile;
use crate::media::{file, records, text};
use crate::system;
use ron::value::RawValue;
use serde::Deserialize;
use std::path::Path;
use std::sync::Arc;

const FORMAT: u32 = 1;

/// A machine file, whose ROMs' files must be there too.
pub fn read(file: file::Opened) -> Result<Description> {
    let machine = parse(&RonFile::read(file, file::DESCRIPTION)?)?;
    machine.rom_files()?;
    Ok(machine)
}

/// ROMs' files are named from the file's folder, and are not looked at yet.
pub fn parse(file: &RonFile) -> Result<Description> {
    system::systems()?;
    let parsed = file.parse::<StoredDescription>();
    // A later format may not parse at all, and its version is the better explanation.
    let format = parsed.as_ref().map(|found| found.format).ok();
    let format = format.or_else(|| Some(file.parse::<Version>().ok()?.format));
    if let Some(format) = format.filter(|&format| format != FORMAT) {
        let cause = format!("this is format {format}, and this release reads format {FORMAT}");
        return Err(Error::at(place(file, Part::Format), cause));
    }
    let StoredDescription {
        format: _,
        name,
        summary,
        cpu,
        memory,
        devices,
        wait_states,
        boot,
        system,
        ips,
    } = parsed?;
    let folder = Path::new(&file.origin).parent().unwrap_or(Path::new(""));
    let regions = memory.into_iter().map(|region| region.located(folder)).collect();
    let machine = Description {
        name,
        summary,
        datasheet: cpu.datasheet(),
        cpu,
        memory: Arc::new(MemoryMap { regions }),
        roles: devices.iter().filter_map(|device| device.role()).collect(),
        devices,
        wait_states: wait_states.into(),
        boot,
        preferred_system: system,
        ips,
        text: file.text.clone(),
        origin: file.origin.clone(),
    };
    validate::check(&machine).map_err(|(part, cause)| Error::at(place(file, part), cause))?;
    Ok(machine)
}

/// Raw, or in records as `objcopy` would read them.
fn rom_bytes(path: &Path) -> Result<Vec<u8>> {
    let bytes = file::read(path, file::IMAGE)?;
    match file::Format::of(&bytes) {
        file::Format::Records => {
            Ok(records::load(&path.display().to_string(), &text::decode(&bytes))?.bytes)
        }
        _ => Ok(bytes),
    }
}

impl Description {
    fn roms_from_files(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.memory.regions.iter().enumerate().filter_map(|(index, region)| match &region.usage {
            Usage::Rom(RomContents::File(path)) => Some((index, path.as_path())),
            _ => None,
        })
    }

    /// The start and the bytes of each ROM that comes from a file.
    pub fn rom_files(&self) -> Result<Vec<(u32, Vec<u8>)>> {
        let read = |(index, path): (usize, &Path)| {
            let refuse = |cause| {
                let file = RonFile::new(&self.origin, &self.text);
                Error::at(place(&file, Part::Region(index)), cause)
            };
            let (rom, bytes) = (&self.memory.regions[index], rom_bytes(path).map_err(refuse)?);
            let cause = match bytes.len() {
                0 => "the file is empty".to_owned(),
                length if length <= rom.size as usize => return Ok((rom.start, bytes)),
                length => format!("its {length} bytes do not fit into this ROM's {}", rom.size),
            };
            Err(refuse(Error::at(path.display(), cause)))
        };
        self.roms_from_files().map(read).collect()
    }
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
    devices: Vec<&'a RawValue>,
    #[serde(default)]
    wait_states: Vec<&'a RawValue>,
    boot: &'a RawValue,
    system: Option<&'a RawValue>,
    ips: Option<&'a RawValue>,
}

fn place(file: &RonFile, part: Part) -> String {
    file.place(file.parse().ok().and_then(|slices: Slices| match part {
        Part::Format => Some(slices.format),
        Part::Name => Some(slices.name),
        Part::Cpu => Some(slices.cpu),
        Part::Region(index) => slices.memory.get(index).copied(),
        Part::Device(index) => slices.devices.get(index).copied(),
        Part::Wait(index) => slices.wait_states.get(index).copied(),
        Part::Boot => Some(slices.boot),
        Part::System => slices.system.or(slices.ips).or(Some(slices.boot)),
    }))
}
