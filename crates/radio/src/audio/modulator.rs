//! Bytes to sound.

use std::f32::consts::{PI, TAU};

use super::cassette_demodulator::{HIGH_HZ, LOW_HZ};
use ipsemu_base::block::BITS_PER_SECOND;
use ipsemu_base::signal::{Emission, Signal};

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

    /// All that it needs to go on without a break.
    pub fn state(&self) -> (u32, f32, f32) {
        (self.phase, self.level, self.sign)
    }

    pub fn set_state(&mut self, (phase, level, sign): (u32, f32, f32)) {
        (self.phase, self.level, self.sign) = (phase % SAMPLE_RATE, level, sign);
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
