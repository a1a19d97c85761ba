//! Finds and follows the beacon's suppressed carrier.
//!
//! The two sidebands of BPSK mirror each other in amplitude and phase. The carrier is the
//! frequency about which the spectrum is most symmetric. A whistle or hum, however loud, is not.

use std::collections::VecDeque;
use std::ops::Range;

use super::dsp::{Complex, Spectrum, TINY, Tuner, WORKING_RATE, dot, greatest};

const FRAME_LEN: usize = 1024;
const BIN_HZ: f32 = WORKING_RATE as f32 / FRAME_LEN as f32;
/// The carriers tried, in half bins.
const CARRIERS: Range<usize> = 2 * bin(400.0)..2 * bin(3400.0);
/// Where a sideband has its power, in bins from the carrier.
const SIDEBAND_START: usize = bin(90.0);
const SIDEBAND_LEN: usize = 56;
/// Empty bins below 0 Hz, for the lower sideband of a low carrier.
pub const MARGIN: usize = SIDEBAND_START + SIDEBAND_LEN;
/// The say that a frame and its neighbours have in its tuning.
const VOTES: [f32; 5] = [1.0, 2.0, 3.0, 2.0, 1.0];
/// How far a peak reaches, in half bins.
const PEAK_REACH: usize = 8;
/// Faint sidelobes can be symmetric too, so a little of the whole counts against all.
const POWER_FLOOR: f32 = 0.01;

const fn bin(hz: f32) -> usize {
    (hz / BIN_HZ) as usize
}

/// Mixes the signal down from wherever its carrier is.
#[derive(Clone)]
pub struct CarrierTracker {
    spectrum: Spectrum,
    tuner: Tuner,
    /// Samples that wait for the votes of the frames after them.
    pending: Vec<f32>,
    symmetries: VecDeque<Vec<f32>>,
    frames_ahead: usize,
}

impl CarrierTracker {
    pub fn new() -> Self {
        Self {
            spectrum: Spectrum::new(FRAME_LEN),
            tuner: Tuner::new(0.0),
            pending: Vec::new(),
            symmetries: vec![vec![0.0; CARRIERS.len()]; VOTES.len()].into(),
            frames_ahead: 0,
        }
    }

    /// Returns the baseband signal, filtered for chips.
    pub fn push(&mut self, samples: &[f32]) -> Vec<Complex> {
        self.pending.extend(samples);
        let mut baseband = Vec::new();
        while self.pending.len() >= (self.frames_ahead + 1) * FRAME_LEN {
            let frame = &self.pending[self.frames_ahead * FRAME_LEN..];
            self.symmetries.pop_front();
            let symmetry = symmetry(self.spectrum.of(frame), CARRIERS, POWER_FLOOR);
            self.symmetries.push_back(widened(&symmetry));
            if self.frames_ahead < VOTES.len() / 2 {
                self.frames_ahead += 1;
                continue;
            }
            self.tuner.tune(self.elected_hz());
            let frame = self.pending.drain(..FRAME_LEN);
            baseband.extend(frame.map(|sample| self.tuner.push(sample)));
        }
        baseband
    }

    fn elected_hz(&self) -> f32 {
        let mut tally = vec![0.0; CARRIERS.len()];
        for (frame, votes) in self.symmetries.iter().zip(VOTES) {
            for (total, symmetry) in tally.iter_mut().zip(frame) {
                *total += votes * symmetry;
            }
        }
        (CARRIERS.start + greatest(tally).0) as f32 * BIN_HZ / 2.0
    }
}

/// Wow moves the carrier from frame to frame, and narrow peaks would split their votes.
fn widened(peaks: &[f32]) -> Vec<f32> {
    let mut wide = peaks.to_vec();
    for distance in 1..PEAK_REACH {
        let share = 1.0 - (distance as f32 / PEAK_REACH as f32).powi(2);
        for (to, from) in [(distance, 0), (0, distance)] {
            for (height, peak) in wide[to..].iter_mut().zip(&peaks[from..]) {
                *height = height.max(share * peak);
            }
        }
    }
    wide
}

/// For each carrier, in half bins, how well its sidebands mirror each other, from 0 to 1.
pub fn symmetry(bins: &[Complex], carriers: Range<usize>, floor: f32) -> Vec<f32> {
    let padded = || std::iter::repeat_n(&Complex::ZERO, MARGIN).chain(bins);
    let power: Vec<_> = padded().map(Complex::norm_sqr).collect();
    let floor = floor * power.iter().sum::<f32>() + TINY;
    let band_power: Vec<_> =
        (power.windows(SIDEBAND_LEN)).map(|band| dot(band, &[1.0; SIDEBAND_LEN])).collect();
    // Laid out so that each part of a sum of complex products is one dot product.
    let rising: Vec<_> = padded().flat_map(|bin| [bin.re, bin.im]).collect();
    let falling_re: Vec<_> = padded().rev().flat_map(|bin| [bin.re, -bin.im]).collect();
    let falling_im: Vec<_> = padded().rev().flat_map(|bin| [bin.im, bin.re]).collect();
    let about = |carrier: usize| {
        let upper_start = MARGIN + carrier.div_ceil(2) + SIDEBAND_START;
        let lower_end = MARGIN + carrier / 2 - SIDEBAND_START + 1;
        let upper = &rising[2 * upper_start..][..2 * SIDEBAND_LEN];
        let with =
            |lower: &[f32]| dot(upper, &lower[2 * (power.len() - lower_end)..][..upper.len()]);
        let mirrored = Complex::new(with(&falling_re), with(&falling_im));
        let total = band_power[upper_start] + band_power[lower_end - SIDEBAND_LEN];
        (2.0 * mirrored / (total + floor)).norm_sqr()
    };
    carriers.map(about).collect()
}
