//! Matches an image with a machine, and switches that machine on.

use super::console::{Console, Tape};
use super::link::Link;
use super::session::Session;
use super::station::Station;
use crate::guest::Guest;
use crate::machine::Machine;
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::memory;
use ipsemu_base::remedy::Remedy;
use ipsemu_board::devices::FlashChips;
use ipsemu_board::peripherals::Deck;
use ipsemu_board::{Pin, RomContents};
use ipsemu_description::firmware;
use ipsemu_description::image::{Image, Kind, is_padding};
use ipsemu_description::machine_file::{self, Boot, Description};
use ipsemu_description::system::{Answers, System};
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Setup {
    /// By default, the first profile that suits the image.
    pub machine: Option<Description>,
    /// By default, a system tape if there is one, or else the built-in IPS.
    pub image: Option<Image>,
    pub english: bool,
    pub key: Option<u16>,

    pub tape: Option<Tape>,
    /// Put the image on the tape, in front of what is there, and let the machine load it.
    pub boot_tape: bool,
    /// What the flash will hold. An image with no IPS is expected to start the one in there.
    pub flash: Vec<u8>,
    /// Send our own first block for that.
    pub from_flash: bool,
}

/// The image's system, as this machine runs it.
fn system_on(machine: &Description, image: &Image) -> Option<&'static System> {
    let wanted = &image.system()?.name;
    machine.systems().find(|system| system.original() == wanted)
}

fn suits(machine: &Description, image: &Image) -> bool {
    match image.kind {
        Kind::Bare(processor) => machine.boots_by_uplink() && machine.datasheet.family == processor,
        _ => system_on(machine, image).is_some(),
    }
}

/// The profiles that boot `image`. Those with less RAM than it would like come last, and of the
/// others those first whose own system it is.
pub fn machines_for(image: &Image) -> impl Iterator<Item = Description> + use<> {
    let wanted = || image.constant(image.system()?.memory_limit.as_ref()?);
    let wanted = wanted().unwrap_or(0) as usize;
    let mut machines: Vec<_> =
        machine_file::builtins().filter(|machine| suits(machine, image)).collect();
    let name = image.system().map(System::original);
    machines.sort_by_key(|machine| {
        let is_its_own = machine.usual_system().map(System::original) == name;
        (machine.memory.ram_top() < wanted, !is_its_own && name.is_some())
    });
    machines.into_iter()
}

fn choose_machine(chosen: Option<Description>, image: Option<&Image>) -> Result<Description> {
    let Some(image) = image else {
        return chosen.map_or_else(|| machine_file::find("m9097"), Ok);
    };
    let cause = match (image.kind, chosen) {
        (Kind::Foreign(what), _) => format!("this is {what}; no machine runs it yet"),
        (Kind::Unknown | Kind::Bare(_), Some(machine)) => return Ok(machine),
        (_, Some(machine)) if suits(&machine, image) => return Ok(machine),
        (_, Some(machine)) => {
            let names: Vec<_> = machines_for(image).map(|machine| machine.name).collect();
            format!("this image does not run on {}; it is for {}", machine.name, names.join(" or "))
        }
        (_, None) => match machines_for(image).next() {
            Some(machine) => return Ok(machine),
            None => {
                let error = Error::unsupported(&image.name, "this is no known kind of image");
                return Err(error.with_remedy(Remedy::ChooseMachine));
            }
        },
    };
    Err(Error::unsupported(&image.name, cause))
}

fn check_memory_request(image: &Image, machine: &Description) -> Result<()> {
    let request =
        |system: &System| system.cells.cell_in(&image.bytes, system.memory_request? as usize);
    let (wanted, fitted) =
        (image.system().and_then(request).unwrap_or(0), machine.memory.ram_top());
    if wanted as usize <= fitted {
        return Ok(());
    }
    let name = &machine.name;
    let cause = format!("this image asks for {wanted} bytes of RAM, and {name} has {fitted}");
    Err(Error::too_large(&image.name, cause).with_remedy(Remedy::ChooseMachineWithMoreRam))
}

impl Setup {
    pub fn start(mut self) -> Result<Session> {
        let system_tape = (self.tape.as_ref().filter(|_| self.image.is_none()))
            .map(|tape| Image::new(&tape.name, tape.blocks.clone()))
            .filter(|image| image.system().is_some_and(|system| system.boots_from_tape));
        if self.from_flash && self.machine.is_none() {
            self.machine = machine_file::builtins().find(Description::offers::<FlashChips>);
        }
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
            None if self.from_flash => firmware::flash_starter(&description)?,
            None => firmware::system(&description, self.english)?,
        };
        let in_flash = system_in_flash(&image, &self.flash, &description);
        if self.from_flash && in_flash.is_none() {
            let cause = "the flash holds no IPS; it must begin with an image less its first block";
            return Err(Error::unsupported(&description.name, cause));
        }
        let (sent, image) = (&image, in_flash.as_ref().unwrap_or(&image));
        let system = system_on(&description, image);
        let dialect = system.and(image.dialect());
        let system =
            system.or(description.usual_system()).expect("a valid description has a system");
        check_memory_request(image, &description)?;
        let roms = firmware::roms(&description)?;
        let mut contents: Vec<_> =
            roms.iter().map(|(start, bytes)| (*start, bytes.as_slice())).collect();
        let mut tape = self.tape.unwrap_or(Tape { name: image.name.clone(), blocks: Vec::new() });
        let from_tape = is_on_tape || self.boot_tape;
        let link = match description.boot {
            Boot::Uplink { gap_bytes } => {
                let key =
                    dialect.and(self.key.or(image.constant("SCHLUESSEL").map(|key| key as u16)));
                Link::Radio(Station::new(uplinked_part(sent, &description)?, gap_bytes, key))
            }
            Boot::Preloaded { at } => {
                if !from_tape {
                    let at = if image.starts_at_zero { 0 } else { at };
                    contents.extend(preloaded_parts(image, &description, system, at)?);
                } else if !description.datasheet.has(Pin::DmaIn)
                    && description.memory.rom(&RomContents::Loader).is_none()
                {
                    return Err(Error::unsupported(
                        &description.name,
                        "this machine has no loader ROM to boot a tape with",
                    ));
                } else if !is_on_tape {
                    tape.blocks
                        .splice(..0, block::padded(system_part(image, &description, at)?, 0));
                }
                Link::Keys(Console::new(tape.name))
            }
        };
        let mut machine = Machine::new(description.clone(), &contents);
        if let Some(deck) = machine.peripheral_mut::<Deck>() {
            deck.insert(&tape.blocks);
            deck.play_pressed = from_tape;
        }
        if from_tape || description.boots_by_uplink() {
            machine.enter_load_mode();
        }
        Ok(Session::new(Guest::new(machine, system), link, dialect))
    }
}

/// The whole image that a lone first block and the flash make together.
fn system_in_flash(block: &Image, flash: &[u8], machine: &Description) -> Option<Image> {
    let rest = &flash[..flash.len().min(memory::SIZE)];
    let whole = Image::new(&block.name, [block.bytes.get(..BLOCK_LEN)?, rest].concat());
    (block.system().is_none() && system_on(machine, &whole).is_some()).then_some(whole)
}

/// The image without its padding, which `$LL` inside it tells from the system.
fn system_part<'a>(image: &'a Image, machine: &Description, at: u32) -> Result<&'a [u8]> {
    let bytes = image.fitted(machine.memory.ram_top().saturating_sub(at as usize))?;
    let end = image.constant("$LL").and_then(|end| end.checked_sub(at));
    let parts = end.and_then(|end| bytes.split_at_checked(end as usize));
    Ok(parts.filter(|(_, rest)| is_padding(rest)).map_or(bytes, |parts| parts.0))
}

fn uplinked_part<'a>(image: &'a Image, machine: &Description) -> Result<&'a [u8]> {
    let Some(Answers::ByRadio { displacement, .. }) = image.system().map(|system| system.answers)
    else {
        // Later blocks of such a file are programs of their own, and would only interrupt this one.
        return Ok(&image.bytes[..image.bytes.len().min(BLOCK_LEN)]);
    };
    // Padding would arrive as a command.
    system_part(image, machine, displacement).map_err(|_| {
        Error::too_large(&image.name, format!("this does not fit into {}", machine.name))
    })
}

/// A saved M-9097 image covers all 64 KiB, and then the primitives' ROM must find its part empty.
fn preloaded_parts<'a>(
    image: &'a Image,
    machine: &Description,
    system: &System,
    at: u32,
) -> Result<Vec<(u32, &'a [u8])>> {
    let (start, ram_top) = (at as usize, machine.memory.ram_top());
    let Some(rom) = machine.memory.primitives().filter(|rom| rom.start as usize == ram_top) else {
        return Ok(vec![(at, image.fitted(ram_top - start)?)]);
    };
    let bytes = image.fitted(memory::SIZE.max(ram_top) - start)?;
    let (below, above) = bytes.split_at(bytes.len().min(ram_top - start));
    let (hidden, above) = above.split_at(above.len().min(rom.size as usize));
    let here = memory::cell_in(bytes, machine.layout(system).here as usize);
    if !hidden.is_empty() && here.is_some_and(|here| u32::from(here) > rom.start) {
        return Err(Error::unsupported(
            &image.name,
            format!("its dictionary reaches into the primitives' ROM at #{:04X}", rom.start),
        ));
    }
    let end = rom.end() as u32;
    let in_ram = (end..).take(above.len()).take_while(|&address| machine.memory.is_ram(address));
    Ok(vec![(at, below), (end, &above[..in_ram.count()])])
}
