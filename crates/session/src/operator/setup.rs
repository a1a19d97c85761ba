//! Switches a machine on, with an IPS or another program in it.

use super::console::{Console, Tape};
use super::link::Link;
use super::session::Session;
use super::station::Station;
use super::suiting::{check_memory_request, choose_machine, system_on};
use crate::discovery::{discover, trace_instruction};
use crate::guest::Guest;
use crate::machine::Machine;
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::memory;
use ipsemu_base::program::Segment;
use ipsemu_base::remedy::Remedy;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::devices::FlashChips;
use ipsemu_board::peripherals::Deck;
use ipsemu_board::{Pin, Region, RomContents, Usage};
use ipsemu_description::firmware;
use ipsemu_description::image::{Image, Kind, is_padding};
use ipsemu_description::machine_file::{self, Boot, Description};
use ipsemu_description::system::{Answers, Finding, System};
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
    /// The machine runs its ROM, or what is loaded later. An image is then a program like any other.
    pub without_ips: bool,
    /// There is input for IPS, so a ROM of the description's own is not enough.
    pub needs_ips: bool,
}

/// A ROM gets this long to set its machine up, before a program is loaded over it.
const FRAMES_FOR_A_ROM: u64 = 4 * FRAMES_PER_SECOND;
/// A ROM of the user's that has not started IPS by then is taken to be the machine's only program.
const SECONDS_TO_START_IPS: f64 = 5.0;

impl Setup {
    pub fn start(mut self) -> Result<Session> {
        let system_tape =
            (self.tape.as_ref().filter(|_| self.image.is_none() && !self.without_ips))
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
        let may_do_without = description.has_own_rom() && !self.needs_ips;
        let image = match self.image.take().or(system_tape) {
            Some(image) if matches!(image.kind, Kind::Foreign) && !self.without_ips => {
                return self.start_found(
                    description.clone(),
                    &image,
                    discover(&description, &image)?,
                );
            }
            Some(image) => return self.start_image(description, &image, is_on_tape),
            None if self.from_flash => firmware::flash_starter(&description)?,
            None if self.without_ips || may_do_without && !firmware::has_system(&description) => {
                return self.start_program(description, None);
            }
            None if description.boot == Boot::Reset => {
                let remedy =
                    if description.has_socket() { Remedy::SupplyRom } else { Remedy::LoadIntoRam };
                return Err(Error::unsupported(
                    &description.name,
                    "this machine has no built-in IPS",
                )
                .with_remedy(remedy));
            }
            None => firmware::system(&description, self.english)?,
        };
        let mut session = self.start_image(description, &image, false)?;
        if may_do_without
            && !self.boot_tape
            && session.station().is_none()
            && stays_in_rom(session.guest())
        {
            session.dialect = None;
        }
        Ok(session)
    }

    /// Switches on a machine with an IPS of which only `finding` is known.
    pub(crate) fn start_found(
        &self,
        description: Arc<Description>,
        image: &Image,
        finding: Finding,
    ) -> Result<Session> {
        let origin = finding.origin.into();
        let image = Image { kind: Kind::Ips(finding.system()), ..image.clone() };
        let mut session = self.start_image(description, &image, false)?;
        if session.station().is_none()
            && !self.boot_tape
            && !starts_by_itself(session.machine(), origin)
        {
            let start = image.program.and_then(|program| program.start);
            session.machine_mut().jump(start.unwrap_or(origin));
        }

        Ok(session)
    }

    /// Switches on a machine with no IPS. `image` is a program for it.
    fn start_program(
        &self,
        description: Arc<Description>,
        image: Option<&Image>,
    ) -> Result<Session> {
        let (segments, start) = match image {
            Some(Image { program: Some(program), .. }) => (program.segments.clone(), program.start),
            Some(image) => {
                let at = description.load_address();
                (vec![Segment::new(at, image.fitted(room_from(at, &description))?)], None)
            }
            None => (Vec::new(), None),
        };
        let segments = Vec::from_iter(
            segments.into_iter().map(|segment| without_excess_padding(segment, &description)),
        );
        let waits_for_rom = self.without_ips && image.is_some() && description.has_supplied_rom();
        let is_in_stages =
            waits_for_rom || segments.iter().any(|segment| segment.then_call.is_some());
        // The vector of the reset may be among them.
        let at_once = segments
            .iter()
            .filter(|_| !is_in_stages)
            .map(|segment| (segment.at, &segment.bytes[..]));
        let mut machine = Machine::new(
            description.clone(),
            &firmware::roms(&description)?,
            &Vec::from_iter(at_once),
        );
        self.tape.iter().for_each(|tape| tape.insert_into(&mut machine));
        let link = match description.boot {
            Boot::Uplink { .. } => {
                return Err(Error::unsupported(
                    &description.name,
                    "a spacecraft needs an image, which is sent to it by radio",
                ));
            }
            _ => Link::Keys(Console::new(
                self.tape.as_ref().map_or(String::new(), |tape| tape.name.clone()),
            )),
        };
        let system = description.usual_system().expect("a valid description has a system");
        let mut session = Session::new(Guest::new(machine, system), link, None);
        let name = image.map_or("", |image| &image.name);
        if waits_for_rom {
            session.queue_pause(FRAMES_FOR_A_ROM);
        }
        session.queue_load_and_calls(name, &segments)?;
        start
            .map_or(Ok(()), |start| session.queue_start(start))
            .map_err(|error| error.within(name))?;
        session.take_steps();
        Ok(session)
    }

    fn start_image(
        &self,
        description: Arc<Description>,
        image: &Image,
        is_on_tape: bool,
    ) -> Result<Session> {
        let in_flash = system_in_flash(image, &self.flash, &description);
        if self.from_flash && in_flash.is_none() {
            let cause = "the flash holds no IPS; it must begin with an image less its first block";
            return Err(Error::unsupported(&description.name, cause));
        }
        let (sent, image) = (image, in_flash.as_ref().unwrap_or(image));
        let (system, from_tape) = (system_on(&description, image), is_on_tape || self.boot_tape);
        let is_program =
            self.without_ips || system.is_none() && description.memory.primitives().is_none();
        if is_program
            && !from_tape
            && !description.boots_by_uplink()
            && description.datasheet.has_narrow_bus()
        {
            return self.start_program(description, Some(image));
        }
        let known = system.filter(|system| system.finding.is_none());
        known.map_or(Ok(()), |system| description.check_fit_for(system))?;
        let is_usable =
            |system: &&System| system.finding.as_ref().is_none_or(|it| it.shortfall.is_none());
        let dialect = system.filter(is_usable).and(image.dialect());
        let system =
            system.or(description.usual_system()).expect("a valid description has a system");
        check_memory_request(image, &description)?;
        let primitives = description.primitives_for(system).filter(|_| system.any_wiring);
        let code =
            primitives.as_ref().map(|_| firmware::primitives_in_ram(&description)).transpose()?;
        let mut contents = Vec::new();
        let mut tape = self.tape.clone().unwrap_or(Tape {
            name: image.name.clone(),
            blocks: Vec::new(),
            raw: None,
        });
        let at = if dialect.is_none() && image.begins_at_zero() {
            0
        } else {
            description.origin_of(system)
        };
        let link = if let Boot::Uplink { gap_bytes } = description.boot {
            let key = dialect.and(self.key.or(image.constant("SCHLUESSEL").map(|key| key as u16)));
            Link::Radio(Station::new(uplinked_part(sent, &description)?, gap_bytes, key))
        } else {
            if !from_tape {
                contents = preloaded_parts(image, &description, system, at)?;
                contents.extend(
                    primitives.iter().zip(&code).map(|(area, code)| (area.start, &code[..])),
                );
            } else if !description.datasheet.has(Pin::DmaIn)
                && description.memory.rom(&RomContents::Loader).is_none()
            {
                return Err(Error::unsupported(
                    &description.name,
                    "this machine has no loader ROM to boot a tape with",
                ));
            } else if dialect.is_some() && system.any_wiring {
                let cause = "the loader ROM can boot only the IPS of a machine that is wired like a ground station";
                return Err(Error::unsupported(&description.name, cause));
            } else if !is_on_tape {
                let part = system_part(image, &description, description.load_address())?;
                tape.blocks.splice(..0, block::padded(part, 0));
            }
            Link::Keys(Console::new(tape.name.clone()))
        };
        let mut machine =
            Machine::new(description.clone(), &firmware::roms(&description)?, &contents);
        tape.insert_into(&mut machine);
        if let Some(deck) = machine.peripheral_mut::<Deck>() {
            deck.play_pressed = from_tape;
        }
        if from_tape || description.boots_by_uplink() {
            machine.enter_load_mode();
        } else if dialect.is_some() && system.any_wiring {
            machine.jump(primitives.map_or(at, |area| area.start));
        }
        Ok(Session::new(Guest::new(machine, system), link, dialect))
    }
}

/// Whether the reset leads to code that the description has put there, or into the image.
fn starts_by_itself(machine: &Machine, origin: u32) -> bool {
    let is_code = |pc| match machine.memory().map().region_at(pc).map(|region| &region.usage) {
        Some(Usage::Rom(RomContents::Socket { .. })) | None => false,
        // Our loader looks for an image in one place only.
        Some(Usage::Rom(RomContents::Loader)) => origin == machine.description().load_address(),
        Some(_) => machine.memory().load(pc, 4) != [0; 4],
    };
    // Some processors read their reset vector only as they begin to run.
    let mut copy = machine.clone();
    if copy.core().is_some_and(|core| core.diversion().is_some()) {
        trace_instruction(&mut copy);
    }
    copy.core().is_none_or(|core| is_code(core.pc()))
}

/// Tries on a copy whether the reset leads into a ROM that never starts IPS.
fn stays_in_rom(guest: &Guest) -> bool {
    let is_in_rom = |guest: &Guest| {
        let map = guest.machine.memory().map();
        let region = guest.machine.core().and_then(|core| map.region_at(core.pc()));
        region.is_some_and(|region| {
            matches!(region.usage, Usage::Rom(RomContents::File(_) | RomContents::Bytes(_)))
        })
    };
    let (mut copy, end) = (guest.clone(), guest.machine.time_after(SECONDS_TO_START_IPS));
    while copy.machine.now() < end && copy.clock() == guest.clock() && !copy.machine.has_stopped() {
        copy.machine.run_until(copy.machine.time_after(0.1));
    }
    copy.clock() == guest.clock() && is_in_rom(&copy)
}

/// The bytes of RAM and screen that follow each other from `at` on.
fn room_from(at: u32, machine: &Description) -> usize {
    let end = machine.memory.ram_end(at).max(machine.memory.ram_top() as u64);
    end.saturating_sub(at.into()) as usize
}

fn without_excess_padding(mut segment: Segment, machine: &Description) -> Segment {
    let room = room_from(segment.at, machine);
    if room > 0
        && segment.bytes.get(room..).is_some_and(|excess| excess.len() > 1 && is_padding(excess))
    {
        segment.bytes.truncate(room);
    }
    segment
}

/// The whole image that a lone first block and the flash make together.
fn system_in_flash(block: &Image, flash: &[u8], machine: &Description) -> Option<Image> {
    let rest = &flash[..flash.len().min(memory::SIZE)];
    let whole = Image::new(&block.name, [block.bytes.get(..BLOCK_LEN)?, rest].concat());
    (block.system().is_none() && system_on(machine, &whole).is_some()).then_some(whole)
}

/// The image without its padding, which `$LL` inside it tells from the system.
fn system_part<'a>(image: &'a Image, machine: &Description, at: u32) -> Result<&'a [u8]> {
    let bytes = image.fitted(room_from(at, machine))?;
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
    let is_placed = system.any_wiring && !system.is_port() || system.finding.is_some();
    if let Some(program) = image.program.as_ref().filter(|_| is_placed) {
        return Ok(program
            .segments
            .iter()
            .map(|segment| (segment.at, &segment.bytes[..]))
            .collect());
    }
    let room = room_from(at, machine);
    let is_next = |area: &Region| system.any_wiring || area.start as usize == at as usize + room;
    let Some(primitives) = machine.primitives_for(system).filter(is_next) else {
        return Ok(vec![(at, image.fitted(room)?)]);
    };
    let bytes = image.fitted(room.max(memory::SIZE.saturating_sub(at as usize)))?;
    let limit = (machine.memory.ram_end(at) as u32).min(primitives.start);
    let part = |from: u32, to: u32| {
        bytes
            .get(from.saturating_sub(at) as usize..bytes.len().min(to.saturating_sub(at) as usize))
            .unwrap_or_default()
    };
    let here = memory::cell_in(bytes, machine.layout(system).here as usize);
    if !part(limit, u32::MAX).is_empty() && here.is_some_and(|here| u32::from(here) > limit) {
        let obstacle =
            if system.any_wiring { "beyond the RAM that ends" } else { "into the primitives' ROM" };
        return Err(Error::unsupported(
            &image.name,
            format!("its dictionary reaches {obstacle} at #{limit:04X}"),
        ));
    }
    let end = primitives.end() as u32;
    Ok(vec![(at, part(at, limit)), (end, part(end, machine.memory.ram_end(end) as u32))])
}
