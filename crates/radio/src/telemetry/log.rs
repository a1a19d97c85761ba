//! A file of telemetry, as blocks or as sound.

use super::content::{self, Content, Readings, ReportedPage};
use crate::audio;
use ipsemu_base::block::{self, BLOCK_LEN, Block, Check};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use std::collections::BTreeMap;

const LIMIT: file::Limit =
    file::Limit { kind: "a telemetry file", bytes: 64 << 20, ..file::SOURCE };
const CRC_LEN: usize = 2;

#[derive(Debug)]
pub struct Record {
    /// The block's place in the file, from 0.
    pub number: usize,
    pub content: Content,
}

#[derive(Debug, Default)]
pub struct Log {
    pub records: Vec<Record>,
    /// Bytes that belong to no block.
    pub stray_bytes: usize,
    pub warnings: Vec<Error>,
}

impl Log {
    pub fn read(file: file::Opened) -> Result<Self> {
        let name = file.name.clone();
        if !file.is_sound() {
            return match file.read_whole(LIMIT)? {
                bytes if bytes.is_empty() => Err(Error::malformed(name, "the file is empty")),
                bytes => file::refuse_blank(&name, &bytes).map(|()| Self::from_bytes(&bytes)),
            };
        }
        let mut log = Self::default();
        let summary = audio::decode(audio::Sound::open(file)?, &mut |_| {}, &mut |_, heard| {
            log.push(Self::received(&heard.block));
            Ok(())
        })?;
        Ok(Self { warnings: summary.warnings, ..log })
    }

    /// What a block holds that has come by radio.
    pub fn received(block: &Block) -> Content {
        match block.check {
            Check::Bad => Content::Damaged("its CRC is bad"),
            Check::Good | Check::Absent => Content::of(&block.data),
        }
    }

    /// Where bytes were lost or added, the next Q or Y block shows where blocks begin again.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut log = Self::default();
        let starts = (1..bytes.len()).filter(|&at| content::starts_readings(&bytes[at..]));
        let mut start = 0;
        for end in starts.chain([bytes.len()]) {
            log.push_stretch(&bytes[start..end], end == bytes.len());
            start = end;
        }
        log
    }

    /// No Q or Y block starts inside `rest`, and one follows unless it `is_last`.
    fn push_stretch(&mut self, mut rest: &[u8], is_last: bool) {
        while !rest.is_empty() {
            let surplus = rest.len() % BLOCK_LEN;
            let has_letter = matches!(rest, [b'A'..=b'Z', b' ', ..]);
            if surplus > 0 && !has_letter && (!is_last || rest.len() == surplus) {
                self.stray_bytes += surplus;
                rest = &rest[surplus..];
                continue;
            }
            let block;
            (block, rest) = rest.split_at(BLOCK_LEN.min(rest.len()));
            self.push(Content::of(block));
            // Some programs store each block with its CRC.
            if surplus > 0 && rest.starts_with(&block::crc_from(0xFFFF, block).to_be_bytes()) {
                rest = &rest[CRC_LEN..];
            }
        }
    }

    fn push(&mut self, content: Content) {
        self.records.push(Record { number: self.records.len(), content });
    }

    pub fn readings(&self) -> impl Iterator<Item = &Readings> {
        self.records.iter().filter_map(|record| record.content.readings())
    }

    /// Each logged event once, in the order of time, with the first block that carries it.
    pub fn events(&self) -> Vec<(&ReportedPage, &Readings)> {
        let mut events = BTreeMap::new();
        for readings in self.readings() {
            if let Some(event) = readings.event.as_deref() {
                events.entry((event.stamp, event.event_number())).or_insert((event, readings));
            }
        }
        events.into_values().collect()
    }

    /// Whether anything in the file is a spacecraft's, as opposed to text of any kind.
    pub fn has_telemetry(&self) -> bool {
        self.records
            .iter()
            .any(|record| !matches!(&*record.content.kind(), "text" | "empty" | "damaged"))
    }

    /// How much is unusable, if anything is.
    pub fn losses(&self) -> Option<String> {
        let is_damaged = |record: &&Record| matches!(record.content, Content::Damaged(_));
        let damaged = self.records.iter().filter(is_damaged).count();
        let total = self.records.len();
        let parts = [
            (damaged > 0).then(|| format!("damaged blocks: {damaged} of {total}")),
            (self.stray_bytes > 0).then(|| format!("bytes in no block: {}", self.stray_bytes)),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }
}
