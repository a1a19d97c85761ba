//! A WAV file to blocks: every channel is tried as both signals, in one pass.

use std::path::Path;

use super::Signal;
use super::cassette::CassetteDemodulator;
use super::diagnosis::{Survey, cut_off};
use super::dsp::DcBlocker;
use super::framer::{Demodulator, Framer};
use super::merge::Merger;
use super::radio::RadioDemodulator;
use super::resample::Resampler;
use super::wav::Wav;
use crate::error::{Error, Result};
use crate::media::block::Block;

/// More than a demodulator holds back.
const LATENCY_SECONDS: f64 = 2.0;
/// More than the slowest block lasts.
const LONGEST_BLOCK_SECONDS: f64 = 12.5;
/// A chip that the end of the file cuts in half can still be read.
const LAST_CHIP_SECONDS: f64 = 0.001;
const RUMBLE_HZ: f32 = 60.0;

/// A block in a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Heard {
    /// When its sync word starts.
    pub seconds: f64,
    /// Its bytes, and what its CRC says of them.
    pub block: Block,
}

#[derive(Debug, PartialEq)]
pub struct Summary {
    /// That of the first block.
    pub signal: Signal,
    /// About a last block that could not be delivered.
    pub warning: Option<Error>,
}

/// Gives `found` each block of a WAV file in time order.
/// `progress` is told the share of the file that has been read.
///
/// # Errors
/// If the file cannot be read, if it holds no block, or with the first error from `found`.
pub fn decode(
    path: &Path,
    progress: &mut dyn FnMut(f64),
    found: &mut dyn FnMut(Heard) -> Result<()>,
) -> Result<Summary> {
    let failure = |cause: String| Error::at(path.display(), cause);
    let mut wav = Wav::open(path)?;
    let mut channels: Vec<_> = (0..wav.channels()).map(|_| Channel::new(wav.rate())).collect();
    let piece_len = (wav.rate() as usize / 16).next_power_of_two();
    let mut survey = Survey::new(wav.rate(), piece_len);
    let mut merger = Merger::default();
    let mut signal = None;
    let mut deliver = |merger: &mut Merger, before: f64| {
        for candidate in merger.release(before) {
            signal.get_or_insert(candidate.signal);
            let (seconds, block) = (candidate.start, candidate.block);
            found(Heard { seconds, block })?;
        }
        Ok::<_, Error>(signal)
    };

    let mut has_block = false;
    while let Some(pieces) = wav.read(piece_len).map_err(|cause| failure(cause.to_string()))? {
        for (channel, mut piece) in channels.iter_mut().zip(pieces) {
            channel.remove_rumble(&mut piece);
            if !has_block {
                survey.push(&piece);
            }
            channel.push(&piece, f64::INFINITY, &mut merger);
        }
        let complete = wav.seconds_read() - LATENCY_SECONDS - LONGEST_BLOCK_SECONDS;
        has_block = deliver(&mut merger, complete)?.is_some();
        progress(wav.seconds_read() / wav.seconds());
    }

    let seconds = wav.seconds_read();
    let silence = vec![0.0; piece_len];
    let silent_pieces = (LATENCY_SECONDS * f64::from(wav.rate()) / piece_len as f64).ceil();
    for channel in &mut channels {
        for _ in 0..silent_pieces as usize {
            channel.push(&silence, seconds + LAST_CHIP_SECONDS, &mut merger);
        }
        channel.finish(seconds, &mut merger);
    }
    let signal = deliver(&mut merger, f64::INFINITY)?;
    progress(1.0);
    let framers: Vec<_> = channels.iter().flat_map(Channel::framers).collect();
    let signal = signal.ok_or_else(|| failure(survey.explain(seconds, &framers)))?;
    Ok(Summary { signal, warning: cut_off(&framers).map(failure) })
}

/// Channels are never mixed: they may be in antiphase, skewed, or hold different things.
struct Channel {
    rumble: DcBlocker,
    resampler: Resampler,
    receivers: [(Box<dyn Demodulator>, Framer); 2],
}

impl Channel {
    fn new(rate: u32) -> Self {
        let cassette = Box::new(CassetteDemodulator::new());
        let radio = Box::new(RadioDemodulator::new());
        Self {
            rumble: DcBlocker::new(RUMBLE_HZ, rate),
            resampler: Resampler::new(rate),
            receivers: [
                (cassette, Framer::new(Signal::Cassette)),
                (radio, Framer::new(Signal::Radio)),
            ],
        }
    }

    fn remove_rumble(&mut self, samples: &mut [f32]) {
        for sample in samples {
            *sample = self.rumble.push(*sample);
        }
    }

    /// Bits after `end` come from the silence that empties the pipeline.
    fn push(&mut self, samples: &[f32], end: f64, merger: &mut Merger) {
        let samples = self.resampler.push(samples);
        for (demodulator, framer) in &mut self.receivers {
            (demodulator.push(&samples).into_iter())
                .take_while(|bit| bit.seconds <= end)
                .filter_map(|bit| framer.push(bit))
                .for_each(|candidate| merger.offer(candidate));
        }
    }

    fn finish(&mut self, seconds: f64, merger: &mut Merger) {
        (self.receivers.iter_mut())
            .flat_map(|(_, framer)| framer.finish(seconds))
            .for_each(|candidate| merger.offer(candidate));
    }

    fn framers(&self) -> impl Iterator<Item = &Framer> {
        self.receivers.iter().map(|(_, framer)| framer)
    }
}
