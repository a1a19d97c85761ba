//! The operator as a snapshot holds it. Fields may only be added, each with a default.

use super::airwaves::Airwaves;
use super::backlog::Backlog;
use super::bookmarks::Bookmarks;
use super::console::Console;
use super::link::Link;
use super::problem::Problem;
use super::session::Session;
use super::station::{Attempt, Heard, Phase, Station};
use super::steps::Step;
use super::upload::Upload;
use super::watchdog::Watchdog;
use crate::guest::Guest;
use ipsemu_base::block::{Block, Check, Deframer};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::packer::{Entry, Packer};
use ipsemu_base::remedy::Remedy;
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::time::Cycles;
use ipsemu_base::{mirror, mirror_enum};
use ipsemu_description::image::Dialect;
use ipsemu_description::scenario::{self, Playing, Replay, Sample};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

mirror! { StoredEntry of Entry {
    text: String;
    source: String;
    lines: Vec<(usize, u32)>;
} }

mirror! { StoredPacker of Packer {
    quote: char;
    #[serde(default)]
    second_quote: Option<char>;
    preferred: usize;
    definers: BTreeSet<String>;
    defining: Option<String>;
    names: BTreeSet<String>;
} }

mirror! { StoredBacklog of Backlog {
    packer: StoredPacker;
    script: Vec<StoredEntry>, each;
    waiting: Vec<StoredEntry>, each;
    before_tape: usize;
    #[serde(default, skip_serializing_if = "VecDeque::is_empty")]
    steps: VecDeque<(usize, Step)>;
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_waited: bool;
} }

mirror! { StoredConsole of Console {
    tape_name: String;
    has_booted: bool;
    sent: Option<StoredEntry>, some;
    entered_by_hand: bool;
    untidy: bool;
    message_line: Vec<u8>;
    blocks_judged: usize;
    calm: u8;
} }

mirror! { StoredBlock of Block {
    data: Vec<u8>;
    check: StoredCheck;
} }

mirror! { StoredHeard of Heard {
    number: u64;
    seconds: f64;
    block: StoredBlock;
} }

mirror! { StoredDeframer of Deframer {
    recent: u32;
    body: Option<Vec<u8>>;
} }

mirror! { #[derive(Default)] StoredAirwaves of Airwaves {
    uplink_errors: f32;
    downlink_errors: f32;
    umbilical_is_pulled: bool;
    random_state: u64;
} }

mirror! { #[derive(Default)] StoredUpload of Upload {
    is_in_doubt: bool;
    frames_waited: u64;
    refusals: u32;
    silent_starts: u32;
} }

mirror! { #[derive(Default)] StoredAttempt of Attempt {
    bytes: Vec<u8>;
    met_noise: bool;
    faithful_echoes: u8;
    frames_unheard: u32;
} }

mirror! { StoredSample of Sample {
    frame: u64;
    #[serde(with = "hex")] channels: Vec<u8>;
    status: Option<u8>;
    #[serde(default, skip_serializing_if = "Option::is_none")]
    command: Option<String>;
} }

mirror! { StoredStation of Station {
    image: Vec<u8>;
    gap_bytes: u16;
    key: Option<u16>;
    phase: StoredPhase;
    deframer: StoredDeframer;
    heard: Vec<StoredHeard>, each;
    #[serde(default)] airwaves: StoredAirwaves;
    #[serde(default)] upload: StoredUpload;
    #[serde(default)] attempt: StoredAttempt;
    #[serde(default)] repeats: u32;
    #[serde(default)] resets: u32;
} }

mirror! { StoredProblem of Problem {
    message: String;
    word: Option<String>;
    source: Option<String>;
    line: Option<u32>;
    advice: Option<String>;
    #[serde(skip)] remedy: Option<Remedy>;
} }

mirror_enum! { StoredCheck of Check { Good, Bad, Absent, } }
mirror_enum! { StoredDialect of Dialect { German, English, Cross, Mixed, } }
mirror_enum! { StoredLink of Link { Keys(console: StoredConsole), Radio(station: StoredStation), } }
mirror_enum! { StoredPhase of Phase {
    Loading { blocks_sent: usize },
    Starting { frames: u32 },
    Listening,
    Commanding { entry: StoredEntry, may_be_answered: bool },
} }

#[derive(Serialize, Deserialize)]
struct StoredPlaying<T> {
    piece: T,
    has_begun: bool,
    frame: Option<u64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    origins: BTreeMap<String, f32>,
}

impl<T> StoredPlaying<T> {
    fn of<P>(playing: &Playing<P>, store: impl Fn(&P) -> T) -> Self {
        let Playing { piece, has_begun, frame, origins } = playing;
        Self { piece: store(piece), has_begun: *has_begun, frame: *frame, origins: origins.clone() }
    }

    fn resume<P>(self, restore: impl Fn(T) -> Result<P>) -> Result<Playing<P>> {
        Ok(Playing {
            piece: restore(self.piece)?.into(),
            has_begun: self.has_begun,
            frame: self.frame,
            origins: self.origins,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredOperator {
    link: StoredLink,
    dialect: Option<StoredDialect>,
    input: StoredBacklog,
    frame_end: Option<u64>,
    refusal: Option<StoredProblem>,
    last_clock: [u8; 6],
    frames_astray: u32,
    #[serde(default)]
    unsaved_recording: Vec<u8>,
    #[serde(default, skip_serializing_if = "Bookmarks::are_none")]
    bookmarks: Bookmarks,
    /// The file's name and text.
    scenario: Option<StoredPlaying<(String, String)>>,
    replay: Option<StoredPlaying<Vec<StoredSample>>>,
}

impl Session {
    pub fn save_operator(&self) -> StoredOperator {
        let Self {
            guest: _,
            message_probe: _,
            bookmarks,
            unsaved_recording,
            link,
            dialect,
            input,
            frame_end,
            refusal,
            watchdog,
            scenario,
            replay,
        } = self;
        let file = |found: &scenario::Scenario| (found.origin.clone(), found.text.clone());
        let samples = |found: &Replay| found.0.iter().cloned().map(Into::into).collect();
        StoredOperator {
            link: link.clone().into(),
            dialect: dialect.map(Into::into),
            input: input.clone().into(),
            frame_end: frame_end.map(|end| end.0),
            refusal: refusal.clone().map(Into::into),
            last_clock: watchdog.last_clock,
            frames_astray: watchdog.frames_astray,
            unsaved_recording: unsaved_recording.clone(),
            bookmarks: *bookmarks,
            scenario: scenario.as_ref().map(|playing| StoredPlaying::of(playing, file)),
            replay: replay.as_ref().map(|playing| StoredPlaying::of(playing, samples)),
        }
    }

    pub fn resume(guest: Guest, stored: StoredOperator) -> Result<Self> {
        let StoredOperator {
            bookmarks,
            unsaved_recording,
            link,
            dialect,
            input,
            frame_end,
            refusal,
            last_clock,
            frames_astray,
            scenario,
            replay,
        } = stored;
        let parse =
            |(origin, text): (String, String)| scenario::parse(&RonFile::new(&origin, &text));
        let samples =
            |stored: Vec<StoredSample>| Ok(Replay(stored.into_iter().map(Into::into).collect()));
        if guest.machine.description().boots_by_uplink() != matches!(link, StoredLink::Radio(_)) {
            return Err(ErrorKind::Malformed.because("its operator does not belong to its machine"));
        }
        Ok(Self {
            guest,
            message_probe: None,
            bookmarks,
            unsaved_recording,
            link: link.into(),
            dialect: dialect.map(Into::into),
            input: input.into(),
            frame_end: frame_end.map(Cycles),
            refusal: refusal.map(Into::into),
            watchdog: Watchdog { last_clock, frames_astray },
            scenario: scenario.map(|playing| playing.resume(parse)).transpose()?,
            replay: replay.map(|playing| playing.resume(samples)).transpose()?,
        })
    }
}
