//! Makes impaired recordings from the signals' definitions, sharing no code with the modulator.

use std::f64::consts::TAU;
use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};

use ipsemu_base::signal::Signal;

pub const RATE: u32 = 11_025;
pub const AMPLITUDE: f64 = 0.25;

/// A seeded random sequence.
pub struct Noise(pub u64);

impl Noise {
    pub fn uniform(&mut self) -> f64 {
        self.0 = (self.0.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn gaussian(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (TAU * self.uniform()).cos()
    }
}

/// How a recording was made and played.
#[derive(Debug, Clone, Copy)]
pub struct Deck {
    pub rate: u32,
    pub speed: f64,
    /// The peak speed error at 1.5 Hz; flutter at 11 Hz adds a quarter as much.
    pub wow: f64,
    /// The strength of the cassette's high tone against its low one.
    pub treble: f64,
    pub carrier_hz: f64,
    pub drift_hz_per_second: f64,
}

pub const DECK: Deck = Deck {
    rate: RATE,
    speed: 1.0,
    wow: 0.0,
    treble: 1.0,
    carrier_hz: 1500.0,
    drift_hz_per_second: 0.0,
};

pub fn chips(signal: Signal, bytes: &[u8]) -> Vec<bool> {
    let bits = (bytes.iter()).flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1));
    let mut state = 0;
    let encode = |bit| {
        state = if signal == Signal::Radio { state ^ bit } else { bit };
        [state == 1, state == 0]
    };
    bits.flat_map(encode).collect()
}

impl Deck {
    pub fn play(self, signal: Signal, bytes: &[u8]) -> Vec<f64> {
        let chips = chips(signal, bytes);
        let mut samples = Vec::new();
        let mut time = 0.0;
        while let Some(&chip) = chips.get((time * 800.0) as usize) {
            let carrier = self.carrier_hz + self.drift_hz_per_second * time / 2.0;
            let (gain, hz) = match (signal, chip) {
                (Signal::Cassette, true) => (self.treble, 3200.0),
                (Signal::Cassette, false) => (1.0, 1600.0),
                (Signal::Radio, true) => (1.0, carrier),
                (Signal::Radio, false) => (-1.0, carrier),
            };
            samples.push(AMPLITUDE * gain * (TAU * hz * time).sin());
            let waver = (TAU * 1.5 * time).sin() + (TAU * 11.0 * time).sin() / 4.0;
            time += self.speed * (1.0 + self.wow * waver) / f64::from(self.rate);
        }
        samples
    }
}

fn sound(seconds: f64, mut at: impl FnMut(f64) -> f64) -> Vec<f64> {
    let rate = f64::from(RATE);
    (0..(seconds * rate) as u32).map(|index| at(f64::from(index) / rate)).collect()
}

pub fn tone(hz: f64, seconds: f64) -> Vec<f64> {
    sound(seconds, |time| AMPLITUDE * (TAU * hz * time).sin())
}

/// Syllables of a voice whose pitch and formant glide, louder than the data.
pub fn speech(seconds: f64) -> Vec<f64> {
    sound(seconds, |time| {
        let phase = TAU * 115.0 * time + 25.0 * (TAU * 0.9 * time).sin();
        let formant = 12.0 + 9.0 * (TAU * 1.3 * time).sin();
        let harmonic = |n: f64| (n * phase).sin() / (1.0 + (n - formant).powi(2) / 4.0);
        let voice: f64 = (1..28).map(f64::from).map(harmonic).sum();
        0.15 * voice * (TAU * 2.0 * time).sin().abs()
    })
}

/// Adds white noise whose power in 3 kHz is `db` below the signal's.
pub fn with_hiss(samples: &[f64], db: f64) -> Vec<f64> {
    let power = AMPLITUDE.powi(2) / 2.0 / 10f64.powf(db / 10.0) * f64::from(RATE) / 6000.0;
    let mut noise = Noise(1979);
    samples.iter().map(|s| s + power.sqrt() * noise.gaussian()).collect()
}

pub fn wav(rate: u32, bits: u16, format: SampleFormat, channels: &[&[f64]]) -> Vec<u8> {
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate,
        bits_per_sample: bits,
        sample_format: format,
    };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    let full_scale = f64::from(i32::MAX >> (32 - bits));
    for index in 0..channels[0].len() {
        for sample in channels.iter().map(|channel| channel[index]) {
            let integer = (sample.clamp(-1.0, 1.0) * full_scale).round() as i32;
            match format {
                SampleFormat::Float => writer.write_sample(sample as f32).unwrap(),
                SampleFormat::Int => writer.write_sample(integer).unwrap(),
            }
        }
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

/// A 16-bit file with the classic 44-byte header.
pub fn mono(samples: &[f64]) -> Vec<u8> {
    wav(RATE, 16, SampleFormat::Int, &[samples])
}

/// `wav` with `bytes` written over it at `offset`.
pub fn patched(wav: &[u8], offset: usize, bytes: &[u8]) -> Vec<u8> {
    [&wav[..offset], bytes, &wav[offset + bytes.len()..]].concat()
}
