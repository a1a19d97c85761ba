//! Sound to blocks: every channel is tried as both signals, in one pass.

use super::channel::Channel;
use super::dsp::DcBlocker;
use super::merge::Merger;
use super::quadrature::{self, QuadratureTuner};
use super::resample::Resampler;
use super::sound::Sound;
use super::survey::{Survey, cut_off};
use ipsemu_base::block::Block;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::Signal;

/// More than a demodulator holds back.
const LATENCY_SECONDS: f64 = 2.0;
/// More than the slowest block lasts.
const LONGEST_BLOCK_SECONDS: f64 = 12.5;
/// A chip that the end of the file cuts in half can still be read.
const LAST_CHIP_SECONDS: f64 = 0.001;
const RUMBLE_HZ: f32 = 60.0;

/// A block in a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Reception {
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
    fec_frames: usize,
}

fn fec_note(count: usize) -> Option<String> {
    (count > 0).then(|| {
        format!("FEC frames: {count}; that coded format of AO-40 and QO-100 is not decoded")
    })
}

impl Summary {
    pub fn fec_note(&self) -> Option<String> {
        fec_note(self.fec_frames)
    }
}

/// Channels are never mixed: they may be in antiphase, skewed, or hold different things. Two of them
/// are also tried as I and Q.
struct Receivers {
    channels: Vec<(Resampler, Channel)>,
    tuned: Option<(QuadratureTuner, Channel)>,
    merger: Merger,
}

impl Receivers {
    fn new(sound: &Sound) -> Self {
        Self {
            channels: (0..sound.channels)
                .map(|_| (Resampler::new(sound.rate), Channel::new(true)))
                .collect(),
            tuned: (sound.channels == 2)
                .then(|| (QuadratureTuner::new(sound.rate), Channel::new(false))),
            merger: Merger::default(),
        }
    }

    fn latency(&self) -> f64 {
        LATENCY_SECONDS + self.tuned.as_ref().map_or(0.0, |_| quadrature::DELAY_SECONDS)
    }

    fn push(&mut self, pieces: &[Vec<f32>], end: f64) {
        for ((resampler, channel), piece) in self.channels.iter_mut().zip(pieces) {
            channel.push(&resampler.push(piece), end, &mut self.merger);
        }
        if let Some((tuner, channel)) = &mut self.tuned {
            channel.push(&tuner.push(&pieces[0], &pieces[1]), end, &mut self.merger);
        }
    }

    /// Returns the channels, with what they could not finish.
    fn finish(self, seconds: f64) -> (Vec<Channel>, Merger) {
        let Self { channels, tuned, mut merger } = self;
        let mut all: Vec<_> =
            channels.into_iter().map(|pair| pair.1).chain(tuned.map(|pair| pair.1)).collect();
        all.iter_mut().for_each(|channel| channel.finish(seconds, &mut merger));
        (all, merger)
    }
}

/// Gives `found` each block of a recording in time order, as soon as it is sure.
/// `progress` is told the share of the file that has been read.
///
/// # Errors
/// If the file cannot be read, if it holds no block, or with the first error from `found`.
pub fn decode(
    mut sound: Sound,
    progress: &mut dyn FnMut(f64),
    found: &mut dyn FnMut(Signal, Reception) -> Result<()>,
) -> Result<Summary> {
    let name = sound.name.clone();
    let failure = |cause: String| Error::malformed(&name, cause);
    let mut receivers = Receivers::new(&sound);
    let mut rumble: Vec<_> =
        (0..sound.channels).map(|_| DcBlocker::new(RUMBLE_HZ, sound.rate)).collect();
    let piece_len = (sound.rate as usize / 16).next_power_of_two();
    let mut survey = Survey::new(sound.rate, piece_len);
    let mut signal = None;
    let mut deliver = |merger: &mut Merger, before: f64| {
        for candidate in merger.release(before) {
            let (seconds, block) = (candidate.start, candidate.block);
            found(*signal.get_or_insert(candidate.signal), Reception { seconds, block })?;
        }
        Ok::<_, Error>(signal)
    };

    let mut has_block = false;
    while let Some(mut pieces) =
        sound.read(piece_len).map_err(|cause| failure(cause.to_string()))?
    {
        for (blocker, piece) in rumble.iter_mut().zip(&mut pieces) {
            piece.iter_mut().for_each(|sample| *sample = blocker.push(*sample));
            if !has_block {
                survey.push(piece);
            }
        }
        receivers.push(&pieces, f64::INFINITY);
        let complete = sound.seconds_read() - receivers.latency() - LONGEST_BLOCK_SECONDS;
        has_block = deliver(&mut receivers.merger, complete)?.is_some();
        progress(sound.seconds.map_or(0.0, |seconds| (sound.seconds_read() / seconds).min(1.0)));
    }

    let seconds = sound.seconds_read();
    let silence = vec![vec![0.0; piece_len]; sound.channels];
    let silent_pieces = (receivers.latency() * f64::from(sound.rate) / piece_len as f64).ceil();
    for _ in 0..silent_pieces as usize {
        receivers.push(&silence, seconds + LAST_CHIP_SECONDS);
    }
    let (channels, mut merger) = receivers.finish(seconds);
    let signal = deliver(&mut merger, f64::INFINITY)?;
    progress(1.0);
    let framers: Vec<_> = channels.iter().flat_map(Channel::framers).collect();
    let fec_frames = merger.fec_frames;
    let explain = || fec_note(fec_frames).unwrap_or_else(|| survey.explain(seconds, &framers));
    let signal = signal.ok_or_else(|| failure(explain()))?;
    Ok(Summary { signal, warning: cut_off(&framers).map(failure), fec_frames })
}
