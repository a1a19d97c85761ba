//! Surveys machine code with no IPS, such as a monitor. On its own processor and at its own address,
//! such a program stays inside itself, and ends up waiting for its console.

use super::bench::{Tally, Uses, force, switch_on, with_input};
use super::wiring::{Cpu, Entry, TOP, Wiring, at};
use super::{Confidence, Register, Survey};
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_board::PAGE;
use ipsemu_description::image::Image;
use ipsemu_session::discovery::Place;
use ipsemu_session::machine::Machine;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const INSTRUCTIONS_WATCHED: usize = 100_000;
/// Each makes the statuses change that the last one has waited for.
const ROUNDS: usize = 3;
const INSTRUCTIONS_TO_A_CHANGE: usize = 211;
const SECONDS_TO_START: f64 = 3.0;
/// A 6850's status is read far more often than its control is written.
const READS_TO_A_SETTING: usize = 20;
const MOST_INPUTS: usize = 16;
/// Data that is run as code seldom gets this far.
const FEWEST_INSTRUCTIONS: usize = 40;

struct Trial {
    cpu: Cpu,
    area: Range<u32>,
    start: u32,
    tally: Tally,
    /// What it uses while no input changes.
    used_at_rest: BTreeSet<Place>,
}

pub fn survey(image: &Image) -> Survey {
    let whole = image.program.as_ref().map(|program| program.flattened());
    let (origin, code) =
        whole.as_ref().map_or((None, &image.bytes), |whole| (Some(whole.at), &whole.bytes));
    let unknown = |reason: &str| Survey {
        evidence: vec![format!("It has no IPS dictionary, and {reason}.")],
        ..Survey::default()
    };
    if let Some(reason) = unlike_code(image, code, origin) {
        return unknown(reason);
    }
    let named_start = image.program.as_ref().and_then(|program| program.start);
    let cpus = Cpu::all().filter(|cpu| cpu.entry != Entry::Am1601);
    let mut trials = Vec::from_iter(cpus.filter_map(|cpu| {
        let origin = origin.unwrap_or_else(|| guess_origin(cpu, code));
        let area = origin..origin + code.len() as u32;
        let start = named_start.or(reset_vector(cpu, code)).filter(|start| area.contains(start));
        Trial::run(cpu, image, start.unwrap_or(origin), area)
    }));
    // The Z80 comes last, and wins only by getting further than the 8080.
    trials.sort_by_key(|trial| {
        let reach = trial.tally.code.len();
        std::cmp::Reverse((reach >= FEWEST_INSTRUCTIONS && trial.waits(), reach))
    });
    let Some(best) = trials.first().filter(|best| best.tally.code.len() >= FEWEST_INSTRUCTIONS)
    else {
        return unknown("on no processor does it run like a program");
    };
    let mut survey = best.report();
    let others = trials[1..]
        .iter()
        .map(|other| format!("{} on the {}", other.tally.code.len(), other.cpu.name));
    let others = Vec::from_iter(others).join(", ");
    survey.evidence.push(match others.as_str() {
        "" => "On every other processor it crashes.".into(),
        _ => format!("It reaches {others}, and crashes on any other processor."),
    });
    survey
}

fn unlike_code(image: &Image, code: &[u8], origin: Option<u32>) -> Option<&'static str> {
    let mut counts = [0_u64; 256];
    code.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let pairs = |count: u64| count * count.saturating_sub(1);
    // Among random bytes, one pair in 256 is equal. Code repeats itself far more.
    let is_random = counts.map(pairs).iter().sum::<u64>() * 170 < pairs(code.len() as u64);
    let letters = code.iter().filter(|&&byte| (b' '..=b'~').contains(&byte)).count();
    match () {
        () if u64::from(origin.unwrap_or(0)) + code.len() as u64 > TOP.into() => {
            Some("does not fit into 64 KiB")
        }
        () if is_random && image.program.is_none() => {
            Some("its bytes are spread as evenly as random ones")
        }
        () => (letters * 10 > code.len() * 6).then_some("is mostly text"),
    }
}

/// What a ROM's last bytes would give.
fn reset_vector(cpu: Cpu, code: &[u8]) -> Option<u32> {
    let &[a, b, c, d] = code.last_chunk().filter(|_| cpu.has_vectors())?;
    Some(cpu.address(if cpu.entry == Entry::Mos { [a, b] } else { [c, d] }))
}

/// A ROM starts at a multiple of its size. Most of its calls lead back into it.
fn guess_origin(cpu: Cpu, code: &[u8]) -> u32 {
    let size = (code.len() as u32).next_power_of_two().max(PAGE);
    let call = match cpu.entry {
        Entry::Intel => 0xCD,
        Entry::Mos => 0x20,
        Entry::Motorola => 0xBD,
        Entry::Rca | Entry::Am1601 => 0xC0,
    };
    let targets = cpu.targets(code, call);
    let votes = |origin: &u32| targets.iter().filter(|&&at| at / size * size == *origin).count();
    (0..TOP / size).rev().map(|index| index * size).max_by_key(votes).unwrap_or(0)
}

impl Trial {
    /// `None` if the program crashes before any input has changed.
    fn run(cpu: Cpu, image: &Image, start: u32, area: Range<u32>) -> Option<Self> {
        let mut trial =
            Self { cpu, area, start, tally: Tally::default(), used_at_rest: BTreeSet::new() };
        let mut inputs = BTreeSet::new();
        for round in 0..ROUNDS {
            let wiring = inputs
                .iter()
                .fold(Wiring::bare(cpu, start), |wiring, &place| with_input(&wiring, place));
            let mut machine = switch_on(&wiring, image, trial.area.start)?;
            let (mut tally, mut is_lost) = (Tally::default(), false);
            let mut before_each = |machine: &mut Machine, number: usize| {
                if number.is_multiple_of(INSTRUCTIONS_TO_A_CHANGE) {
                    let is_low = (number / INSTRUCTIONS_TO_A_CHANGE).is_multiple_of(2);
                    inputs
                        .iter()
                        .for_each(|&place| force(machine, place, if is_low { 0 } else { 0xFF }));
                }
                // A program may copy code into RAM, but nothing that it runs there is blank.
                let pc = machine.core().map_or(start, |core| core.pc());
                is_lost |= number > 1
                    && !trial.area.contains(&pc)
                    && machine.memory().load(pc, 4) == [0; 4];
                !is_lost
            };
            tally.watch(&mut machine, INSTRUCTIONS_WATCHED, &mut before_each);
            if inputs.is_empty() {
                // It may still be testing its RAM.
                machine.run_until(machine.time_after(SECONDS_TO_START));
                tally.watch(&mut machine, INSTRUCTIONS_WATCHED / 4, &mut before_each);
            }
            if round == 0 && (is_lost || machine.has_stopped()) {
                return None;
            }
            tally.code.retain(|pc| trial.area.contains(pc));
            trial.tally.code.append(&mut tally.code);
            for (place, uses) in tally.places {
                let kept = trial.tally.places.entry(place).or_insert(uses);
                *kept = std::cmp::max_by_key(*kept, uses, |uses| uses.reads);
            }
            let polled = trial.registers().into_iter().filter(|(_, uses)| uses.is_polled());
            if round == 0 {
                trial.used_at_rest = trial.tally.places.keys().copied().collect();
            }
            let known = inputs.len();
            inputs.extend(polled.map(|(place, _)| place).take(MOST_INPUTS.saturating_sub(known)));
            if inputs.len() == known {
                break;
            }
        }
        Some(trial)
    }

    fn registers(&self) -> BTreeMap<Place, Uses> {
        let own = self.area.start / PAGE..self.area.end.div_ceil(PAGE);
        self.tally
            .registers(|page| !own.contains(&page) && self.tally.in_page(page).any(Uses::is_polled))
    }

    fn waits(&self) -> bool {
        self.registers().values().any(|uses| uses.is_polled())
    }

    /// The first KiB that has been filled, mostly with blanks.
    fn screen(&self) -> Option<u32> {
        (0..TOP).step_by(SCREEN_LEN).find(|&start| {
            let cells =
                (start..start + SCREEN_LEN as u32).map(|at| self.tally.uses(Place::Memory(at)));
            cells.filter(|uses| uses.writes > 0 && uses.last_written == b' ').count()
                > SCREEN_LEN / 2
        })
    }

    fn report(&self) -> Survey {
        let (registers, video) = (self.registers(), self.screen());
        let mut draft = Wiring { video, ..Wiring::bare(self.cpu, self.start) };
        draft.rom = Some(self.area.start / PAGE * PAGE..self.area.end.next_multiple_of(PAGE));
        let mut roles = BTreeMap::new();
        for (&place, uses) in &registers {
            let is_status = |address| {
                registers
                    .get(&Place::Memory(address))
                    .is_some_and(|it| it.writes > 0 && it.reads > READS_TO_A_SETTING * it.writes)
            };
            let device = match place {
                Place::Memory(address)
                    if address % 2 == 1 && is_status(address - 1) && roles.is_empty() =>
                {
                    let status = Place::Memory(address - 1);
                    roles.extend([
                        (status, "a 6850's polled status, and its control"),
                        (place, "a 6850's data"),
                    ]);
                    draft.devices.pop();
                    (
                        format!(
                            "Acia(at: {}, clock_hz: 153_600, terminal: (columns: 80, rows: 24))",
                            at(status)
                        ),
                        "a polled status with its data after it",
                    )
                }
                Place::Flag(line) => (
                    format!("FlagSensor(flag: {line}, asserted: false)"),
                    "an input of unknown use",
                ),
                _ if uses.reads > 0 => {
                    (format!("Sensor(at: {}, value: 0)", at(place)), "an input of unknown use")
                }
                _ => continue,
            };
            draft.devices.push(device);
        }
        for (&place, _) in registers
            .iter()
            .filter(|(place, uses)| uses.reads > 0 && !self.used_at_rest.contains(place))
        {
            roles.entry(place).or_insert("data, read only after a status has changed");
        }
        let is_register_page = |page: &u32| {
            registers.keys().any(|place| matches!(place, Place::Memory(at) if at / PAGE == *page))
        };
        draft.ram_pages.retain(|page| !is_register_page(page));
        let mut used = draft.clone();
        used.ram_pages.retain(|&page| self.tally.in_page(page).any(|uses| uses.writes > 0));
        let waits = self.waits();
        let Self { cpu: Cpu { name, .. }, start, .. } = self;
        Survey {
            confidence: if waits { Confidence::Likely } else { Confidence::Partial },
            processor: Some((*name).into()),
            origin: Some(self.area.start),
            ram: used.ram().iter().map(|area| [area.start, area.end - 1]).collect(),
            video,
            registers: registers
                .iter()
                .map(|(place, uses)| Register::new(*place, *uses, roles.get(place).copied()))
                .collect(),
            evidence: vec![format!(
                "It has no IPS dictionary. Started at #{start:04X} on the {name}, it reaches {} different instructions of its own, and {}.",
                self.tally.code.len(),
                if waits { "waits for a register" } else { "waits for nothing" }
            )],
            draft: Some(draft.text()),
            ..Survey::default()
        }
    }
}
