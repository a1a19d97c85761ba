//! What the operator can do for any guest, with or without IPS: load, start, type and wait.

use super::link::Link;
use super::problem::Problem;
use super::session::Session;
use crate::run::report;
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::keyboard::{RETURN, key_of};
use ipsemu_base::program::Segment;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::peripherals::{KeyQueue, Uplink};
use serde::{Deserialize, Serialize};

/// A program gets this long to answer the last key, so that a run does not end before its echo.
const FRAMES_TO_ANSWER: u64 = FRAMES_PER_SECOND / 2;
/// A routine that a 6502's file calls while it is loaded returns to a jump to itself, at the far end
/// of the stack. The Atari's DOS would have its loader there instead.
const RETURN_PLACE: u32 = 0x100;
const JUMP_TO_ITSELF: [u8; 3] = [0x4C, 0x00, 0x01];

/// This is a stored form, and may only be added to.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Step {
    Load(Segment),
    Start(u32),
    Call(u32),
    AwaitReturn,
    Type(Vec<u8>),
    AwaitText(String),
    Pause {
        frames: u64,
    },
    /// One block by radio, with no CRC and no answer. An empty one waits for the last to go out.
    Transmit(Vec<u8>),
}

/// Each of these goes behind the input that is queued already.
impl Session {
    /// Sends bytes as they are to a spacecraft that runs no IPS, filled up to whole blocks.
    pub fn queue_transmission(&mut self, bytes: &[u8]) {
        for block in block::padded(bytes, 0).chunks(BLOCK_LEN).chain([&[][..]]) {
            self.input.add_step(Step::Transmit(block.to_vec()));
        }
    }

    pub fn queue_load(&mut self, name: &str, segments: &[Segment]) -> Result<()> {
        for segment in segments {
            if segment.end() > 1 << self.machine().description().datasheet.address_bits {
                return Err(Error::too_large(
                    name,
                    format!("from #{:04X} on, it passes the end of memory", segment.at),
                ));
            }
            self.machine()
                .check_memory(segment.at, segment.bytes.len())
                .map_err(|error| error.within(name))?;
            self.input.add_step(Step::Load(segment.clone()));
        }
        Ok(())
    }

    /// The same, with the routines that the file wants called on the way.
    pub(super) fn queue_load_and_calls(&mut self, name: &str, segments: &[Segment]) -> Result<()> {
        for segment in segments {
            self.queue_load(name, std::slice::from_ref(segment))?;
            if let Some(routine) = segment.then_call {
                if !self.machine().description().datasheet.has_stack_page {
                    return Err(Error::unsupported(name, "this is a program for a 6502"));
                }
                self.input.add_step(Step::Call(routine));
                self.input.add_step(Step::AwaitReturn);
            }
        }
        Ok(())
    }

    pub fn queue_start(&mut self, address: u32) -> Result<()> {
        let cpu = &self.machine().description().datasheet;
        if cpu.is_native {
            return Err(ErrorKind::Unsupported.because("the native engine runs no machine code"));
        }
        if u64::from(address) >> cpu.address_bits != 0 {
            return Err(
                ErrorKind::Usage.because(format!("the {} cannot reach #{address:04X}", cpu.name))
            );
        }
        self.machine().check_memory(address, 1)?;
        self.input.add_step(Step::Start(address));
        Ok(())
    }

    pub fn queue_keys(&mut self, text: &str) -> Result<()> {
        let machine = self.machine().description();
        machine.require::<KeyQueue>(
            "keyboard or terminal",
            "a spacecraft takes only commands by radio",
        )?;
        let key = |character: char| {
            let is_there = |&key: &u8| {
                if self.dialect.is_some() {
                    key.is_ascii()
                } else {
                    machine.nearest_key(key).is_some()
                }
            };
            let missing = || {
                Error::usage(&machine.name, format!("its keyboard has no key for {character:?}"))
            };
            key_of(character).filter(is_there).ok_or_else(missing)
        };
        let keys = text.chars().map(key).collect::<Result<Vec<_>>>()?;
        // A line at a time, so that a refusal is seen.
        keys.split_inclusive(|&key| key == RETURN)
            .for_each(|line| self.input.add_step(Step::Type(line.to_vec())));
        if self.dialect.is_none() {
            self.queue_pause(FRAMES_TO_ANSWER);
        }
        Ok(())
    }

    pub fn queue_wait(&mut self, text: &str) -> Result<()> {
        if self.station().is_none() && self.machine().display().is_none() {
            return Err(Error::unsupported(
                &self.machine().description().name,
                "this machine has no screen or terminal",
            ));
        }
        if let Some(other) = text.chars().find(|character| !(' '..='~').contains(character)) {
            return Err(ErrorKind::Usage
                .because(format!("no screen shows {other:?}; wait for text within one line")));
        }
        self.input.add_step(Step::AwaitText(text.to_owned()));
        Ok(())
    }

    pub(super) fn queue_pause(&mut self, frames: u64) {
        self.input.add_step(Step::Pause { frames });
    }

    /// What the step in turn waits for, if that is the guest's doing.
    pub fn awaited(&self) -> Option<String> {
        if let Some(text) = self.agenda().and_then(|agenda| agenda.awaited()) {
            return Some(format!("the mission waits for a block with {text:?}"));
        }
        match self.input.step_in_turn()? {
            _ if self.machine().keys_waiting() > 0 => {
                Some("the guest has not taken the keys".into())
            }
            Step::AwaitText(text) => Some(format!("the screen never showed {text:?}")),
            Step::AwaitReturn => Some("a routine that the file calls has not returned".into()),
            _ => None,
        }
    }

    /// At the start of a frame.
    pub(super) fn take_steps(&mut self) {
        while let Some(step) = self.input.step_in_turn().filter(|step| self.is_due(step)).cloned() {
            self.input.steps.pop_front();
            self.input.has_waited = matches!(step, Step::AwaitText(_));
            let outcome = match step {
                Step::Load(Segment { at, bytes, .. }) => self.guest.machine.patch(at, &bytes),
                Step::Call(routine) => self.call(routine),
                Step::Start(address) => {
                    self.dialect = None;
                    self.guest.machine.jump(address);
                    Ok(())
                }
                Step::Transmit(block) => {
                    if let (Link::Radio(station), false) = (&mut self.link, block.is_empty()) {
                        station.transmit(&mut self.guest.machine, block);
                    }
                    Ok(())
                }
                Step::Type(keys) => {
                    self.press(&keys);
                    Ok(())
                }
                Step::Pause { frames: frames @ 1.. } => {
                    return self.input.steps.push_front((0, Step::Pause { frames: frames - 1 }));
                }
                _ => Ok(()),
            };
            if let Err(error) = outcome {
                self.input.clear();
                self.refusal = Some(Problem::from(error));
            }
        }
    }

    fn is_due(&self, step: &Step) -> bool {
        self.machine().keys_waiting() == 0
            && match step {
                Step::AwaitText(text) => report::shows(self, text),
                Step::Transmit(_) => {
                    self.link_is_ready()
                        && self.machine().peripheral().map_or(0, Uplink::bytes_to_come) == 0
                }
                Step::AwaitReturn => {
                    self.machine().core().is_none_or(|core| core.pc() == RETURN_PLACE)
                }
                _ => self.link_is_ready(),
            }
    }

    fn call(&mut self, routine: u32) -> Result<()> {
        let machine = &mut self.guest.machine;
        machine.patch(RETURN_PLACE, &JUMP_TO_ITSELF)?;
        // RTS adds one to the address that it takes.
        machine.patch(0x1FE, &(RETURN_PLACE as u16 - 1).to_le_bytes())?;
        machine.set_register("S", 0xFD)?;
        machine.jump(routine);
        Ok(())
    }
}
