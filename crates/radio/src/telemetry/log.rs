//! A series of blocks, from one file or from many.

use super::containers::Unpacked;
use super::content::{self, Content, Readings};
use super::files::{self, CarriedFile};
use super::page::ReportedPage;
use super::stamp::Stamp;
use crate::audio;
use ipsemu_base::block::{BLOCK_LEN, Block};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

const LIMIT: file::Limit =
    file::Limit { kind: "a telemetry file", bytes: 256 << 20, ..file::SOURCE };
/// They take about a gigabyte.
const MOST_BLOCKS: usize = 1_000_000;

#[derive(Debug)]
pub struct Record {
    /// The block's place in the series, from 0.
    pub number: usize,
    pub content: Content,
    /// It came with error correction.
    pub is_corrected: bool,
    /// The name of its file, if the series has several.
    pub file: Option<Arc<str>>,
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
        let (name, mut log) = (file.name.clone(), Self::default());
        if file.is_sound() {
            return Self::of_sound(audio::Sound::open(file)?);
        }
        match file.read_whole(LIMIT)? {
            bytes if bytes.is_empty() => return Err(Error::malformed(name, "the file is empty")),
            bytes => file::refuse_blank(&name, &bytes).map(|()| log.add_bytes(&name, &bytes))?,
        }
        Ok(log)
    }

    pub fn of_sound(sound: audio::Sound) -> Result<Self> {
        let mut log = Self::default();
        let summary = audio::decode(sound, &mut |_| {}, &mut |_, heard| {
            log.add_received(&heard.block);
            Ok(())
        })?;
        Ok(Self { warnings: summary.warnings, ..log })
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut log = Self::default();
        log.add_bytes("", bytes);
        log
    }

    /// Adds the blocks of the file `name`, in whatever form it has them.
    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.add_unpacked(name, Unpacked::of(bytes));
    }

    /// The same for what a stream has brought so far, but only if that ends with a whole block.
    pub fn add_if_whole(&mut self, name: &str, bytes: &[u8]) -> bool {
        let unpacked = Unpacked::of(bytes);
        let is_whole = !unpacked.has_loose_end && unpacked.has_telemetry();
        if is_whole {
            self.add_unpacked(name, unpacked);
        }
        is_whole
    }

    /// Whether a stream that has brought `head` is sure to be blocks, and no sound.
    pub fn is_start_of_blocks(head: &[u8]) -> bool {
        head.len() >= BLOCK_LEN / 2
            && file::Format::of(head) == file::Format::Unmarked
            && (content::starts_block(head) || Unpacked::of(head).has_telemetry())
    }

    fn add_unpacked(&mut self, name: &str, unpacked: Unpacked) {
        for (content, is_corrected) in unpacked.contents {
            self.push(content, is_corrected);
        }
        self.stray_bytes += unpacked.stray_bytes;
        for remark in unpacked.remarks.into_iter().map(|remark| Error::malformed(name, remark)) {
            if self.warnings.last().is_none_or(|last| last.to_string() != remark.to_string()) {
                self.warnings.push(remark);
            }
        }
    }

    pub fn add_received(&mut self, block: &Block) {
        self.push(Content::received(block), block.is_corrected_frame());
    }

    fn push(&mut self, content: Content, is_corrected: bool) {
        self.records.push(Record { number: self.records.len(), content, is_corrected, file: None });
    }

    /// Fails if a series is to have too many blocks.
    pub fn check_size(name: &str, blocks: usize) -> Result<()> {
        let too_many = || Error::too_large(name, "a series has at most a million blocks");
        (blocks <= MOST_BLOCKS).then_some(()).ok_or_else(too_many)
    }

    /// The same for the bytes of a stream.
    pub fn check_file_size(name: &str, bytes: usize) -> Result<()> {
        let cause = "larger than 256 MiB, the limit for a telemetry file";
        (bytes <= LIMIT.bytes).then_some(()).ok_or_else(|| Error::too_large(name, cause))
    }

    /// Goes on with the blocks of the file `name`.
    pub fn append(&mut self, name: &str, other: Self) {
        let (first, file) = (self.records.len(), Some(Arc::from(name)));

        let placed = |(number, record)| Record { number, file: file.clone(), ..record };
        self.records.extend((first..).zip(other.records).map(placed));
        self.stray_bytes += other.stray_bytes;
        self.warnings.extend(other.warnings);
    }

    /// The blocks that tell of the time at which they were sent.
    pub fn readings(&self) -> impl Iterator<Item = &Readings> {
        self.all_readings().filter(|readings| readings.is_present())
    }

    /// With those that hold only an event.
    pub fn all_readings(&self) -> impl Iterator<Item = &Readings> {
        self.records.iter().filter_map(|record| record.content.readings())
    }

    /// Each logged event once, in the order of time, with the first block that carries it.
    pub fn events(&self) -> Vec<(&ReportedPage, &Readings)> {
        let mut events = BTreeMap::new();
        for readings in self.all_readings() {
            if let Some(event) = readings.logged() {
                events.entry((event.stamp, event.event_number())).or_insert((event, readings));
            }
        }
        events.into_values().collect()
    }

    pub fn files(&self) -> Vec<CarriedFile<'_>> {
        files::assemble(self.records.iter().filter_map(|record| match &record.content {
            Content::FilePart(part) => Some(part),
            _ => None,
        }))
    }

    /// The time of each block. One without a clock has that of the block before it in its file, or
    /// else of the first after it.
    pub fn times(&self) -> Vec<Option<Stamp>> {
        let mut times = Vec::with_capacity(self.records.len());
        for file in self.records.chunk_by(|a, b| a.file == b.file) {
            let mut last = file.iter().find_map(|record| record.content.stamp());
            for record in file {
                last = record.content.stamp().or(last);
                times.push(last);
            }
        }
        times
    }

    pub fn keep_period(&mut self, period: &RangeInclusive<Stamp>) {
        let mut times = self.times().into_iter();
        self.records.retain(|_| times.next().flatten().is_some_and(|time| period.contains(&time)));
    }

    /// Whether anything in the file is a spacecraft's, as opposed to text of any kind.
    pub fn has_telemetry(&self) -> bool {
        self.records.iter().any(|record| record.is_corrected || record.content.is_telemetry())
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

/// Tells the messages that are new from those that the beacon only repeats.
#[derive(Default)]
pub struct Messages(HashSet<Vec<String>>);

impl Messages {
    /// The lines of the message in `content`, unless it has none or has been met before.
    pub fn if_new<'a>(&mut self, content: &'a Content) -> Option<&'a [String]> {
        let lines = match content {
            Content::Text { kind, lines } if !matches!(&**kind, "empty" | "answer" | "X") => lines,
            Content::Readings(readings) => &readings.message,
            _ => return None,
        };
        (lines.iter().any(|line| !line.is_empty()) && self.0.insert(lines.clone())).then_some(lines)
    }
}
