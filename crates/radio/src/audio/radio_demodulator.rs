//! Demodulates the BPSK beacon.

use super::carrier::CarrierTracker;
use super::chip_clock::{Chip, ChipClock};
use super::coherent::CoherentDetector;
use super::dsp::{Complex, TINY};
use super::framer::SoftBit;
use std::collections::VecDeque;

/// How much of the estimate of the remaining mistuning one chip renews.
const MISTUNING_GAIN: f32 = 1.0 / 48.0;

#[derive(Clone)]
pub struct RadioDemodulator {
    carrier: CarrierTracker,
    clock: ChipClock,
    /// The last three chips, oldest first.
    recent: [Complex; 3],
    /// Twice the angle by which the carrier turns in a bit; doubling hides the data.
    mistuning: Complex,
    pairings: [(CoherentDetector, VecDeque<SoftBit>); 2],
}

impl RadioDemodulator {
    pub fn new() -> Self {
        Self {
            carrier: CarrierTracker::new(),
            clock: ChipClock::new(),
            recent: [Complex::ZERO; 3],
            mistuning: Complex::ONE,
            pairings: [(); 2].map(|()| (CoherentDetector::new(), VecDeque::new())),
        }
    }

    /// Compares the phase of each bit with that of the one before.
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

    /// Returns a bit for each chip, up to two seconds late: by differential and by coherent detection.
    pub fn push(&mut self, samples: &[f32]) -> [Vec<SoftBit>; 2] {
        let mut differential = Vec::new();
        for chip in self.clock.push(self.carrier.push(samples)) {
            self.pairings.swap(0, 1);
            let (detector, bits) = &mut self.pairings[0];
            detector.push(chip.seconds, self.recent[2] - chip.value, bits);
            differential.push(self.bit(chip));
        }
        // The framer wants the two pairings in turns.
        let [(_, even), (_, odd)] = &mut self.pairings;
        let mut coherent = Vec::new();
        while let (Some(&a), Some(&b)) = (even.front(), odd.front()) {
            coherent.extend(if a.seconds < b.seconds { [a, b] } else { [b, a] });
            even.pop_front();
            odd.pop_front();
        }
        [differential, coherent]
    }
}
