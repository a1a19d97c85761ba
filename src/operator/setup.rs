//! Matches an image with a machine, and switches that machine on.

use super::console::Console;
use super::station::Station;
use super::{Link, Session};
use crate::description::{self, Boot, Contents, Description, System};
use crate::devices::files::Folder;
use crate::error::{Error, Result};
use crate::firmware;
use crate::ips::memory;
use crate::machine::Machine;
use crate::media::block::{self, BLOCK_LEN};
use crate::media::image::{Image, Kind, is_padding};
use std::sync::Arc;

/// A named run of 512-byte blocks.
#[derive(Clone)]
pub struct Tape {
    pub name: String,
    pub blocks: Vec<u8>,
}

#[derive(Clone, Default)]
pub struct Setup {
    /// By default, the first profile that suits the image.
    pub machine: Option<Description>,
    /// By default, a system tape if there is one, or else the built-in IPS.
    pub image: Option<Image>,
    pub english: bool,
    pub key: Option<u16>,
    pub folder: Folder,
    pub tape: Option<Tape>,
    /// Put the image on the tape, in front of what is there, and let the machine load it.
    pub boot_tape: bool,
}

fn suits(machine: &Description, image: &Image) -> bool {
    match (image.kind, machine.ips.system) {
        (Kind::M9097, System::M9097) | (Kind::Flight | Kind::BareFlight, System::Flight) => true,
        (Kind::Ground(family), System::Ground) => machine.cpu.family() == family,
        _ => false,
    }
}

/// The profiles that boot `image`. Those with less RAM than it would like come last.
pub fn machines_for(image: &Image) -> impl Iterator<Item = Description> + use<> {
    let wanted = image.constant("$ML").filter(|_| image.kind == Kind::Flight).unwrap_or(0);
    let mut machines: Vec<_> =
        description::builtins().filter(|machine| suits(machine, image)).collect();
    machines.sort_by_key(|machine| machine.ram_top() < wanted.into());
    machines.into_iter()
}

fn choose_machine(chosen: Option<Description>, image: Option<&Image>) -> Result<Description> {
    let Some(image) = image else {
        return chosen.map_or_else(|| Description::find("m9097"), Ok);
    };
    let cause = match (image.kind, chosen) {
        (Kind::Foreign(what), _) => format!("this is {what}; no machine runs it yet"),
        (Kind::Unknown | Kind::BareFlight, Some(machine)) => return Ok(machine),
        (_, Some(machine)) if suits(&machine, image) => return Ok(machine),
        (_, Some(machine)) => {
            let names: Vec<_> = machines_for(image).map(|machine| machine.name).collect();
            format!("this image does not run on {}; it is for {}", machine.name, names.join(" or "))
        }
        (_, None) => match machines_for(image).next() {
            Some(machine) => return Ok(machine),
            None => "this is no known kind of image; -m names a machine to try it on".to_owned(),
        },
    };
    Err(Error::at(&image.name, cause))
}

impl Setup {
    pub fn start(mut self) -> Result<Session> {
        let system_tape = (self.tape.as_ref().filter(|_| self.image.is_none()))
            .map(|tape| Image::new(&tape.name, tape.blocks.clone()))
            .filter(|image| matches!(image.kind, Kind::Ground(_)));
        let description = Arc::new(choose_machine(
            self.machine.take(),
            self.image.as_ref().or(system_tape.as_ref()),
        )?);
        if self.tape.is_some() || self.boot_tape {
            description.require_cassette()?;
        }
        let is_on_tape = system_tape.is_some();
        let image = match self.image.take().or(system_tape) {
            Some(image) => image,
            None => firmware::system(&description, self.english)?,
        };
        let dialect = image.dialect().filter(|_| suits(&description, &image));
        let roms = firmware::roms(&description)?;
        let mut contents: Vec<_> =
            roms.iter().map(|(start, bytes)| (*start, bytes.as_slice())).collect();
        let mut tape = self.tape.unwrap_or(Tape { name: image.name.clone(), blocks: Vec::new() });
        let from_tape = is_on_tape || self.boot_tape;
        let link = match description.boot {
            Boot::Uplink { gap_bytes } => {
                let key = dialect.and(self.key.or(image.constant("SCHLUESSEL")));
                Link::Radio(Station::new(uplinked_part(&image, &description)?, gap_bytes, key))
            }
            Boot::Preloaded { at } => {
                if !from_tape {
                    contents.extend(preloaded_parts(&image, &description, at)?);
                } else if description.cpu.family() != 1802
                    && description.rom(&Contents::Loader).is_none()
                {
                    return Err(Error::at(
                        &description.name,
                        "this machine has no loader ROM to boot a tape with",
                    ));
                } else if !is_on_tape {
                    tape.blocks
                        .splice(..0, block::padded(system_part(&image, &description, at)?, 0));
                }
                Link::Keys(Console::new(tape.name))
            }
        };
        let mut machine = Machine::new(description.clone(), &contents);
        let devices = machine.devices_mut();
        devices.files.folder = self.folder;
        devices.cassette.insert(&tape.blocks);
        devices.cassette.play_pressed = from_tape;
        if from_tape {
            machine.enter_load_mode();
        }
        Ok(Session::new(machine, link, dialect))
    }
}

/// The image without its padding, which `$LL` inside it tells from the system.
fn system_part<'a>(image: &'a Image, machine: &Description, at: u16) -> Result<&'a [u8]> {
    let bytes = image.fitted(machine.ram_top() - usize::from(at))?;
    let end = image.constant("$LL").and_then(|end| end.checked_sub(at));
    let parts = end.and_then(|end| bytes.split_at_checked(end.into()));
    Ok(parts.filter(|(_, rest)| is_padding(rest)).map_or(bytes, |parts| parts.0))
}

fn uplinked_part<'a>(image: &'a Image, machine: &Description) -> Result<&'a [u8]> {
    if image.kind != Kind::Flight {
        // Later blocks of such a file are programs of their own, and would only interrupt this one.
        return Ok(&image.bytes[..image.bytes.len().min(BLOCK_LEN)]);
    }
    // The file leaves out the 512 bytes after its loader. Padding would arrive as a command.
    system_part(image, machine, BLOCK_LEN as u16)
        .map_err(|_| Error::at(&image.name, format!("this does not fit into {}", machine.name)))
}

/// A saved M-9097 image covers all 64 KiB, and then the primitives' ROM must find its part empty.
fn preloaded_parts<'a>(
    image: &'a Image,
    machine: &Description,
    at: u16,
) -> Result<Vec<(u16, &'a [u8])>> {
    let start = usize::from(at);
    let Some(rom) = machine.rom(&Contents::Primitives).filter(|rom| rom.start == machine.ram_top())
    else {
        return Ok(vec![(at, image.fitted(machine.ram_top() - start)?)]);
    };
    let bytes = image.fitted(memory::SIZE - start)?;
    let (below, above) = bytes.split_at(bytes.len().min(rom.start - start));
    let (hidden, above) = above.split_at(above.len().min(rom.len()));
    let here = memory::cell_in(bytes, machine.ips.here.into());
    if !hidden.is_empty() && here.is_some_and(|here| usize::from(here) > rom.start) {
        return Err(Error::at(
            &image.name,
            format!("its dictionary reaches into the primitives' ROM at #{:04X}", rom.start),
        ));
    }
    let in_ram =
        (rom.end..).take(above.len()).take_while(|&address| machine.is_ram(address)).count();
    Ok(vec![(at, below), (rom.end as u16, &above[..in_ram])])
}
