//! The command station: it loads a spacecraft's computer, sends commands, and reads the beacon.

use super::airwaves::Airwaves;
use super::garble::{self, ACKNOWLEDGEMENT, KEY_ERROR};
use super::problem::{self, MESSAGE_LEN, Problem};
use super::upload::{Move, Upload};
use crate::guest::Guest;
use crate::machine::Machine;
use ipsemu_base::block::{self, BLOCK_LEN, Block, Check, Deframer};
use ipsemu_base::error::Error;
use ipsemu_base::ips::{self, INVERSE, MESSAGE_OFFSET};
use ipsemu_base::packer::{Entry, LONGEST_ENTRY};
use ipsemu_base::signal::Emission;
use ipsemu_board::fault::Fault;
use ipsemu_board::peripherals::{Downlink, Uplink};
use std::collections::VecDeque;

const FRAMES_PER_SECOND: u32 = ipsemu_base::time::FRAMES_PER_SECOND as u32;
/// Long enough for a system that greets the station to have started doing so.
const FRAMES_TO_START: u32 = 6 * FRAMES_PER_SECOND;
const FRAMES_TO_GIVE_UP: u32 = 60 * FRAMES_PER_SECOND;
const BLOCKS_KEPT: usize = 8;
/// Noise may hit the CRC alone, but hardly so often.
const MOST_FAITHFUL_ECHOES: u8 = 3;

/// A block from the beacon.
#[derive(Clone)]
pub struct Heard {
    /// Counted from 1.
    pub number: u64,
    pub seconds: f64,
    pub block: Block,
}

/// What the station is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StationActivity {
    Loading { block: usize, of: usize },
    WaitingForReport { block: usize, of: usize },
    Resetting,
    WaitingForStart,
    Commanding { bytes_sent: usize },
    WaitingForAnswer,
    Listening,
}

#[derive(Clone)]
pub enum Phase {
    Loading {
        blocks_sent: usize,
    },
    Starting {
        frames: u32,
    },
    Listening,
    /// A block that began before the command had gone out cannot be its answer.
    Commanding {
        entry: Entry,
        may_be_answered: bool,
    },
}

/// The block that went up last, and what has been heard of it.
#[derive(Clone, Default)]
pub struct Attempt {
    pub(super) bytes: Vec<u8>,
    pub(super) met_noise: bool,
    /// How often it has come back unharmed, and yet as a key error.
    pub(super) faithful_echoes: u8,
    /// Counted from the first frame in which its answer could not have been heard.
    pub(super) frames_unheard: u32,
}

#[derive(Clone)]
pub struct Station {
    pub(super) image: Vec<u8>,
    pub(super) gap_bytes: u16,
    /// The value of `SCHLUESSEL`; a program without IPS has none.
    pub key: Option<u16>,
    pub(super) phase: Phase,
    pub(super) deframer: Deframer,
    pub(super) heard: VecDeque<Heard>,
    pub(super) airwaves: Airwaves,
    pub(super) upload: Upload,
    pub(super) attempt: Attempt,
    /// How many blocks have had to go up again.
    pub repeats: u32,
    pub resets: u32,
}

impl Station {
    pub fn new(image: &[u8], gap_bytes: u16, key: Option<u16>) -> Self {
        let (image, phase) = (block::padded(image, 0), Phase::Loading { blocks_sent: 0 });
        Self {
            image,
            gap_bytes,
            key,
            phase,
            deframer: Deframer::default(),
            heard: VecDeque::new(),
            airwaves: Airwaves::default(),
            upload: Upload::default(),
            attempt: Attempt::default(),
            repeats: 0,
            resets: 0,
        }
    }

    pub fn image(&self) -> &[u8] {
        &self.image
    }

    pub fn is_ready(&self) -> bool {
        matches!(self.phase, Phase::Listening)
    }

    pub fn has_booted(&self) -> bool {
        matches!(self.phase, Phase::Listening | Phase::Commanding { .. })
    }

    pub fn in_flight(&self) -> Option<&Entry> {
        match &self.phase {
            Phase::Commanding { entry, .. } => Some(entry),
            _ => None,
        }
    }

    /// The latest blocks, oldest first.
    pub fn heard(&self) -> &VecDeque<Heard> {
        &self.heard
    }

    pub fn incoming_frame(&self) -> Vec<u8> {
        self.deframer.frame_so_far()
    }

    /// How many bytes have arrived of a block that is coming down.
    pub fn incoming(&self) -> Option<usize> {
        self.deframer.progress()
    }

    /// Those bytes.
    pub fn incoming_part(&self) -> Option<&[u8]> {
        self.deframer.part()
    }

    /// What the spacecraft's transmitter is sending.
    pub fn emission(machine: &Machine) -> Emission {
        machine.peripheral::<Downlink>().map_or(Emission::Off, |link| link.emission)
    }

    /// Whether the computer's bytes reach the station, by radio or by umbilical.
    pub fn can_hear(&self, machine: &Machine) -> bool {
        self.airwaves.carries(Self::emission(machine))
    }

    pub fn activity(&self, machine: &Machine) -> StationActivity {
        let of = self.image.len() / BLOCK_LEN;
        match (&self.phase, machine.peripheral().map_or(0, Uplink::bytes_to_come)) {
            (Phase::Loading { blocks_sent: 0 }, 1..) => StationActivity::Resetting,
            (Phase::Loading { blocks_sent }, 0) if self.upload.is_in_doubt => {
                StationActivity::WaitingForReport { block: *blocks_sent, of }
            }
            (Phase::Loading { blocks_sent }, _) => {
                StationActivity::Loading { block: *blocks_sent, of }
            }
            (Phase::Starting { .. }, _) => StationActivity::WaitingForStart,
            (Phase::Listening, _) => StationActivity::Listening,
            (Phase::Commanding { .. }, 0) => StationActivity::WaitingForAnswer,
            (Phase::Commanding { .. }, left) => {
                StationActivity::Commanding { bytes_sent: BLOCK_LEN.saturating_sub(left) }
            }
        }
    }

    pub fn send(&mut self, machine: &mut Machine, entry: Entry) {
        let mut command = command_text(&entry);
        command.extend(block::crc_from(self.key.unwrap_or(0).swap_bytes(), &command).to_be_bytes());
        self.transmit(machine, command);
        self.phase = Phase::Commanding { entry, may_be_answered: false };
    }

    pub(super) fn transmit(&mut self, machine: &mut Machine, bytes: Vec<u8>) {
        let arriving: Vec<_> = bytes.iter().map(|&byte| self.airwaves.up(byte)).collect();
        if let Some(uplink) = machine.peripheral_mut::<Uplink>() {
            uplink.transmit(self.gap_bytes, &arriving);
        }
        let met_noise = self.airwaves.uplink_is_noisy();
        self.attempt = Attempt { bytes, met_noise, ..Attempt::default() };
    }

    /// Resets the computer by radio, and then loads the image again.
    pub fn reset(&mut self, machine: &mut Machine) {
        self.transmit(machine, Uplink::RESET.to_vec());
        (self.phase, self.upload) = (Phase::Loading { blocks_sent: 0 }, self.upload.restarted());
        self.resets = self.resets.saturating_add(1);
    }

    /// Takes in one frame's downlink, which becomes what was received of it, and keeps the uplink
    /// going. An error is a refused command.
    pub fn observe(&mut self, guest: &mut Guest, downlink: &mut [u8]) -> Result<(), Problem> {
        let uplink_is_idle = guest.machine.peripheral().map_or(0, Uplink::bytes_to_come) == 0;
        let (mut outcome, mut letter) = (Ok(()), None);
        for byte in downlink {
            if let Phase::Commanding { may_be_answered, .. } = &mut self.phase {
                *may_be_answered |= uplink_is_idle && self.deframer.progress().is_none();
            }
            if !self.can_hear(&guest.machine) {
                *byte = 0;
            } else if self.incoming().is_some() {
                *byte = self.airwaves.down(*byte);
            }
            if let Some(block) = self.deframer.push(*byte) {
                outcome = outcome.and(self.read_answer(guest, &block));
                let number = self.heard.back().map_or(1, |last| last.number.saturating_add(1));
                self.heard.push_back(Heard { number, seconds: guest.machine.seconds(), block });
                self.heard.drain(..self.heard.len().saturating_sub(BLOCKS_KEPT));
            }
            if let Some(&[b'X', _, _, last_good]) = self.deframer.body.as_deref() {
                letter = Some(last_good);
            }
        }
        match self.phase {
            Phase::Loading { blocks_sent } if uplink_is_idle => {
                self.load_next(&mut guest.machine, blocks_sent, letter)
            }
            Phase::Starting { frames: FRAMES_TO_GIVE_UP.. }
                if self.key.is_some() && self.upload.may_have_failed() =>
            {
                self.upload = Upload::default();
                self.reset(&mut guest.machine);
            }
            Phase::Starting { frames } => self.await_start(guest, frames),
            _ => {}
        }
        outcome
    }

    fn load_next(&mut self, machine: &mut Machine, blocks_sent: usize, letter: Option<u8>) {
        match self.upload.next_move(blocks_sent, self.image.len() / BLOCK_LEN, letter) {
            Move::Wait => {}
            Move::Send { block, again } => {
                self.transmit(machine, self.image[block * BLOCK_LEN..][..BLOCK_LEN].to_vec());
                self.upload.is_in_doubt = self.attempt.met_noise;
                self.repeats = self.repeats.saturating_add(again.into());
                self.phase = Phase::Loading { blocks_sent: block + 1 };
            }
            Move::Reset => self.reset(machine),
            Move::Finish => self.phase = Phase::Starting { frames: 0 },
        }
    }

    /// Stops waiting for an answer that has probably gone out while the beacon was off.
    pub fn give_up_on_answer(&mut self, guest: &Guest) -> Option<Error> {
        let Phase::Commanding { entry, may_be_answered: true } = &self.phase else {
            return None;
        };
        let is_unheard = self.attempt.frames_unheard > 0 || !self.can_hear(&guest.machine);
        self.attempt.frames_unheard = self.attempt.frames_unheard.saturating_add(is_unheard.into());
        if self.attempt.frames_unheard < FRAMES_TO_GIVE_UP || guest.is_compiling_input() {
            return None;
        }
        let warning =
            Error::usage(&entry.source, "no answer was heard, because the beacon was off");
        self.phase = Phase::Listening;
        Some(warning)
    }

    /// Sends a command again that has arrived damaged, and sees through damage to its answer.
    fn read_answer(&mut self, guest: &mut Guest, block: &Block) -> Result<(), Problem> {
        let Phase::Commanding { may_be_answered: may_be_answered @ true, .. } = &mut self.phase
        else {
            return Ok(());
        };
        let (sent, is_clear) = (&self.attempt.bytes, block.check == Check::Good);
        if !sent.is_empty() && garble::is_rejection(sent, &block.data) {
            let is_faithful = sent.starts_with(&block.data[..LONGEST_ENTRY]);
            let echoes = self.attempt.faithful_echoes.saturating_add(is_faithful.into());
            let blames_key = !self.attempt.met_noise || echoes >= MOST_FAITHFUL_ECHOES;
            if !(is_clear && blames_key) {
                *may_be_answered = false;
                self.transmit(&mut guest.machine, sent.clone());
                self.attempt.faithful_echoes = echoes;
                self.repeats = self.repeats.saturating_add(1);
                return Ok(());
            }
        }
        let repaired = (!is_clear).then(|| garble::repaired(sent, &block.data)).flatten();
        self.consider(repaired.as_ref().unwrap_or(block))
    }

    fn await_start(&mut self, guest: &Guest, frames: u32) {
        let has_started = match self.key {
            Some(_) => {
                let time_to_look =
                    frames >= FRAMES_TO_START && frames.is_multiple_of(FRAMES_PER_SECOND);
                // Looking ahead through a loader that has stalled would take long.
                let has_ticked = guest.clock() != [0; 6];
                time_to_look
                    && has_ticked
                    && self.incoming().is_none()
                    && guest.at_top_of_chain(1).is_some()
            }
            None => !self.heard.is_empty() || frames >= FRAMES_TO_GIVE_UP,
        };
        self.phase = if has_started {
            Phase::Listening
        } else {
            Phase::Starting { frames: frames.saturating_add(1) }
        };
    }

    /// Why the computer will never start, if it has had time enough.
    pub fn failed_load(&self) -> Option<Fault> {
        let Phase::Starting { frames } = self.phase else {
            return None;
        };
        let report = || self.heard.back()?.block.data.get(..4).map(ips::as_text);
        (frames > FRAMES_TO_GIVE_UP).then(|| report().map_or(Fault::NoStart, Fault::LoadFailed))
    }

    /// The answer is an acknowledgement, or the command itself with something marked.
    fn consider(&mut self, block: &Block) -> Result<(), Problem> {
        let (Phase::Commanding { entry, may_be_answered: true }, Check::Good) =
            (&self.phase, block.check)
        else {
            return Ok(());
        };
        let (command, answer) = (command_text(entry), &block.data);
        let in_message =
            |at: usize| (MESSAGE_OFFSET..MESSAGE_OFFSET + 32 + MESSAGE_LEN).contains(&at);
        let is_echo = (0..entry.text.len().min(LONGEST_ENTRY))
            .all(|at| (answer[at] ^ command[at]) & !INVERSE == 0 || in_message(at));
        let marked = (0..LONGEST_ENTRY).find(|&at| answer[at] & !command[at] & INVERSE != 0);
        let outcome = match marked {
            None if answer[MESSAGE_OFFSET..].starts_with(ACKNOWLEDGEMENT) => Ok(()),
            None if is_echo && answer.ends_with(KEY_ERROR) => {
                let key = self.key.unwrap_or(0);
                let problem = Problem::new(format!(
                    "wrong command key #{key:04X}: the spacecraft answered KE"
                ));
                Err(Problem { word: None, ..problem.within(entry, 0) })
            }
            Some(offset) if is_echo => {
                let problem = Problem::new("").within(entry, offset);
                let message =
                    problem::new_message(&command[MESSAGE_OFFSET..], &answer[MESSAGE_OFFSET..]);
                let message = message.unwrap_or_default();
                Err(Problem { message, ..problem })
            }
            _ => return Ok(()),
        };
        self.phase = Phase::Listening;
        outcome
    }
}

fn command_text(entry: &Entry) -> Vec<u8> {
    let mut text = entry.bytes();
    text.resize(LONGEST_ENTRY, b' ');
    text
}
