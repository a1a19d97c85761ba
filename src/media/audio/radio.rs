//! Demodulates the BPSK beacon.

use super::carrier::CarrierTracker;
use super::clock::{Chip, ChipClock};
use super::dsp::{Complex, TINY};
use super::framer::{Demodulator, SoftBit};

/// How much of the estimate of the remaining mistuning one chip renews.
const MISTUNING_GAIN: f32 = 1.0 / 48.0;

/// Compares the phase of each bit with that of the one before, so there is no lock to lose.
pub struct RadioDemodulator {
    carrier: CarrierTracker,
    clock: ChipClock,
    /// The last three chips, oldest first.
    recent: [Complex; 3],
    /// Twice the angle by which the carrier turns in a bit; doubling hides the data.
    mistuning: Complex,
}

impl RadioDemodulator {
    pub fn new() -> Self {
        Self {
            carrier: CarrierTracker::new(),
            clock: ChipClock::new(),
            recent: [Complex::ZERO; 3],
            mistuning: Complex::ONE,
        }
    }

    fn bit(&mut self, Chip { seconds, value }: Chip) -> SoftBit {
        let [first, second, third] = self.recent;
        self.recent = [second, third, value];
        let turn = (third - value) * (first - second).conj();
        let correction = Complex::cis(-self.mistuning.arg() / 2.0);
        let strength = turn.norm();
        if strength > TINY {
            self.mistuning += ((turn / strength).powu(2) - self.mistuning) * MISTUNING_GAIN;
        }
        let value = -(turn * correction).re / (strength.sqrt() + TINY);
        SoftBit { seconds, value }
    }
}

impl Demodulator for RadioDemodulator {
    fn push(&mut self, samples: &[f32]) -> Vec<SoftBit> {
        let chips = self.clock.push(self.carrier.push(samples));
        chips.into_iter().map(|chip| self.bit(chip)).collect()
    }
}
