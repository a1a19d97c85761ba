//! Everything that listens to one stretch of sound whose rate and channels stay the same.

use super::channel::Channel;
use super::dsp::DcBlocker;
use super::framer::Candidate;
use super::merge::Merger;
use super::quadrature::{self, QuadratureTuner};
use super::resample::Resampler;
use super::sound::{FASTEST_AUDIO, Piece};
use super::survey::{Survey, cut_off};
use ipsemu_base::block::Check;

/// More than a demodulator holds back.
const LATENCY_SECONDS: f64 = 2.0;
/// More than the slowest block or frame lasts.
const LONGEST_BLOCK_SECONDS: f64 = 15.0;
/// A chip that the end of the file cuts in half can still be read.
const LAST_CHIP_SECONDS: f64 = 0.001;
const RUMBLE_HZ: f32 = 60.0;

/// Channels are never mixed: they may be in antiphase, skewed, or hold different things. Two of them
/// are also tried as I and Q.
#[derive(Clone)]
pub struct Receivers {
    rate: u32,
    rumble: Vec<DcBlocker>,
    channels: Vec<(Resampler, Channel)>,
    tuned: Option<(QuadratureTuner, Channel)>,
    merger: Merger,
    /// It looks at the sound only until there is a block.
    survey: Option<Survey>,
    /// The samples are passed on in batches of one length, however the file has cut them.
    waiting: Vec<Vec<f32>>,
    frames: u64,
}

/// What is left when the stretch ends. Times count from its start.
pub struct Remains {
    pub seconds: f64,
    pub blocks: Vec<Candidate>,

    pub cut_off: Option<String>,
    pub why_no_block: Option<String>,
}

fn batch_len(rate: u32) -> usize {
    (rate as usize / 16).next_power_of_two()
}

impl Receivers {
    pub fn for_sound_like(&Piece { rate, ref channels }: &Piece) -> Self {
        Self {
            rate,
            rumble: channels.iter().map(|_| DcBlocker::new(RUMBLE_HZ, rate)).collect(),
            // Faster sound is an SDR's, in which a channel on its own means nothing.
            channels: (channels.iter().filter(|_| rate <= FASTEST_AUDIO))
                .map(|_| (Resampler::new(rate), Channel::new(true)))
                .collect(),
            tuned: (channels.len() == 2).then(|| (QuadratureTuner::new(rate), Channel::new(false))),
            merger: Merger::default(),
            survey: Some(Survey::new(rate, batch_len(rate))),
            waiting: vec![Vec::new(); channels.len()],
            frames: 0,
        }
    }

    pub fn suit(&self, piece: &Piece) -> bool {
        (piece.rate, piece.channels.len()) == (self.rate, self.waiting.len())
    }

    fn latency(&self) -> f64 {
        LATENCY_SECONDS + self.tuned.as_ref().map_or(0.0, |_| quadrature::DELAY_SECONDS)
    }

    fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    /// Returns the blocks that are sure by now. If the sound `is_live`, a good one is at once.
    pub fn hear(&mut self, piece: &Piece, is_live: bool) -> Vec<Candidate> {
        self.waiting.iter_mut().zip(&piece.channels).for_each(|(all, new)| all.extend(new));
        let (len, mut start) = (batch_len(self.rate), 0);
        while start + len <= self.waiting[0].len() {
            self.pass_on(start..start + len);
            start += len;
        }
        self.waiting.iter_mut().for_each(|samples| drop(samples.drain(..start)));
        let mut blocks =
            self.merger.release(self.seconds() - self.latency() - LONGEST_BLOCK_SECONDS);
        if is_live {
            blocks.extend(self.merger.release_good());
        }
        self.survey.take_if(|_| !blocks.is_empty());
        blocks
    }

    /// The whole blocks that the demodulators still hold back. A copy is run to its end for them, so
    /// that the sound can go on as if it had never paused.
    pub fn catch_up(&mut self) -> Vec<Candidate> {
        let Remains { seconds, mut blocks, .. } = self.clone().finish();
        blocks.retain(|found| found.block.check != Check::Absent || found.end < seconds);
        blocks.iter().for_each(|block| self.merger.note_released(block));
        self.survey.take_if(|_| !blocks.is_empty());
        blocks
    }

    fn pass_on(&mut self, range: std::ops::Range<usize>) {
        self.frames += range.len() as u64;
        let cleaned = |(blocker, samples): (&mut DcBlocker, &Vec<f32>)| {
            samples[range.clone()].iter().map(|&sample| blocker.push(sample)).collect()
        };
        let batch: Vec<Vec<_>> = self.rumble.iter_mut().zip(&self.waiting).map(cleaned).collect();
        if let Some(survey) = &mut self.survey {
            batch.iter().for_each(|samples| survey.push(samples));
        }
        self.demodulate(&batch, f64::INFINITY);
    }

    fn demodulate(&mut self, batch: &[Vec<f32>], end: f64) {
        for ((resampler, channel), samples) in self.channels.iter_mut().zip(batch) {
            channel.push(&resampler.push(samples), end, &mut self.merger);
        }
        if let Some((tuner, channel)) = &mut self.tuned {
            channel.push(&tuner.push(&batch[0], &batch[1]), end, &mut self.merger);
        }
    }

    pub fn finish(mut self) -> Remains {
        if !self.waiting[0].is_empty() {
            self.pass_on(0..self.waiting[0].len());
        }
        let (seconds, len) = (self.seconds(), batch_len(self.rate));
        let silence = vec![vec![0.0; len]; self.waiting.len()];
        for _ in 0..(self.latency() * f64::from(self.rate) / len as f64).ceil() as usize {
            self.demodulate(&silence, seconds + LAST_CHIP_SECONDS);
        }
        let Self { channels, tuned, mut merger, survey, .. } = self;
        let mut all: Vec<_> =
            channels.into_iter().map(|pair| pair.1).chain(tuned.map(|pair| pair.1)).collect();
        all.iter_mut().for_each(|channel| channel.finish(seconds, &mut merger));
        let framers: Vec<_> = all.iter().flat_map(Channel::framers).collect();
        Remains {
            seconds,
            blocks: merger.release(f64::INFINITY),

            cut_off: cut_off(&framers),
            why_no_block: survey.map(|survey| survey.explain(seconds, &framers)),
        }
    }
}
