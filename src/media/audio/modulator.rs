//! Bytes to sound.

use std::f32::consts::{PI, TAU};

use super::cassette_demodulator::{HIGH_HZ, LOW_HZ};
use super::signal::{Emission, Signal};
use crate::media::block::BITS_PER_SECOND;

/// Samples a second in all the sound that we make.
pub const SAMPLE_RATE: u32 = 48_000;

const CHIP_LEN: u32 = SAMPLE_RATE / BITS_PER_SECOND / 2;
pub(super) const SAMPLES_PER_BYTE: u32 = 16 * CHIP_LEN;
const CARRIER_HZ: u32 = 1500;
const RTTY_SHIFT_HZ: u32 = 170;
const AMPLITUDE: f32 = 16_384.0;

/// Turns a stream of bytes into one unbroken signal, 20 ms a byte.
#[derive(Debug, Clone)]
pub struct Modulator {
    signal: Signal,
    /// In units of one cycle divided by `SAMPLE_RATE`, so that it never drifts.
    phase: u32,
    /// The signed amplitude at the end of the last chip.
    level: f32,
    /// The radio signal's differential state.
    sign: f32,
}

impl Modulator {
    /// A modulator that starts from silence.
    pub fn new(signal: Signal) -> Self {
        Self { signal, phase: 0, level: 0.0, sign: 1.0 }
    }

    /// Appends the sound of one byte time to `samples`.
    pub fn push(&mut self, byte: u8, emission: Emission, samples: &mut Vec<i16>) {
        for place in (0..8).rev() {
            let chips = match emission {
                Emission::Data => self.chips(byte >> place & 1 == 1),
                Emission::Carrier { shifted: false } => [(CARRIER_HZ, 1.0); 2],
                Emission::Carrier { shifted: true } => [(CARRIER_HZ + RTTY_SHIFT_HZ, 1.0); 2],
                Emission::Off => [(CARRIER_HZ, 0.0); 2],
            };
            for (hz, level) in chips {
                self.sound(hz, level, samples);
            }
        }
    }

    fn chips(&mut self, one: bool) -> [(u32, f32); 2] {
        match self.signal {
            Signal::Cassette if one => [(HIGH_HZ, 1.0), (LOW_HZ, 1.0)],
            Signal::Cassette => [(LOW_HZ, 1.0), (HIGH_HZ, 1.0)],
            Signal::Radio => {
                if one {
                    self.sign = -self.sign;
                }
                [(CARRIER_HZ, self.sign), (CARRIER_HZ, -self.sign)]
            }
        }
    }

    /// The level glides along half a cosine, which keeps the spectrum narrow. The tone is a
    /// cosine, as the book has it, so the cassette's two meet at a crest and with no corner.
    fn sound(&mut self, hz: u32, level: f32, samples: &mut Vec<i16>) {
        for index in 0..CHIP_LEN {
            let glide = 0.5 - 0.5 * (PI * index as f32 / CHIP_LEN as f32).cos();
            let envelope = self.level + (level - self.level) * glide;
            let tone = (TAU * self.phase as f32 / SAMPLE_RATE as f32).cos();
            samples.push((AMPLITUDE * envelope * tone).round() as i16);
            self.phase = (self.phase + hz) % SAMPLE_RATE;
        }
        self.level = level;
    }
}

#[cfg(test)]
mod tests {
    use super::super::dsp::Spectrum;
    use super::*;

    fn sound(signal: Signal, bytes: impl IntoIterator<Item = u8>) -> Vec<i16> {
        let mut modulator = Modulator::new(signal);
        let mut samples = Vec::new();
        for byte in bytes {
            modulator.push(byte, Emission::Data, &mut samples);
        }
        samples
    }

    #[test]
    fn a_cassette_zero_is_two_slow_cycles_and_then_four_fast_ones() {
        let samples = sound(Signal::Cassette, [0b0100_0000]);
        let cycles = |chip: &[i16]| chip.windows(2).filter(|s| s[0] < 0 && s[1] >= 0).count();
        let chips: Vec<_> = samples.chunks(CHIP_LEN as usize).map(cycles).collect();
        assert_eq!(chips.len(), 16);
        assert_eq!(chips[..6], [2, 4, 4, 2, 2, 4]);
    }

    #[test]
    fn a_keyed_carrier_is_a_plain_tone_or_silence() {
        let cycles_in_a_second = |emission| {
            let (mut modulator, mut samples) = (Modulator::new(Signal::Radio), Vec::new());
            (0..50).for_each(|byte| modulator.push(byte, emission, &mut samples));
            samples.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count()
        };
        let tones = [false, true].map(|shifted| cycles_in_a_second(Emission::Carrier { shifted }));
        assert_eq!((tones, cycles_in_a_second(Emission::Off)), ([1500, 1670], 0));
    }

    #[test]
    fn both_signals_stay_in_their_bands() {
        for (signal, band) in [(Signal::Cassette, 0..4800), (Signal::Radio, 700..2300)] {
            let samples: Vec<_> = sound(signal, 0..=255).into_iter().map(f32::from).collect();
            let mut spectrum = Spectrum::new(SAMPLE_RATE as usize);
            let bins = spectrum.of(&samples);
            let power = |hz: usize| bins[hz].norm_sqr();
            let share = band.map(power).sum::<f32>() / (0..bins.len()).map(power).sum::<f32>();
            assert!(share > 0.998, "{signal}: {share}");
        }
    }
}
