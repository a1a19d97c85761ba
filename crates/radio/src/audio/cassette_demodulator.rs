//! Demodulates the cassette signal.

use super::chip_clock::{Chip, ChipClock};
use super::dsp::{Complex, DcBlocker, Tuner, WORKING_RATE};
use super::framer::SoftBit;

pub const LOW_HZ: u32 = 1600;
pub const HIGH_HZ: u32 = 3200;

/// Compares the strengths of the two tones, so that polarity and phase distortion do not matter.
#[derive(Clone)]
pub struct CassetteDemodulator {
    low: Tuner,
    high: Tuner,
    /// A worn tape has less treble, but both tones always get equal time.
    balance: DcBlocker,
    clock: ChipClock,
    previous: f32,
}

impl CassetteDemodulator {
    pub fn new() -> Self {
        Self {
            low: Tuner::new(LOW_HZ as f32),
            high: Tuner::new(HIGH_HZ as f32),
            balance: DcBlocker::new(15.0, WORKING_RATE),
            clock: ChipClock::new(),
            previous: 0.0,
        }
    }

    /// Returns a bit for each chip, up to two seconds late.
    pub fn push(&mut self, samples: &[f32]) -> Vec<SoftBit> {
        let lead_of_low_tone = samples.iter().map(|&sample| {
            let strength = |tuner: &mut Tuner| tuner.push(sample).norm_sqr().sqrt();
            let lead = strength(&mut self.low) - strength(&mut self.high);
            Complex::from(self.balance.push(lead))
        });
        let chips = self.clock.push(lead_of_low_tone);
        let bit = |Chip { seconds, value }| SoftBit {
            seconds,
            value: value.re - std::mem::replace(&mut self.previous, value.re),
        };
        chips.into_iter().map(bit).collect()
    }
}
