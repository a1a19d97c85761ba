//! Finds the timer: the one guess with which the guest's clock, `UHR`, keeps time.

use super::bench::force;
use super::laboratory::{Laboratory, SECONDS_TO_START, bits_of};
use super::wiring::{Entry, at};
use ipsemu_session::discovery::Place;
use ipsemu_session::machine::Machine;

const USUAL_HERTZ: f64 = 50.0;
const SECONDS_TIMED: f64 = 4.0;
/// The clock counts in steps of 20 ms, and a tick may fall on either side of a look at it.
const TOLERANCE: f64 = 0.012;
const MOST_STATUSES: usize = 4;
const CLEAR: &str = "the timer's clear";

/// Where a tick may come in.
#[derive(Clone, Copy)]
enum Source {
    /// With the address that the board or a vector must lead to, if that matters.
    Interrupt(Option<u32>),
    PinE,
    /// A bit of a status, or a flag, and the output that clears it.
    Polled(Place, u8, Option<Place>),
}

impl Laboratory<'_> {
    /// Wires it, and returns the words for it.
    pub fn find_timer(&mut self) -> Option<String> {
        let (interrupts, polled) =
            (self.interrupts().into_iter(), std::iter::once_with(|| self.polled()));
        let (laboratory, source, hertz) =
            interrupts.chain(polled.flatten()).find_map(|source| {
                let usual = self.with_timer(source, USUAL_HERTZ)?;
                let pace = usual.pace()?;
                if (pace - 1.0).abs() <= TOLERANCE {
                    return Some((usual, source, USUAL_HERTZ));
                }
                // A system that was built for faster ticks runs slow.
                let hertz = (USUAL_HERTZ / pace).round();
                let other = self.with_timer(source, hertz)?;
                ((other.pace()? - 1.0).abs() <= TOLERANCE).then_some((other, source, hertz))
            })?;
        *self = laboratory;
        let what = match source {
            Source::Interrupt(Some(handler)) => format!("an interrupt to #{handler:04X}"),
            Source::Interrupt(None) => "an interrupt".into(),
            Source::PinE => "a tick on pin E".into(),
            Source::Polled(flag @ Place::Flag(_), ..) => format!("a tick on {flag}"),
            Source::Polled(status, bit, _) => format!("a tick in bit {bit} of {status}"),
        };
        Some(format!("{what}, {hertz} times a second"))
    }

    fn interrupts(&self) -> Vec<Source> {
        let cpu = self.wiring.cpu;
        let jumps = cpu.jumps(&self.image.bytes, self.origin).into_iter().map(Some);
        let handlers = match cpu.entry {
            // The Z80 may choose its own way in. From an unused restart, either processor would slide
            // into the next, so the jumps come before those.
            Entry::Intel => {
                let own = (cpu.name == "Z80").then_some(None);
                Vec::from_iter(own.into_iter().chain(jumps).chain((8..0x40).step_by(8).map(Some)))
            }
            Entry::Mos | Entry::Motorola => jumps.collect(),
            Entry::Rca => Vec::new(),
            Entry::Am1601 => return vec![Source::PinE],
        };
        handlers.into_iter().map(Source::Interrupt).collect()
    }

    /// The bits of a much-read input that move the clock or lead to an output, when held at 1.
    fn polled(&self) -> Vec<Source> {
        let moves_clock = |input, bit: u8| {
            self.started(SECONDS_TO_START).is_some_and(|mut machine| {
                let before = self.time_on(&machine);
                force(&mut machine, input, 1 << bit);
                machine.run_until(machine.time_after(0.05));
                self.time_on(&machine) != before
            })
        };
        let polled = self
            .inputs
            .keys()
            .filter(|input| self.seen.uses(**input).is_polled())
            .take(MOST_STATUSES);
        let mut sources = Vec::new();
        for (input, bit) in polled.flat_map(|&input| bits_of(input).map(move |bit| (input, bit))) {
            let mut written = self.revealed_by(input, 1 << bit);
            written.retain(|(_, uses)| uses.writes > 0);
            written.sort_by_key(|(_, uses)| uses.reads > 0);
            sources
                .extend(written.iter().map(|(clear, _)| Source::Polled(input, bit, Some(*clear))));
            sources.extend(moves_clock(input, bit).then_some(Source::Polled(input, bit, None)));
        }
        sources
    }

    fn with_timer(&self, source: Source, hertz: f64) -> Option<Self> {
        let (mut copy, reason) = (self.clone(), "with it, UHR keeps time");
        let cleared = |clear| match clear {
            Some(clear) => format!("clear: {}", at(clear)),
            None => "cleared_by_reading: true".into(),
        };
        let signal = match source {
            Source::Interrupt(_) => "Interrupt".into(),
            Source::PinE => "External".into(),
            Source::Polled(flag @ Place::Flag(_), _, clear) => {
                format!("{}, {}", at(flag), cleared(clear))
            }
            Source::Polled(_, _, clear) => format!("Polled, {}", cleared(clear)),
        };
        let timer = format!("Timer(period_us: {}, signal: {signal})", (1e6 / hertz).round());
        copy.wiring = self.wiring.with(timer, reason);
        match source {
            Source::Interrupt(handler) => copy.wiring.handler = handler,
            Source::PinE => {}
            Source::Polled(status, bit, clear) => {
                if !matches!(status, Place::Flag(_)) {
                    copy.wiring = copy
                        .wiring
                        .with(format!("Status(at: {}, high: {{Tick: {bit}}})", at(status)), reason);
                }
                [status]
                    .into_iter()
                    .chain(clear)
                    .for_each(|place| copy.wiring.make_room_for(place));
                copy.inputs.remove(&status);
                copy.roles.insert(status, "the timer's tick");
                copy.roles.extend(clear.map(|clear| (clear, CLEAR)));
            }
        }
        copy.settle().then_some(copy)
    }

    fn time_on(&self, machine: &Machine) -> f64 {
        let byte = |offset| f64::from(machine.memory().byte(self.clock + offset));
        byte(0) / 100.0 + byte(1) + 60.0 * byte(2)
    }

    /// The seconds that its clock counts in a real one. `None` if it stands.
    fn pace(&self) -> Option<f64> {
        let mut machine = self.started(SECONDS_TO_START)?;
        let before = self.time_on(&machine);
        machine.run_until(machine.time_after(SECONDS_TIMED));
        Some((self.time_on(&machine) - before) / SECONDS_TIMED).filter(|&pace| pace > TOLERANCE)
    }

    /// That of an interrupt is the one output which nothing reads, and no other device explains.
    pub fn find_timer_clear(&mut self) {
        let outputs = self
            .registers
            .iter()
            .filter(|(place, uses)| uses.reads == 0 && !self.roles.contains_key(place));
        let timer =
            self.wiring.devices.first_mut().filter(|(timer, _)| timer.ends_with("Interrupt)"));
        if let ([(clear, _)], Some((timer, _))) = (&Vec::from_iter(outputs)[..], timer) {
            timer.insert_str(timer.len() - 1, &format!(", clear: {}", at(**clear)));
            self.roles.insert(**clear, CLEAR);
        }
    }
}
