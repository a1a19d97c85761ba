//! Finds blocks in bits that have errors, and whose bit and byte boundaries are unknown.

use ipsemu_base::block::{BITS_PER_SECOND, BLOCK_LEN, Block, Check, FILL, SYNC};
use ipsemu_base::signal::Signal;

const SYNC_SECONDS: f64 = 32.0 / BITS_PER_SECOND as f64;
/// The wrong bits allowed in a sync word that follows a leader; on its own it must be exact.
const SYNC_ERRORS: u32 = 4;
/// The wrong bits allowed in the last 12 bytes of a leader.
const LEADER_ERRORS: u32 = 12;
/// Bounds the work on a signal that is all sync words.
const MOST_OPEN_BLOCKS: usize = 8;
/// Each try lets one more bad block in 65,536 pass for good.
const MOST_REPAIRS: usize = 3;
/// Noise has a clarity of about 0.64.
const SIGNAL_CLARITY: f64 = 0.85;
/// A gliding tone can pass for data, but seldom for this long.
const SIGNAL_SECONDS: u32 = 4;

/// The bit that ends at this chip, if one does: above zero for a 1, and the further the surer.
#[derive(Clone, Copy)]
pub struct SoftBit {
    pub seconds: f64,
    pub value: f32,
}

/// What followed a sync word. It may be another channel's copy of a block, or no block at all.
#[derive(Clone)]
pub struct Candidate {
    pub signal: Signal,
    pub start: f64,
    pub end: f64,
    pub after_leader: bool,
    pub clarity: f64,
    pub block: Block,
}

/// The statistics of a run of bits.
#[derive(Clone, Default)]
struct Eye {
    bits: u32,
    /// Runs of equal bits whose length differs from the last one's by more than 1.
    uneven_runs: u32,
    run: u32,
    last_run: u32,
    last_was_one: bool,
    sum: f64,
    sum_of_squares: f64,
}

impl Eye {
    fn push(&mut self, value: f32) {
        self.bits += 1;
        if self.last_was_one != (value > 0.0) {
            self.uneven_runs += u32::from(self.run.abs_diff(self.last_run) > 1);
            self.last_run = std::mem::take(&mut self.run);
        }
        self.run += 1;
        self.last_was_one = value > 0.0;
        self.sum += f64::from(value).abs();
        self.sum_of_squares += f64::from(value).powi(2);
    }

    /// 1 when all bits are equally sure.
    fn clarity(&self) -> f64 {
        self.sum.powi(2) / (f64::from(self.bits) * self.sum_of_squares + f64::MIN_POSITIVE)
    }

    /// A steady tone gives sure bits too, but in even runs.
    fn shows_data(&self) -> bool {
        self.clarity() > SIGNAL_CLARITY && self.uneven_runs > self.bits / 10
    }
}

#[derive(Clone)]
struct OpenBlock {
    start: f64,
    inverted: bool,
    after_leader: bool,
    bytes: Vec<u8>,
    eye: Eye,
    /// How sure each bit is.
    margins: Vec<f32>,
}

/// One of the two ways to pair chips into bits. Only a sync word tells which is right.
#[derive(Clone, Default)]
struct Pairing {
    recent: u128,
    open: Vec<OpenBlock>,
    stretch: Eye,
}

#[derive(Clone)]
pub struct Framer {
    signal: Signal,
    pairings: [Pairing; 2],
    turn: usize,
    heard_data: bool,
}

impl Framer {
    pub fn new(signal: Signal) -> Self {
        Self { signal, pairings: Default::default(), turn: 0, heard_data: false }
    }

    pub fn push(&mut self, bit: SoftBit) -> Option<Candidate> {
        self.turn ^= 1;
        let pairing = &mut self.pairings[self.turn];
        pairing.recent = pairing.recent << 1 | u128::from(bit.value > 0.0);
        pairing.stretch.push(bit.value);
        if pairing.stretch.bits == SIGNAL_SECONDS * BITS_PER_SECOND {
            self.heard_data |= std::mem::take(&mut pairing.stretch).shows_data();
        }
        for open in &mut pairing.open {
            open.eye.push(bit.value);
            open.margins.push(bit.value.abs());
            if open.eye.bits.is_multiple_of(8) {
                open.bytes.push(in_sense(pairing.recent, open.inverted) as u8);
            }
        }
        pairing.look_for_sync(false, bit.seconds);
        // The book's figure and its formula disagree on which order of tones is a 1.
        if self.signal == Signal::Cassette {
            pairing.look_for_sync(true, bit.seconds);
        }
        let crc = *pairing.open.first()?.bytes.get(BLOCK_LEN..)?.first_chunk()?;
        pairing.open.remove(0).close(self.signal, crc, bit.seconds)
    }

    /// The blocks that the recording's end robbed of no more than their CRC.
    pub fn finish(&mut self, seconds: f64) -> Vec<Candidate> {
        let whole = |open: &mut OpenBlock| open.bytes.len() >= BLOCK_LEN;
        (self.pairings.iter_mut())
            .flat_map(|pairing| pairing.open.extract_if(.., whole))
            .filter_map(|open| open.close(self.signal, [FILL; 2], seconds))
            .collect()
    }

    /// Whether anything has sounded like 400 bit/s data.
    pub fn heard_data(&self) -> bool {
        self.heard_data
    }

    /// The start of a block that is still arriving, and the bytes that it has so far.
    pub fn unfinished(&self) -> Option<(f64, usize)> {
        let mut open = self.pairings.iter().flat_map(|pairing| &pairing.open);
        let block = open.find(|open| open.is_credible())?;
        Some((block.start, block.bytes.len()))
    }
}

fn in_sense(bits: u128, inverted: bool) -> u128 {
    if inverted { !bits } else { bits }
}

impl Pairing {
    fn look_for_sync(&mut self, inverted: bool, seconds: f64) {
        let bits = in_sense(self.recent, inverted);
        let sync_errors = (bits as u32 ^ u32::from_be_bytes(SYNC)).count_ones();
        if sync_errors > SYNC_ERRORS {
            return;
        }
        let leader_errors = ((bits ^ u128::from_be_bytes([FILL; 16])) >> 32).count_ones();
        let after_leader = leader_errors <= LEADER_ERRORS;
        if !after_leader && sync_errors > 0 {
            return;
        }
        // The oldest is the likeliest to be a block, and the newest is next.
        self.open.truncate(MOST_OPEN_BLOCKS - 1);
        self.open.push(OpenBlock {
            start: (seconds - SYNC_SECONDS).max(0.0),
            inverted,
            after_leader,
            bytes: Vec::new(),
            eye: Eye::default(),
            margins: Vec::new(),
        });
    }
}

impl OpenBlock {
    /// Noise spells the sync word about once in 500 hours.
    fn is_credible(&self) -> bool {
        self.after_leader || self.eye.clarity() > SIGNAL_CLARITY
    }

    /// On the radio, one wrong phase spoils two neighbouring bits, and both are then unsure.
    fn repaired(&self) -> Option<Block> {
        let pairs = self.margins.array_windows().map(|[first, second]| first + second);
        let mut doubts: Vec<_> = pairs.enumerate().collect();
        doubts.sort_by(|a, b| a.1.total_cmp(&b.1));
        doubts.into_iter().take(MOST_REPAIRS).find_map(|(first, _)| {
            let mut bytes = self.bytes.clone();
            for bit in [first, first + 1] {
                *bytes.get_mut(bit / 8)? ^= 0x80 >> (bit % 8);
            }
            let block = Block::checked(&bytes[..BLOCK_LEN], *bytes[BLOCK_LEN..].first_chunk()?);
            (block.check == Check::Good).then_some(block)
        })
    }

    fn close(self, signal: Signal, crc: [u8; 2], end: f64) -> Option<Candidate> {
        let heard = Block::checked(&self.bytes[..BLOCK_LEN], crc);
        let is_mendable = signal == Signal::Radio && heard.check == Check::Bad;
        let block = is_mendable.then(|| self.repaired()).flatten().unwrap_or(heard);
        (block.check == Check::Good || self.is_credible()).then(|| Candidate {
            signal,
            start: self.start,
            end,
            after_leader: self.after_leader,
            clarity: self.eye.clarity(),
            block,
        })
    }
}
