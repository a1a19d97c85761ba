//! Sound to blocks: every channel is tried as both signals, in one pass.

use super::framer::Candidate;
use super::receivers::{Receivers, Remains};
use super::sound::{FASTEST_AUDIO, Piece, Sound};
use super::survey::too_short;
use ipsemu_base::block::Block;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::Signal;

/// Each change of the rate or the channels costs as much as some seconds of sound.
const MOST_STRETCHES: u32 = 1000;

/// A block or an error-corrected frame in a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Reception {
    /// When its sync word starts.
    pub seconds: f64,
    /// Its bytes, and what its CRC says of them. A frame that could be corrected is good.
    pub block: Block,
}

#[derive(Debug, PartialEq)]
pub struct Summary {
    /// That of the first block.
    pub signal: Signal,
    /// About whatever was damaged, skipped or cut off.
    pub warnings: Vec<Error>,
}

/// Takes each block in time order, with the signal of the first.
pub type Found<'a> = &'a mut dyn FnMut(Signal, Reception) -> Result<()>;

/// Takes a recording piece by piece. Its errors are those of `found`, unless they are named.
pub struct Decoder {
    name: String,
    is_live: bool,
    receivers: Option<Receivers>,
    /// When the present stretch of one rate began.
    start: f64,
    stretches: Vec<Remains>,
    /// The stretches that have begun, with an SDR's counted by how much faster it is than audio.
    cost: u32,
    signal: Option<Signal>,
}

impl Decoder {
    pub fn of(sound: &Sound) -> Self {
        let (name, is_live, stretches) = (sound.name.clone(), sound.is_live, Vec::new());
        Self { name, is_live, receivers: None, start: 0.0, stretches, cost: 0, signal: None }
    }

    fn deliver(&mut self, blocks: Vec<Candidate>, found: Found) -> Result<()> {
        blocks.into_iter().try_for_each(|candidate| {
            let heard = Reception { seconds: self.start + candidate.start, block: candidate.block };
            found(*self.signal.get_or_insert(candidate.signal), heard)
        })
    }

    /// Fails if the sound changes its form too often.
    pub fn hear(&mut self, piece: &Piece, found: Found) -> Result<()> {
        if !self.receivers.as_ref().is_some_and(|receivers| receivers.suit(piece)) {
            self.end_stretch(found)?;
            self.cost += piece.rate.div_ceil(FASTEST_AUDIO);
            if self.cost > MOST_STRETCHES {
                let cause =
                    format!("its rate or its channels change more than {MOST_STRETCHES} times");
                return Err(Error::too_large(&self.name, cause));
            }
        }
        let receivers = self.receivers.get_or_insert_with(|| Receivers::for_sound_like(piece));
        let blocks = receivers.hear(piece, self.is_live);
        self.deliver(blocks, found)
    }

    /// For a stream that has paused: delivers the blocks that are whole, without waiting for the
    /// sound after them.
    pub fn catch_up(&mut self, found: Found) -> Result<()> {
        let blocks = self.receivers.as_mut().map_or(Vec::new(), Receivers::catch_up);
        self.deliver(blocks, found)
    }

    fn end_stretch(&mut self, found: Found) -> Result<()> {
        let Some(mut remains) = self.receivers.take().map(Receivers::finish) else { return Ok(()) };
        self.deliver(std::mem::take(&mut remains.blocks), found)?;
        let start = self.start;
        let place =
            if start > 0.0 { format!("in its part from {start:.1} s on, ") } else { String::new() };
        remains.cut_off = remains.cut_off.map(|cause| place + &cause);
        self.start += remains.seconds;
        self.stretches.push(remains);
        Ok(())
    }

    /// `warnings` are the sound's. Fails if there has been no block.
    pub fn finish(mut self, warnings: Vec<String>, found: Found) -> Result<Summary> {
        self.end_stretch(found)?;
        let Self { name, stretches, signal, .. } = self;
        let Some(signal) = signal else {
            let longest = stretches.into_iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds));
            let cause = longest.and_then(|longest| longest.why_no_block);
            let causes = [vec![cause.unwrap_or_else(|| too_short(0.0))], warnings].concat();
            return Err(Error::malformed(name, causes.join("; ")));
        };
        let cut_off = stretches.into_iter().filter_map(|stretch| stretch.cut_off);
        let warnings = warnings.into_iter().chain(cut_off);
        Ok(Summary {
            signal,
            warnings: warnings.map(|cause| Error::malformed(&name, cause)).collect(),
        })
    }
}

/// Gives `found` each block of a recording, as soon as it is sure.
/// `progress` is told the share of the file that has been read.
///
/// # Errors
/// If the file cannot be read, if it holds no block, or with the first error from `found`.
pub fn decode(mut sound: Sound, progress: &mut dyn FnMut(f64), found: Found) -> Result<Summary> {
    let (mut decoder, mut share) = (Decoder::of(&sound), 0.0_f64);
    while let Some(piece) = sound.read()? {
        decoder.hear(&piece, found)?;
        share = share.max(sound.share_read());
        progress(share);
    }
    progress(1.0);
    decoder.finish(sound.warnings(), found)
}
