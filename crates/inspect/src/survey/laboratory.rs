//! A guessed machine on which an IPS runs its chain, and the experiments that can be made on it.
//! `timer.rs` and `devices.rs` make them.

use super::Register;
use super::bench::{Tally, Uses, force, switch_on, with_input};
use super::wiring::Wiring;
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_board::PAGE;
use ipsemu_description::image::Image;
use ipsemu_session::discovery::{Place, Vocabulary};
use ipsemu_session::machine::Machine;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub const SECONDS_TO_START: f64 = 1.0;
const INSTRUCTIONS_WATCHED: usize = 30_000;
/// When each look at the guest begins. The first comes before an empty port can have crashed it, and
/// each reveals the inputs that those of the last have stood in the way of.
const ROUNDS: [f64; 4] = [0.015, SECONDS_TO_START, SECONDS_TO_START, SECONDS_TO_START];
/// An idle IPS needs more than these.
const FEWEST_INSTRUCTIONS: usize = 16;
/// Data that is run as code may sweep through memory, and so through the chain.
const FEWEST_PASSES: usize = 3;
const MOST_PLACES: usize = 4_000;
const MOST_INPUTS: usize = 12;
/// A page that the guest has given so many bytes other than 0 is RAM, and no device.
const FEWEST_BYTES_IN_RAM: usize = 32;

#[derive(Clone)]
pub struct Laboratory<'a> {
    pub wiring: Wiring,
    pub image: &'a Image,
    pub origin: u32,
    pub clock: u32,
    positions: u32,
    /// What the dictionary says is RAM, and what the guest has used as such.
    ram_pages: BTreeSet<u32>,
    /// The inputs that no device of `wiring` answers, with what they read while nothing happens.
    pub inputs: BTreeMap<Place, u8>,
    pub seen: Tally,
    pub roles: BTreeMap<Place, &'static str>,
    pub registers: BTreeMap<Place, Uses>,
}

impl<'a> Laboratory<'a> {
    /// `None` if the chain does not run on this processor.
    pub fn open(
        wiring: Wiring,
        image: &'a Image,
        words: &Vocabulary,
        ram_pages: Range<u32>,
    ) -> Option<Self> {
        let mut laboratory = Self {
            origin: wiring.origin?,
            clock: words.value("UHR")?.into(),
            positions: words.value("KETTE")?.into(),
            wiring,
            image,
            ram_pages: ram_pages.collect(),
            inputs: BTreeMap::new(),
            seen: Tally::default(),
            roles: BTreeMap::new(),
            registers: BTreeMap::new(),
        };
        laboratory.settle().then_some(laboratory)
    }

    /// Looks at the idle guest, and returns whether its chain runs. An empty port reads as #FF, which
    /// looks like an endless row of keys, so each gets an input that reads 0.
    pub fn settle(&mut self) -> bool {
        for seconds in ROUNDS {
            let Some(mut machine) = self.started(seconds) else { return false };
            self.seen = Tally::default();
            self.seen.watch(&mut machine, INSTRUCTIONS_WATCHED, |_, _| true);
            self.note_ram(&machine);
            self.registers = self.registers_in(&self.seen);
            let known = self.inputs.len();
            for (&place, uses) in &self.registers {
                if uses.reads > 0
                    && !self.roles.contains_key(&place)
                    && self.inputs.len() < MOST_INPUTS
                {
                    self.inputs.entry(place).or_insert(0);
                }
            }
            if self.inputs.len() == known && seconds == SECONDS_TO_START {
                break;
            }
        }
        let uses = |position: u32| self.seen.uses(Place::Memory(self.positions + 2 * position));
        (0..8).map(uses).all(|uses| uses.reads >= FEWEST_PASSES && uses.writes == 0)
            && self.seen.places.len() <= MOST_PLACES
            && self.seen.code.len() >= FEWEST_INSTRUCTIONS
            && !self.seen.code.contains(&self.positions)
    }

    fn note_ram(&mut self, machine: &Machine) {
        let is_filled = |page: &u32| {
            let bytes = machine.memory().load(page * PAGE, PAGE as usize);
            bytes.iter().filter(|&&byte| byte != 0).count() >= FEWEST_BYTES_IN_RAM
        };
        let map = machine.memory().map();
        let used = (0..PAGE).filter(is_filled).chain(self.seen.code.iter().map(|pc| pc / PAGE));
        self.ram_pages.extend(used.filter(|page| map.is_ram(page * PAGE)));
    }

    pub fn started(&self, seconds: f64) -> Option<Machine> {
        let wiring = self
            .inputs
            .keys()
            .fold(self.wiring.clone(), |wiring, &place| with_input(&wiring, place));
        let mut machine = switch_on(&wiring, self.image, self.origin)?;
        self.inputs.iter().for_each(|(&place, &level)| force(&mut machine, place, level));
        machine.run_until(machine.time_after(seconds));
        (!machine.has_stopped()).then_some(machine)
    }

    fn registers_in(&self, tally: &Tally) -> BTreeMap<Place, Uses> {
        let screen =
            self.wiring.video.map_or(0..0, |at| at / PAGE..(at + SCREEN_LEN as u32) / PAGE);
        let has_vectors = |page| page == 0xFF && self.wiring.cpu.has_vectors();
        tally.registers(|page| {
            !self.ram_pages.contains(&page) && !screen.contains(&page) && !has_vectors(page)
        })
    }

    /// The registers that the guest uses once these bits of an input have changed.
    pub fn used_with(&self, input: Place, changed: u8) -> Option<BTreeMap<Place, Uses>> {
        let (mut machine, mut tally) = (self.started(SECONDS_TO_START)?, Tally::default());
        force(&mut machine, input, self.inputs.get(&input)? ^ changed);
        tally.watch(&mut machine, INSTRUCTIONS_WATCHED, |_, _| true);
        Some(self.registers_in(&tally))
    }

    /// Those of them that it otherwise never uses, in the order of their use.
    pub fn revealed_by(&self, input: Place, changed: u8) -> Vec<(Place, Uses)> {
        let mut revealed = Vec::from_iter(self.used_with(input, changed).unwrap_or_default());
        revealed.retain(|(new, _)| !self.registers.contains_key(new));
        revealed.sort_by_key(|(_, uses)| uses.first_used);
        revealed
    }

    pub fn report(&self) -> Vec<Register> {
        let register = |(place, uses): (&Place, &Uses)| {
            Register::new(*place, *uses, self.roles.get(place).copied())
        };
        self.registers.iter().map(register).collect()
    }

    /// The machine with only the RAM that is needed, and a 0 at each input that is not understood.
    pub fn draft(&self, devices: Vec<(String, &'static str)>) -> Wiring {
        let mut draft = self.wiring.clone();
        draft
            .ram_pages
            .retain(|page| self.ram_pages.contains(page) || self.seen.is_like_ram(*page));
        draft.devices.extend(devices);
        let is_open =
            |place: &&Place| self.registers.contains_key(place) && !self.roles.contains_key(place);
        self.inputs.keys().filter(is_open).fold(draft, |draft, &place| with_input(&draft, place))
    }
}

/// The bits that an input has.
pub fn bits_of(input: Place) -> Range<u8> {
    if matches!(input, Place::Flag(_)) { 0..1 } else { 0..8 }
}
