//! Runs an image on a guessed machine, and counts what it touches.

use super::wiring::{Wiring, at};
use ipsemu_board::PAGE;
use ipsemu_description::firmware;
use ipsemu_description::image::Image;
use ipsemu_session::discovery::{Place, trace_instruction};
use ipsemu_session::machine::Machine;
use std::collections::{BTreeMap, BTreeSet};

const FEWEST_POLLS: usize = 30;
/// A page of which more addresses are used is RAM, and no device.
const MOST_REGISTERS_IN_A_PAGE: usize = 12;

#[derive(Debug, Clone, Copy, Default)]
pub struct Uses {
    pub reads: usize,
    pub writes: usize,
    pub last_written: u8,
    /// The number of the instruction that used it first.
    pub first_used: usize,
}

impl Uses {
    pub fn is_polled(self) -> bool {
        self.reads >= FEWEST_POLLS && self.reads > self.writes * 2
    }
}

#[derive(Clone, Default)]
pub struct Tally {
    pub places: BTreeMap<Place, Uses>,
    /// The addresses of the instructions that have run.
    pub code: BTreeSet<u32>,
}

impl Tally {
    /// Runs so many instructions. `before_each` is given their number, and ends the run by returning false.
    pub fn watch(
        &mut self,
        machine: &mut Machine,
        count: usize,
        mut before_each: impl FnMut(&mut Machine, usize) -> bool,
    ) {
        for number in 0..count {
            let Some(done) =
                before_each(machine, number).then(|| trace_instruction(machine)).flatten()
            else {
                return;
            };
            self.code.insert(done.pc);
            // Most reads only fetch the instruction.
            let is_data =
                |place: &Place| !matches!(place, Place::Memory(at) if at.wrapping_sub(done.pc) < 4);
            let unused = Uses { first_used: number, ..Uses::default() };
            for place in done.reads.into_iter().filter(is_data) {
                self.places.entry(place).or_insert(unused).reads += 1;
            }
            for (place, value) in done.writes {
                let uses = self.places.entry(place).or_insert(unused);
                (uses.writes, uses.last_written) = (uses.writes + 1, value);
            }
        }
    }

    pub fn uses(&self, place: Place) -> Uses {
        self.places.get(&place).copied().unwrap_or_default()
    }

    pub fn in_page(&self, page: u32) -> impl Iterator<Item = Uses> {
        let addresses = Place::Memory(page * PAGE)..=Place::Memory(page * PAGE + (PAGE - 1));
        self.places.range(addresses).map(|(_, uses)| *uses)
    }

    pub fn is_like_ram(&self, page: u32) -> bool {
        self.in_page(page).nth(MOST_REGISTERS_IN_A_PAGE).is_some()
    }

    /// Ports, flags, and the addresses in those pages that `may_hold_registers`.
    pub fn registers(&self, may_hold_registers: impl Fn(u32) -> bool) -> BTreeMap<Place, Uses> {
        let is_register = |place: &Place| match place {
            Place::Memory(address) => {
                !self.is_like_ram(address / PAGE) && may_hold_registers(address / PAGE)
            }
            _ => true,
        };
        self.places
            .iter()
            .filter(|(place, _)| is_register(place))
            .map(|(place, uses)| (*place, *uses))
            .collect()
    }
}

/// Adds an input that reads 0 until [`force`] sets it.
pub fn with_input(wiring: &Wiring, place: Place) -> Wiring {
    let name = input_name(place);
    let device = match place {
        Place::Flag(line) => format!("FlagSensor(flag: {line}, asserted: false, name: \"{name}\")"),
        _ => format!("Sensor(at: {}, value: 0, name: \"{name}\")", at(place)),
    };
    let mut wiring = wiring.with(device, "an input of unknown use");
    wiring.make_room_for(place);
    wiring
}

fn input_name(place: Place) -> String {
    place.to_string().to_lowercase().replace(' ', "-").replace('#', "")
}

pub fn force(machine: &mut Machine, place: Place, value: u8) {
    machine.set_input(&input_name(place), value.into());
}

/// The guessed machine, about to run `image`. `None` if there can be no such machine.
pub fn switch_on(wiring: &Wiring, image: &Image, origin: u32) -> Option<Machine> {
    let description = wiring.description().ok()?;
    let contents = match &image.program {
        Some(program) => {
            Vec::from_iter(program.segments.iter().map(|part| (part.at, &part.bytes[..])))
        }
        None => vec![(origin, &image.bytes[..])],
    };
    Some(Machine::new(description.clone(), &firmware::roms(&description).ok()?, &contents))
}
