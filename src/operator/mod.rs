//! Does what a person at the machine did: types or uplinks, waits, and reads the answer.
//!
//! The operator acts once a frame, which is 20 ms of emulated time, and only on what the machine
//! shows then. So a run does not depend on how its time is cut up.

mod console;
mod input;
mod problem;
mod setup;
pub mod snapshot;
mod station;

pub use problem::{Problem, Status};
pub use setup::{Setup, Tape, machines_for};
pub use station::{Activity, Heard, Station};

use crate::error::{Error, Result};
use crate::firmware;
use crate::ips::dictionary;
use crate::machine::{Beat, Cycles, Machine};
use crate::media::image::Dialect;
use crate::media::packer::Packer;
use crate::media::source::Source;
use console::Console;
use input::Input;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub const FRAMES_PER_SECOND: u64 = 50;
/// Programs draw in the screen's last lines, so typed blocks stay in the four above them.
const PREFERRED_ON_A_SCREEN: usize = 250;
/// A command stays clear of its last line, where IPS writes messages.
const PREFERRED_BY_RADIO: usize = crate::ips::MESSAGE_OFFSET;
/// Frames spent outside all code, with the clock at a stand, that count as a crash.
const FRAMES_ASTRAY: u32 = 100;

#[derive(Clone, Serialize, Deserialize)]
enum Link {
    Keys(Console),
    Radio(Station),
}

/// The bytes that left the machine during one frame.
#[derive(Clone, Default)]
pub struct Signals {
    pub downlink: Vec<u8>,
    pub recorded: Vec<u8>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Operator {
    link: Link,
    /// `None` if the image holds no IPS.
    dialect: Option<Dialect>,
    input: Input,
    /// Set while a frame is under way.
    frame_end: Option<Cycles>,
    refusal: Option<Problem>,
    last_clock: [u8; 6],
    frames_astray: u32,
}

/// A machine with its operator.
#[derive(Clone)]
pub struct Session {
    machine: Machine,
    operator: Operator,
}

impl Session {
    fn new(machine: Machine, link: Link, dialect: Option<Dialect>) -> Self {
        let preferred =
            if matches!(link, Link::Keys(_)) { PREFERRED_ON_A_SCREEN } else { PREFERRED_BY_RADIO };
        let input = Input::new(Packer::new(dialect.map_or('"', Dialect::quote), preferred));
        let operator = Operator {
            link,
            dialect,
            input,
            frame_end: None,
            refusal: None,
            last_clock: [0; 6],
            frames_astray: 0,
        };
        Self { machine, operator }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }

    pub fn dialect(&self) -> Option<Dialect> {
        self.operator.dialect
    }

    /// The command station, if the machine is a spacecraft's.
    pub fn station(&self) -> Option<&Station> {
        match &self.operator.link {
            Link::Radio(station) => Some(station),
            Link::Keys(_) => None,
        }
    }

    /// The names that the entered sources have defined or looked up.
    pub fn entered_names(&self) -> &BTreeSet<String> {
        self.operator.input.packer.names()
    }

    /// Queues a source. It is entered block by block, as the guest becomes ready.
    pub fn enter(&mut self, source: &Source) -> Result<()> {
        if self.dialect().is_none() {
            return Err(Error::at(&source.name, "this image holds no IPS that could take input"));
        }
        self.operator.input.add(source)
    }

    /// Queues a source ahead of all other input, and of the tape.
    pub fn enter_first(&mut self, source: &Source) -> Result<()> {
        self.operator.input.add_first(source)
    }

    /// Queues the assembler for this processor, unless the guest has it already.
    pub fn enter_assembler(&mut self) -> Result<()> {
        // A system that is still on its way in cannot be asked, but its image can.
        let (machine, on_its_way) = (
            &self.machine,
            self.station().map_or(self.machine.devices().cassette.blocks(), Station::image),
        );
        let defines = |name: &str| {
            [machine.memory().all(), on_its_way]
                .iter()
                .any(|bytes| dictionary::defines(bytes, name))
        };
        if defines("$MNEMONIC") {
            return Ok(());
        }
        for source in firmware::assembler(
            machine.description(),
            self.dialect().unwrap_or(Dialect::German),
            defines,
        )? {
            self.enter(&source)?;
        }
        self.operator.input.hold_tape();
        Ok(())
    }

    /// Presses keys for a person. A spacecraft has none.
    pub fn press(&mut self, keys: &[u8]) {
        if let Link::Keys(console) = &mut self.operator.link {
            console.press(&mut self.machine, keys);
        }
    }

    /// Puts a tape into the player, wound to its start.
    pub fn insert_tape(&mut self, tape: Tape) -> Result<()> {
        self.machine.description().require_cassette()?;
        if let Link::Keys(console) = &mut self.operator.link {
            console.change_tape(&mut self.machine, tape);
        }
        Ok(())
    }

    /// Writes the files that the guest has left open, and returns the warnings not yet shown.
    pub fn close_files(&mut self) -> Vec<String> {
        let files = &mut self.machine.devices_mut().files;
        files.flush_all();
        std::mem::take(&mut files.notices)
    }

    pub fn set_key(&mut self, key: u16) {
        if let Link::Radio(Station { key: Some(old), .. }) = &mut self.operator.link {
            *old = key;
        }
    }

    pub fn has_booted(&self) -> bool {
        match &self.operator.link {
            Link::Keys(console) => console.has_booted || self.dialect().is_none(),
            Link::Radio(station) => station.has_booted(),
        }
    }

    fn link_is_ready(&self) -> bool {
        match &self.operator.link {
            Link::Keys(console) => console.is_ready(&self.machine) || self.dialect().is_none(),
            Link::Radio(station) => station.is_ready(),
        }
    }

    /// All input is taken, no tape has more to give, and the guest is ready for more.
    pub fn is_ready(&self) -> bool {
        self.link_is_ready() && self.operator.input.len() == 0 && !self.tape_is_due()
    }

    /// The machine is booting, or a source, a command or a tape is on its way.
    pub fn is_transferring(&self) -> bool {
        let cassette = &self.machine.devices().cassette;
        let in_flight = match &self.operator.link {
            Link::Keys(console) => console.in_flight().is_some(),
            Link::Radio(station) => !station.is_ready(),
        };
        !self.has_booted() || in_flight || self.blocks_waiting() > 0 || cassette.is_moving()
    }

    pub fn blocks_waiting(&self) -> usize {
        self.operator.input.len()
    }

    /// The word that IPS has refused since this was last asked. The rest of the input is dropped.
    pub fn take_refusal(&mut self) -> Option<Problem> {
        self.operator.refusal.take()
    }

    /// Why the guest can make no progress, if that is so.
    pub fn fault(&self) -> Option<String> {
        let astray = || {
            (self.operator.frames_astray >= FRAMES_ASTRAY)
                .then(|| "the processor has left the program, and the clock has stopped".to_owned())
        };
        self.machine.fault().or_else(astray).or_else(|| self.station()?.failed_load())
    }

    /// Places a problem at the word of the input that the compiler is working on.
    pub fn at_current_word(&self, problem: Problem) -> Problem {
        let entry = match &self.operator.link {
            Link::Keys(console) => console.in_flight(),
            Link::Radio(station) => station.in_flight(),
        };
        // `$P1` follows `$PI` in every system.
        let word_start =
            self.machine.memory().cell(self.machine.description().ips.read_pointer.wrapping_add(2));
        match entry.filter(|_| self.machine.is_compiling_input()) {
            Some(entry) => {
                problem.within(entry, word_start.wrapping_sub(self.machine.input_area()).into())
            }
            None => problem,
        }
    }

    /// Runs to the end of the frame.
    pub fn advance(&mut self) -> Signals {
        self.advance_until(Cycles::NEVER)
    }

    /// Runs to `end` or to the end of the frame, whichever comes first.
    pub fn advance_until(&mut self, end: Cycles) -> Signals {
        let frame_end = self.operator.frame_end.unwrap_or_else(|| {
            self.begin_frame();
            Beat { hertz: self.machine.hertz(), period_us: 20_000, first_us: 0 }
                .first_after(self.machine.now())
        });
        self.machine.run_until(end.min(frame_end));
        self.operator.frame_end = Some(frame_end).filter(|&end| self.machine.now() < end);
        if self.operator.frame_end.is_some() { Signals::default() } else { self.end_frame() }
    }

    fn tape_is_due(&self) -> bool {
        let cassette = &self.machine.devices().cassette;
        let wanted = self.machine.is_loading()
            || (self.link_is_ready() && !self.operator.input.holds_tape());
        wanted && !cassette.play_pressed && cassette.block_count() > 0
    }

    /// The operator's move. Lockstep, which keeps its own time, makes these two calls itself.
    pub fn begin_frame(&mut self) {
        let (tape_is_due, is_ready) = (self.tape_is_due(), self.link_is_ready());
        let Self { machine, operator } = self;
        machine.devices_mut().keyboard.starved = false;
        match &mut operator.link {
            Link::Keys(console) if tape_is_due => console.press_play(machine),
            Link::Keys(console) if is_ready => {
                operator.input.next().into_iter().for_each(|entry| console.send(machine, entry))
            }
            Link::Radio(station) if is_ready => {
                operator.input.next().into_iter().for_each(|entry| station.send(machine, entry))
            }
            _ => {}
        }
    }

    /// The operator's look.
    pub fn end_frame(&mut self) -> Signals {
        let runs_ips = self.dialect().is_some() && self.has_booted();
        let Self { machine, operator } = self;
        let devices = machine.devices_mut();
        let signals = Signals {
            downlink: std::mem::take(&mut devices.downlink),
            recorded: std::mem::take(&mut devices.cassette.recorded),
        };
        let verdict = match &mut operator.link {
            Link::Radio(station) => station.observe(machine, &signals.downlink),
            Link::Keys(_) if operator.dialect.is_none() => Ok(()),
            Link::Keys(console) => {
                console.observe(machine).and_then(|()| match console.is_ready(machine) {
                    true => operator.input.follow_scripts(machine),
                    false => Ok(()),
                })
            }
        };
        if let Err(problem) = verdict {
            operator.input.clear();
            machine.devices_mut().files.reading = false;
            operator.refusal = Some(problem);
        }
        if std::mem::replace(&mut operator.last_clock, machine.clock()) != machine.clock() {
            operator.frames_astray = 0;
        } else if runs_ips && machine.is_astray() {
            operator.frames_astray = operator.frames_astray.saturating_add(1);
        }
        signals
    }
}

#[cfg(test)]
mod tests;
