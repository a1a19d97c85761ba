//! Keeps what leaves the machine as files: its cassette, its beacon, its logs and what it sends down.

use crate::shelf::Shelf;
use ipsemu_base::block::{BLOCK_LEN, Deframer};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, MIB};
use ipsemu_board::peripherals::files::Files;
use ipsemu_session::agenda::Downloads;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_ui::logs::{self, OutputLine, TrackLine};
use std::collections::BTreeSet;

/// These grow for as long as a spacecraft runs, so the next one replaces them.
pub const LOGS: [&str; 3] = [BEACON, OUTPUTS, TRACK];
const BEACON: &str = "recorded/beacon.tlm";
const OUTPUTS: &str = "recorded/outputs.jsonl";
const TRACK: &str = "recorded/track.jsonl";
/// A log that passes this loses its older half.
const LONGEST_LOG: usize = 2 * MIB;

#[derive(Default)]
pub struct Recorder {
    shelf: Shelf,
    /// The logs that are still those of an earlier machine.
    stale: BTreeSet<&'static str>,
    beacon: Deframer,
    tape: Deframer,
    /// Each machine records on a cassette of its own.
    cassette: Option<String>,
    /// The bytes that follow the cassette's last whole block.
    unfinished: usize,
    downloads: Option<Downloads>,
}

fn blocks(deframer: &mut Deframer, bytes: &[u8]) -> Vec<u8> {
    bytes.iter().filter_map(|&byte| deframer.push(byte)).flat_map(|block| block.data).collect()
}

impl Recorder {
    pub fn new(shelf: Shelf, session: &Session) -> Self {
        let mut new = Self { shelf, downloads: Downloads::of(session), ..Self::default() };
        let is_just_switched_on = session.machine().seconds() < 1.0;
        if is_just_switched_on {
            new.stale.extend(LOGS);
        }
        let incoming = session.station().map(|station| station.incoming_frame());
        blocks(&mut new.beacon, &incoming.unwrap_or_default());
        blocks(&mut new.tape, session.unsaved_recording());
        new.unfinished = session.unsaved_recording().len();
        new
    }

    fn log(&mut self, name: &'static str, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let is_stale = self.stale.remove(name);
        self.shelf.append(name, bytes, |log| {
            let middle = log.len() / 2;
            let cut = match name {
                _ if is_stale => log.len() - bytes.len(),
                _ if log.len() <= LONGEST_LOG => 0,
                BEACON => middle / BLOCK_LEN * BLOCK_LEN,
                _ => log[..middle].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1),
            };
            log.drain(..cut);
        })
    }

    /// A period computer's own program has its own format, of which every byte counts.
    fn record_tape(&mut self, session: &mut Session, recorded: &[u8]) -> Result<()> {
        let is_raw =
            session.machine().description().takes_raw_tapes() && session.dialect().is_none();
        let mut bytes = Vec::new();
        for &byte in recorded {
            let whole = if is_raw { vec![byte] } else { blocks(&mut self.tape, &[byte]) };
            self.unfinished = if whole.is_empty() { self.unfinished + 1 } else { 0 };
            bytes.extend(whole);
        }
        session.keep_unsaved_recording(self.unfinished);
        if bytes.is_empty() {
            return Ok(());
        }
        let extension = if is_raw { "cas" } else { "blk" };
        let name =
            self.cassette.take().unwrap_or_else(|| self.shelf.next_name("cassette", extension));
        let mut has_room = true;
        self.shelf.append(&name, &bytes, |tape| has_room = tape.len() < file::TAPE.bytes)?;
        self.cassette = has_room.then_some(name);
        Ok(())
    }

    fn keep_download(&mut self, session: &Session) -> Result<()> {
        let Some((mut name, bytes)) = self.downloads.as_mut().and_then(|it| it.follow(session))
        else {
            return Ok(());
        };
        if self.shelf.read(&name).is_ok_and(|old| old != bytes) {
            let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
            name = self.shelf.next_name(stem, extension);
        }
        UserFiles::write(&self.shelf, &name, &bytes)
    }

    /// Records one frame's signals, and returns what has failed.
    pub fn collect(&mut self, session: &mut Session, signals: &Signals) -> Vec<Error> {
        let outputs =
            signals.outputs.iter().map(|change| OutputLine::of(session.machine(), change));
        let outputs = logs::json_lines(outputs).unwrap_or_default();
        let track = logs::json_lines(TrackLine::due(session)).unwrap_or_default();
        let beacon = blocks(&mut self.beacon, &signals.downlink);
        let outcomes = [
            self.log(BEACON, &beacon),
            self.log(OUTPUTS, &outputs),
            self.log(TRACK, &track),
            self.record_tape(session, &signals.recorded),
            self.keep_download(session),
        ];
        outcomes.into_iter().filter_map(Result::err).collect()
    }
}
