//! The small pieces of signal processing that the decoder's stages share.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use rustfft::algorithm::{BluesteinsAlgorithm, Radix4};
use rustfft::{Fft, FftDirection};

use ipsemu_base::block::BITS_PER_SECOND;

pub type Complex = rustfft::num_complex::Complex32;

/// Samples in a chip at `WORKING_RATE`.
pub const CHIP_LEN: usize = 12;
/// Every recording is brought to this rate before it is demodulated.
pub const WORKING_RATE: u32 = 2 * BITS_PER_SECOND * CHIP_LEN as u32;
/// Keeps a division by the power of silence finite.
pub const TINY: f32 = 1e-20;

/// Sums in eight lanes, since the compiler may not reorder floats to vectorise them itself.
pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    let (left, left_rest) = left.as_chunks::<8>();
    let (right, right_rest) = right.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..8 {
            lanes[lane] += left[lane] * right[lane];
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(l, r)| l * r);
    lanes.into_iter().chain(rest).sum()
}

/// The Hann window, for `position` from 0 to 1.
pub fn hann(position: f32) -> f32 {
    (PI * position).sin().powi(2)
}

/// Follows the mean of a signal, to take it away.
#[derive(Clone)]
pub struct DcBlocker {
    mean: Option<f64>,
    gain: f64,
}

impl DcBlocker {
    pub fn new(corner_hz: f32, rate: u32) -> Self {
        let gain = f64::from(TAU * corner_hz / rate as f32);
        Self { mean: None, gain }
    }

    pub fn push(&mut self, sample: f32) -> f32 {
        let sample = f64::from(sample);
        let mean = self.mean.get_or_insert(sample);
        let swing = sample - *mean;
        // Left to decay for ever, it would reach the subnormal numbers, which are slow.
        if swing.abs() < 1e-10 {
            return 0.0;
        }
        *mean += self.gain * swing;
        swing as f32
    }
}

/// Measures the amplitude and phase of one frequency over the last chip.
#[derive(Clone)]
pub struct Tuner {
    oscillator: Complex,
    step: Complex,
    recent: [Complex; CHIP_LEN],
    oldest: usize,
    sum: Complex,
}

impl Tuner {
    pub fn new(hz: f32) -> Self {
        let mut tuner = Self {
            oscillator: Complex::ONE,
            step: Complex::ONE,
            recent: [Complex::ZERO; CHIP_LEN],
            oldest: 0,
            sum: Complex::ZERO,
        };
        tuner.tune(hz);
        tuner
    }

    pub fn tune(&mut self, hz: f32) {
        self.step = Complex::cis(-TAU * hz / WORKING_RATE as f32);
    }

    pub fn push(&mut self, sample: f32) -> Complex {
        let mixed = self.oscillator * sample;
        self.oscillator *= self.step;
        self.sum += mixed - std::mem::replace(&mut self.recent[self.oldest], mixed);
        self.oldest += 1;
        if self.oldest == CHIP_LEN {
            self.oldest = 0;
            // Rounding errors would pile up in both.
            self.oscillator /= self.oscillator.norm_sqr().sqrt();
            self.sum = self.recent.iter().sum();
        }
        self.sum
    }
}

/// A windowed Fourier transform of one length.
#[derive(Clone)]
pub struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    bins: Vec<Complex>,
    scratch: Vec<Complex>,
}

impl Spectrum {
    pub fn new(len: usize) -> Self {
        // `FftPlanner` brings in every other algorithm too, which doubles this crate's build time.
        let radix_4 = |len| Arc::new(Radix4::new(len, FftDirection::Forward));
        let fft: Arc<dyn Fft<f32>> = match len.is_power_of_two() {
            true => radix_4(len),
            false => {
                Arc::new(BluesteinsAlgorithm::new(len, radix_4((2 * len).next_power_of_two())))
            }
        };
        let weight = |index| hann(index as f32 / len as f32) / len as f32;
        Self {
            window: (0..len).map(weight).collect(),
            bins: vec![Complex::ZERO; len],
            scratch: vec![Complex::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    /// The positive frequencies in the start of `samples`, which must fill the transform.
    pub fn of(&mut self, samples: &[f32]) -> &[Complex] {
        for ((bin, weight), sample) in self.bins.iter_mut().zip(&self.window).zip(samples) {
            *bin = Complex::from(weight * sample);
        }
        self.fft.process_with_scratch(&mut self.bins, &mut self.scratch);
        &self.bins[..self.bins.len() / 2]
    }

    /// All the frequencies of a complex signal, from the most negative one up.
    pub fn two_sided(&mut self, samples: &[Complex]) -> &[Complex] {
        for ((bin, weight), sample) in self.bins.iter_mut().zip(&self.window).zip(samples) {
            *bin = weight * sample;
        }
        self.fft.process_with_scratch(&mut self.bins, &mut self.scratch);
        self.bins.rotate_left(self.window.len() / 2);
        &self.bins
    }
}

/// The index and value of the greatest of `values`.
pub fn greatest(values: impl IntoIterator<Item = f32>) -> (usize, f32) {
    let greater =
        |best: (usize, f32), next: (usize, f32)| if next.1 > best.1 { next } else { best };
    values.into_iter().enumerate().fold((0, f32::MIN), greater)
}
