//! Finds the beacon in an SDR's I/Q recording, and turns it into what an SSB receiver would give.

use super::carrier::{MARGIN, symmetry};
use super::dsp::{Complex, Spectrum, WORKING_RATE, dot, greatest, hann};
use super::resample::Resampler;
use rustfft::num_complex::Complex64;
use std::collections::VecDeque;
use std::f32::consts::PI;
use std::f64::consts::TAU;

/// The sound is held back so long, for the tuning to have heard what comes.
pub const DELAY_SECONDS: f64 = 2.0;
const AUDIO_HZ: f64 = 1800.0;
const FILTER_HZ: f32 = 1400.0;
const FILTER_LEN: usize = 40;
/// One frame in so many is searched.
const SEARCHED_FRAMES: usize = 3;
/// How much of a carrier's merit lives on from search to search.
const MEMORY: f32 = 0.8;
/// A jump spoils the block that it falls in, so within this the tuning only creeps.
const CAPTURE_HZ: f64 = 600.0;
/// Filler has a spectrum of lines, which mirror each other about many places. So a jump needs this
/// many times the merit of the present carrier.
const JUMP_ADVANTAGE: f32 = 2.0;
const CREEP_HZ_PER_SECOND: f64 = 100.0;
/// Other signals in the band may be far stronger.
const POWER_FLOOR: f32 = 1e-5;

#[derive(Clone)]
pub struct QuadratureTuner {
    rate: f64,
    spectrum: Spectrum,
    /// The spectrum is searched at about the resolution of the carrier tracker's.
    frame_len: usize,
    pending: VecDeque<Complex>,
    unsearched: usize,
    merits: Vec<f32>,
    elected_hz: Option<f64>,
    tuned_hz: f64,
    phases: [f64; 2],
    resamplers: [Resampler; 2],
    filter: [f32; FILTER_LEN],
    unfiltered: [Vec<f32>; 2],
    /// Samples that have been given out, at the working rate.
    given: u64,
    taken: u64,
}

impl QuadratureTuner {
    pub fn new(rate: u32) -> Self {
        let frame_len = 2 * (u64::from(rate) * 512).div_ceil(WORKING_RATE.into()) as usize;
        let tap = |index: usize| {
            let (place, band) = (index as f32 + 0.5, 2.0 * FILTER_HZ / WORKING_RATE as f32);
            let angle = PI * band * (place - FILTER_LEN as f32 / 2.0);
            band * angle.sin() / angle * hann(place / FILTER_LEN as f32)
        };
        Self {
            rate: rate.into(),
            spectrum: Spectrum::new(frame_len),
            frame_len,
            pending: VecDeque::new(),
            unsearched: 0,
            merits: vec![0.0; 2 * (frame_len - MARGIN - 1)],
            elected_hz: None,
            tuned_hz: 0.0,
            phases: [0.0; 2],
            resamplers: [Resampler::new(rate), Resampler::new(rate)],
            filter: std::array::from_fn(tap),
            unfiltered: [vec![0.0; FILTER_LEN / 2], vec![0.0; FILTER_LEN / 2]],
            given: 0,
            taken: 0,
        }
    }

    /// Returns sound at the working rate. It is silence as long as the two channels only repeat
    /// each other, as those of ordinary stereo do.
    pub fn push(&mut self, in_phase: &[f32], quadrature: &[f32]) -> Vec<f32> {
        self.pending.extend(in_phase.iter().zip(quadrature).map(|(&re, &im)| Complex::new(re, im)));
        self.unsearched += in_phase.len();
        if self.unsearched >= SEARCHED_FRAMES * self.frame_len {
            self.unsearched = 0;
            self.search();
        }
        let count = self.pending.len().saturating_sub((DELAY_SECONDS * self.rate) as usize);
        self.taken += count as u64;
        let samples: Vec<_> = self.pending.drain(..count).collect();
        let audio = match self.elected_hz {
            Some(hz) => self.receive(&samples, hz),
            None => vec![
                0.0;
                (self.taken * u64::from(WORKING_RATE) / self.rate as u64 - self.given)
                    as usize
            ],
        };
        self.given += audio.len() as u64;
        audio
    }

    fn search(&mut self) {
        let frame: Vec<_> =
            self.pending.range(self.pending.len() - self.frame_len..).copied().collect();
        // For a real signal on both channels, or on one, the squares do not cancel.
        let power: f32 = frame.iter().map(Complex::norm_sqr).sum();
        if frame.iter().map(|sample| sample * sample).sum::<Complex>().norm() >= 0.98 * power {
            return;
        }
        let (bins, carriers) = (self.spectrum.two_sided(&frame), 0..self.merits.len());
        let mut below = vec![0.0];
        below.extend(bins.iter().scan(0.0, |sum, bin| {
            *sum += f64::from(bin.norm_sqr());
            Some(*sum)
        }));
        let found = symmetry(bins, carriers, POWER_FLOOR);
        for (half_bin, (merit, found)) in self.merits.iter_mut().zip(found).enumerate() {
            // A clean signal's sidelobes are as symmetric as its centre, so power has a slight say.
            let near = below[half_bin / 2 + MARGIN] - below[(half_bin / 2).saturating_sub(MARGIN)];
            *merit =
                MEMORY * *merit + found * ((near / below[bins.len()]) as f32).sqrt().sqrt().sqrt();
        }
        // A carrier that drifts shares its merit among neighbours.
        let merit = |near: &[f32]| near.iter().sum::<f32>();
        let (half_bin, best) = greatest(self.merits.windows(9).map(merit));
        let half_bins_per_hz = (2 * self.frame_len) as f64 / self.rate;
        let hz = (half_bin + 4) as f64 / half_bins_per_hz - self.rate / 2.0;
        let holds_its_own = |old: f64| {
            let at = ((old + self.rate / 2.0) * half_bins_per_hz).round() as usize;
            let present = self.merits.get(at.saturating_sub(4)..at + 5).map_or(0.0, merit);
            (hz - old).abs() > CAPTURE_HZ && best < JUMP_ADVANTAGE * present
        };
        if !self.elected_hz.is_some_and(holds_its_own) {
            self.elected_hz = Some(hz);
        }
    }

    fn receive(&mut self, samples: &[Complex], elected_hz: f64) -> Vec<f32> {
        let (error, most) =
            (elected_hz - self.tuned_hz, CREEP_HZ_PER_SECOND * samples.len() as f64 / self.rate);
        self.tuned_hz += match error.abs() {
            distance if distance > CAPTURE_HZ => error,
            distance if distance > CAPTURE_HZ / 4.0 => error.clamp(-most, most),
            _ => 0.0,
        };
        let step = -TAU * self.tuned_hz / self.rate;
        let (mut oscillator, turn) = (Complex64::cis(self.phases[0]), Complex64::cis(step));
        self.phases[0] = (self.phases[0] + step * samples.len() as f64) % TAU;
        let mix = |sample: &Complex| {
            let mixed = sample * Complex::new(oscillator.re as f32, oscillator.im as f32);
            oscillator *= turn;
            mixed
        };
        let (re, im): (Vec<_>, Vec<_>) =
            samples.iter().map(mix).map(|mixed| (mixed.re, mixed.im)).unzip();
        for ((unfiltered, resampler), part) in
            self.unfiltered.iter_mut().zip(&mut self.resamplers).zip([re, im])
        {
            unfiltered.extend(resampler.push(&part));
        }
        let [re, im] = &self.unfiltered;
        let sample = |(re, im): (&[f32], &[f32])| {
            self.phases[1] = (self.phases[1] + TAU * AUDIO_HZ / f64::from(WORKING_RATE)) % TAU;
            (Complex::new(dot(re, &self.filter), dot(im, &self.filter))
                * Complex::cis(self.phases[1] as f32))
            .re
        };
        let audio: Vec<_> =
            re.windows(FILTER_LEN).zip(im.windows(FILTER_LEN)).map(sample).collect();
        self.unfiltered.iter_mut().for_each(|unfiltered| drop(unfiltered.drain(..audio.len())));
        audio
    }
}
