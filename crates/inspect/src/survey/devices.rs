//! Finds a running IPS's timer, keyboard and cassette by experiment: wire a guess, or raise an
//! input, and see what changes.

use super::bench::{Tally, Uses, force, switch_on, with_input};
use super::wiring::{Entry, PAGE, Wiring, at};
use super::{Register, Survey};
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_description::image::Image;
use ipsemu_session::discovery::{Place, Vocabulary};
use ipsemu_session::machine::Machine;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const SECONDS_TO_START: f64 = 1.0;
const INSTRUCTIONS_WATCHED: usize = 30_000;
/// When each look at the guest begins. The first comes before an empty port can have crashed it, and
/// each reveals the inputs that those of the last have stood in the way of.
const ROUNDS: [f64; 4] = [0.015, SECONDS_TO_START, SECONDS_TO_START, SECONDS_TO_START];
/// An idle IPS needs more than these.
const FEWEST_INSTRUCTIONS: usize = 16;
const MOST_INPUTS: usize = 12;

const TICK: &str = "the timer's tick";
const TICK_US: u32 = 20_000;

/// A guessed machine on which the chain runs.
pub struct Laboratory<'a> {
    pub wiring: Wiring,
    image: &'a Image,
    origin: u32,
    clock: u32,
    positions: u32,
    /// What the dictionary says is RAM.
    ram_pages: Range<u32>,
    /// The inputs that read 0 in a trial.
    inputs: BTreeSet<Place>,
    seen: Tally,
    roles: BTreeMap<Place, &'static str>,
    registers: BTreeMap<Place, Uses>,
    /// The devices that only the draft gets. A trial has plain inputs in their place.
    found: Vec<(String, &'static str)>,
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
            ram_pages,
            inputs: BTreeSet::new(),
            seen: Tally::default(),
            roles: BTreeMap::new(),
            registers: BTreeMap::new(),
            found: Vec::new(),
        };
        laboratory.settle()?;
        laboratory.runs_chain(&laboratory.seen).then_some(laboratory)
    }

    /// An empty port reads as #FF, which looks like an endless row of keys. So each gets a 0.
    fn settle(&mut self) -> Option<()> {
        for seconds in ROUNDS {
            self.seen = self.observe(seconds, None)?;
            self.registers = self.registers_in(&self.seen);
            let read =
                self.registers.iter().filter(|(_, uses)| uses.reads > 0).map(|(place, _)| *place);
            let inputs =
                BTreeSet::from_iter(read.chain(self.inputs.iter().copied()).take(MOST_INPUTS));
            if std::mem::replace(&mut self.inputs, inputs) == self.inputs
                && seconds == SECONDS_TO_START
            {
                break;
            }
        }
        Some(())
    }

    fn started(&self, seconds: f64) -> Option<Machine> {
        let free = self.inputs.iter().filter(|place| self.roles.get(place) != Some(&TICK));
        let wiring = free.fold(self.wiring.clone(), |wiring, &place| with_input(&wiring, place));
        let mut machine = switch_on(&wiring, self.image, self.origin)?;
        machine.run_until(machine.time_after(seconds));
        (!machine.has_stopped()).then_some(machine)
    }

    /// What the guest does while `raised` reads 1.
    fn observe(&self, seconds: f64, raised: Option<Place>) -> Option<Tally> {
        let (mut machine, mut tally) = (self.started(seconds)?, Tally::default());
        raised.into_iter().for_each(|place| force(&mut machine, place, 1));
        tally.watch(&mut machine, INSTRUCTIONS_WATCHED, |_, _| true);
        Some(tally)
    }

    fn runs_chain(&self, tally: &Tally) -> bool {
        let uses = |position: u32| tally.uses(Place::Memory(self.positions + 2 * position));
        (0..8).map(uses).all(|uses| uses.reads > 0 && uses.writes == 0)
            && tally.code.len() >= FEWEST_INSTRUCTIONS
            && tally.code.iter().all(|pc| self.ram_pages.contains(&(pc / PAGE)))
            && !tally.code.contains(&self.positions)
    }

    fn registers_in(&self, tally: &Tally) -> BTreeMap<Place, Uses> {
        let screen =
            self.wiring.video.map_or(0..0, |at| at / PAGE..(at + SCREEN_LEN as u32) / PAGE);
        let has_vectors = |page| page == 0xFF && self.wiring.cpu.has_vectors();
        tally.registers(|page| {
            !self.ram_pages.contains(&page) && !screen.contains(&page) && !has_vectors(page)
        })
    }

    /// The registers that are used while `place` reads 1 and otherwise never, in the order of their use.
    fn revealed_by(&self, place: Place) -> Vec<(Place, Uses)> {
        let seen = self.observe(SECONDS_TO_START, Some(place)).unwrap_or_default();
        let mut revealed = Vec::from_iter(self.registers_in(&seen));
        revealed.retain(|(new, _)| !self.registers.contains_key(new));
        revealed.sort_by_key(|(_, uses)| uses.first_used);
        revealed
    }

    pub fn find_devices(&mut self, survey: &mut Survey) {
        let outside_ticks = self.inputs.clone();
        survey.interrupt = self.find_timer();
        survey.evidence.push(match &survey.interrupt {
            Some(tick) => format!("With {tick}, its clock UHR keeps time."),
            None => "No tick was found that makes its clock UHR keep time.".into(),
        });
        for status in self.inputs.clone() {
            if !self.roles.contains_key(&status) {
                survey.evidence.extend(self.find_device(status, outside_ticks.contains(&status)));
            }
        }
        self.find_timer_clear();
        let register = |(place, uses): (&Place, &Uses)| {
            Register::new(*place, *uses, self.roles.get(place).copied())
        };
        survey.registers = self.registers.iter().map(register).collect();
    }

    /// Each is a machine with a timer, the words for that, and the places that it takes.
    fn timer_guesses(&self) -> Vec<(Wiring, String, Vec<Place>)> {
        let (cpu, reason) = (self.wiring.cpu, "with it, UHR keeps time");
        let timer = |rest: &str| {
            self.wiring.with(format!("Timer(period_us: {TICK_US}, signal: {rest})"), reason)
        };
        let handlers = match cpu.entry {
            Entry::Intel => {
                // From an unused restart the processor would slide into the next, so jumps come first.
                let jumps = cpu.jumps(&self.image.bytes, self.origin);
                jumps.into_iter().chain((8..0x40).step_by(8)).collect()
            }
            Entry::Mos | Entry::Motorola => cpu.jumps(&self.image.bytes, self.origin),
            Entry::Am1601 => {
                return vec![(timer("External"), "a tick on pin E every 20 ms".into(), Vec::new())];
            }
            Entry::Rca => {
                let flags = self.inputs.iter().filter(|place| matches!(place, Place::Flag(_)));
                let pairs = flags.flat_map(|&flag| {
                    self.revealed_by(flag).into_iter().map(move |(clear, _)| (flag, clear))
                });
                let guess = |(flag, clear)| {
                    let wiring = timer(&format!("{}, clear: {}", at(flag), at(clear)));
                    (
                        wiring,
                        format!("a tick on {flag} every 20 ms, which {clear} clears"),
                        vec![flag, clear],
                    )
                };
                return pairs.map(guess).collect();
            }
        };
        let guess = |at| {
            (
                Wiring { handler: Some(at), ..timer("Interrupt") },
                format!("an interrupt to #{at:04X} every 20 ms"),
                Vec::new(),
            )
        };
        handlers.into_iter().map(guess).collect()
    }

    fn find_timer(&mut self) -> Option<String> {
        for (wiring, words, places) in self.timer_guesses() {
            let before = (std::mem::replace(&mut self.wiring, wiring), self.inputs.clone());
            self.roles = places.into_iter().zip([TICK, "the timer's clear"]).collect();
            if self.settle().is_some() && self.runs_chain(&self.seen) && self.keeps_time() {
                return Some(words);
            }
            (self.wiring, self.inputs) = before;
        }
        self.roles.clear();
        self.settle();
        None
    }

    fn keeps_time(&self) -> bool {
        let hundredths = |machine: &Machine| {
            let byte = |offset| i32::from(machine.memory().byte(self.clock + offset));
            byte(0) + 100 * byte(1)
        };
        self.started(SECONDS_TO_START).is_some_and(|mut machine| {
            let before = hundredths(&machine);
            machine.run_until(machine.time_after(1.0));
            (hundredths(&machine) - before - 100).abs() <= 4
        })
    }

    /// A status that is looked at even when no tick comes belongs to the keyboard.
    fn find_device(&mut self, status: Place, is_for_keys: bool) -> Option<String> {
        let is_flag = matches!(status, Place::Flag(_));
        let revealed = self.revealed_by(status);
        let &(data, uses) = revealed.iter().find(|(_, uses)| (uses.reads == 0) == is_flag)?;
        let is_written = self.registers.get(&status).is_some_and(|uses| uses.writes > 0);
        let (first, second) = (at(status), at(data));
        let (device, roles) = match (status, self.wiring.cpu.entry) {
            _ if is_written && !is_for_keys => (
                format!("Cassette(control: {first}, data: {second})"),
                ["the cassette's status and motors", "the cassette's data"],
            ),
            _ if self.roles.values().any(|role| role.contains("key")) => return None,
            (Place::Flag(line), _) => (
                format!("SerialKeyboard(flag: {line}, strobe: {second})"),
                ["a key's bits, one after another", "the strobe for a key's next bit"],
            ),
            (_, entry) => (
                format!(
                    "{}Keyboard(status: {first}, data: {second})",
                    if entry == Entry::Am1601 { "Pc" } else { "" }
                ),
                ["a polled status: a key waits", "a key"],
            ),
        };
        self.registers.insert(data, uses);
        self.roles.extend([status, data].into_iter().zip(roles));
        self.found.push((device, "its data is used once its status reads 1"));
        Some(format!(
            "It uses {data} only after {status} has read 1, so {data} looks like {}.",
            roles[1]
        ))
    }

    /// The one output that an interrupt's handler writes, and nothing reads.
    fn find_timer_clear(&mut self) {
        let outputs = self
            .registers
            .iter()
            .filter(|(place, uses)| uses.reads == 0 && !self.roles.contains_key(place));
        if let [(&clear, _)] = Vec::from_iter(outputs)[..]
            && let Some((timer, _)) =
                self.wiring.devices.first_mut().filter(|_| self.wiring.handler.is_some())
        {
            timer.insert_str(timer.len() - 1, &format!(", clear: {}", at(clear)));
            self.roles.insert(clear, "the timer's clear");
        }
    }

    /// The machine with only the RAM that is needed, and a 0 at each input that is not understood.
    pub fn draft(&self) -> Wiring {
        let mut draft = self.wiring.clone();
        draft
            .ram_pages
            .retain(|page| self.ram_pages.contains(page) || self.seen.is_like_ram(*page));
        draft.devices.extend(self.found.iter().cloned());
        let is_open =
            |place: &&Place| self.registers.contains_key(place) && !self.roles.contains_key(place);
        for &place in self.inputs.iter().filter(is_open) {
            draft = with_input(&draft, place);
        }
        draft
    }
}
