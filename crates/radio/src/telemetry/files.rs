//! The files that D blocks carry, such as IHU-2's pictures.

use ipsemu_base::block::{self, BLOCK_LEN, Check};
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

const DATA: Range<usize> = 8..508;
const PART_LEN: usize = DATA.end - DATA.start;
const CRC_OFFSET: usize = BLOCK_LEN - 2;
/// How many earlier files of the same name and length a block may still belong to.
const MOST_OPEN_FILES: usize = 32;
/// With fewer than one block in so many, a file would be little but filler.
const SPARSEST: usize = 20;

/// One D block.
#[derive(Debug, Clone, PartialEq)]
pub struct FilePart {
    id: [u8; 2],
    /// How many blocks the file has.
    pub blocks: u16,
    /// From 0.
    pub index: u16,
    pub bytes: Box<[u8]>,
}

impl FilePart {
    /// `None` if `block` has not the form of one. Its own CRC is optional, and counts only if
    /// nothing else vouches for the block.
    pub(super) fn of(block: &[u8], check: Check) -> Option<Result<Self, &'static str>> {
        let word = |at: usize| u16::from_le_bytes([block[at], block[at + 1]]);
        let (blocks, index, len) = (word(4), word(6), usize::from(word(DATA.end)));
        if index >= blocks || len > PART_LEN {
            return None;
        }
        let has_crc = !matches!(word(CRC_OFFSET), 0 | 0x2020 | 0xFFFF);
        if check != Check::Good && has_crc && !Self::is_intact(block) {
            return Some(Err("the CRC inside this D block is bad"));
        }
        let bytes = DATA.take(len).map(|offset| block[offset] ^ offset as u8).collect();
        Some(Ok(Self { id: [block[2], block[3]], blocks, index, bytes }))
    }

    pub(super) fn is_intact(bytes: &[u8]) -> bool {
        bytes
            .get(..BLOCK_LEN)
            .is_some_and(|block| block[DATA.end + 1] <= 1 && block::crc_from(0xFFFF, block) == 0)
    }

    /// The file's two bytes of name: as they are if they are letters or digits, or else in hexadecimal.
    pub fn id(&self) -> String {
        match self.id {
            id if id.iter().all(u8::is_ascii_alphanumeric) => id.map(char::from).iter().collect(),
            [first, second] => format!("{first:02X}{second:02X}"),
        }
    }
}

/// A file, as far as its blocks have come.
#[derive(Debug)]
pub struct CarriedFile<'a> {
    /// Its place among the files, from 1. Many have the same id.
    number: usize,
    parts: BTreeMap<u16, &'a FilePart>,
    any: &'a FilePart,
}

impl CarriedFile<'_> {
    /// Such as `JP-1.jpg`, or `JP-1.partial.jpg`. It is safe as the name of a file on any host.
    pub fn name(&self) -> String {
        let is_jpeg = self.parts.get(&0).is_some_and(|first| first.bytes.starts_with(b"\xFF\xD8"));
        let state = if self.is_whole() { "" } else { ".partial" };
        format!("{}-{}{state}.{}", self.any.id(), self.number, if is_jpeg { "jpg" } else { "bin" })
    }

    pub fn is_whole(&self) -> bool {
        self.parts.len() == usize::from(self.any.blocks)
    }

    /// The indexes of the blocks that have not come.
    pub fn missing(&self) -> Vec<RangeInclusive<u16>> {
        let starts = [0].into_iter().chain(self.parts.keys().map(|index| index + 1));
        let ends = self.parts.keys().copied().chain([self.any.blocks]);
        let gaps = starts.zip(ends).filter(|(start, end)| start < end);
        gaps.map(|(start, end)| start..=end - 1).collect()
    }

    /// Zeros stand for a missing block, so that the rest keeps its place. `None` if nearly all
    /// would be zeros.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        let last = usize::from(*self.parts.keys().next_back()?);
        if last >= self.parts.len() * SPARSEST {
            return None;
        }
        let mut bytes = Vec::new();
        for (&index, part) in &self.parts {
            bytes.resize(usize::from(index) * PART_LEN, 0);
            bytes.extend(&part.bytes);
        }
        Some(bytes)
    }

    /// Such as `JP-1.partial.jpg: 16 of 19 blocks; missing: 3, 7-8`.
    pub fn describe(&self) -> String {
        let (name, blocks) = (self.name(), self.any.blocks);
        if self.is_whole() {
            let len = self.bytes().map_or(0, |bytes| bytes.len());
            return format!("{name}: {len} bytes, complete");
        }
        let range = |gap: RangeInclusive<u16>| match gap.into_inner() {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let missing = Vec::from_iter(self.missing().into_iter().map(range)).join(", ");
        format!("{name}: {} of {blocks} blocks; missing: {missing}", self.parts.len())
    }

    /// How many of `round` it has already, or `None` if it has other bytes for one of them.
    fn agreement(&self, round: &[&FilePart]) -> Option<usize> {
        let mut known = round.iter().filter_map(|part| Some((self.parts.get(&part.index)?, part)));
        known.try_fold(0, |count, (old, new)| (old == new).then_some(count + 1))
    }
}

/// The files, in the order of their first blocks.
///
/// A file is sent round after round, and the next may have the same id and length. So a whole round
/// goes to the file that it agrees with best, and begins a new one if it contradicts them all.
pub fn assemble<'a>(parts: impl IntoIterator<Item = &'a FilePart>) -> Vec<CarriedFile<'a>> {
    let mut alike = BTreeMap::<_, Vec<_>>::new();
    for (place, part) in parts.into_iter().enumerate() {
        alike.entry((part.id, part.blocks)).or_default().push((place, part));
    }
    let mut all = Vec::new();
    for parts in alike.into_values() {
        let mut files = Vec::<(usize, CarriedFile)>::new();
        for round in parts.chunk_by(|earlier, later| earlier.1.index < later.1.index) {
            let (place, any) = round[0];
            let round = Vec::from_iter(round.iter().map(|pair| pair.1));
            let open = files.len().saturating_sub(MOST_OPEN_FILES)..files.len();
            let best = open.filter_map(|at| Some((files[at].1.agreement(&round)?, at))).max();
            let at = best.map_or(files.len(), |best| best.1);
            if at == files.len() {
                files.push((place, CarriedFile { number: 0, parts: BTreeMap::new(), any }));
            }
            files[at].1.parts.extend(round.iter().map(|&part| (part.index, part)));
        }
        all.extend(files);
    }
    all.sort_by_key(|pair| pair.0);
    (1..).zip(all).map(|(number, (_, file))| CarriedFile { number, ..file }).collect()
}
