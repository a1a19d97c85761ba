//! Brings a channel from the file's rate to the working rate.

use std::f32::consts::PI;

use super::dsp::{WORKING_RATE, dot, hann};

/// The filter's reach to each side, in samples of the lower of the two rates.
const REACH: u32 = 12;
/// Output samples are placed to within a microsecond.
const PLACES_PER_SECOND: u32 = 1_000_000;

/// A polyphase windowed-sinc filter that adds no delay.
#[derive(Clone)]
pub struct Resampler {
    rate: u64,
    /// One for each place between two input samples.
    kernels: Vec<Vec<f32>>,
    pending: Vec<f32>,
    /// Where in `pending` the next output's kernel starts, times `WORKING_RATE`.
    position: u64,
}

impl Resampler {
    pub fn new(rate: u32) -> Self {
        let lower_rate = rate.min(WORKING_RATE);
        let reach = (REACH * rate).div_ceil(lower_rate) as usize;
        let bandwidth = lower_rate as f32 / rate as f32;
        let weight = |distance: f32| {
            let angle = PI * bandwidth * distance;
            let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
            bandwidth * sinc * hann(0.5 + distance / (2 * reach) as f32)
        };
        let places = PLACES_PER_SECOND.div_ceil(rate);
        let kernel = |place| {
            let centre = (reach - 1) as f32 + place as f32 / places as f32;
            (0..2 * reach).map(|tap| weight(tap as f32 - centre)).collect()
        };
        Self {
            rate: rate.into(),
            kernels: (0..places).map(kernel).collect(),
            pending: vec![0.0; reach - 1],
            position: 0,
        }
    }

    pub fn push(&mut self, samples: &[f32]) -> Vec<f32> {
        const UNIT: u64 = WORKING_RATE as u64;
        self.pending.extend(samples);
        let mut output = Vec::new();
        loop {
            let start = (self.position / UNIT) as usize;
            let place = self.position % UNIT * self.kernels.len() as u64 / UNIT;
            let kernel = &self.kernels[place as usize];
            let Some(span) = self.pending.get(start..start + kernel.len()) else {
                self.pending.drain(..start);
                self.position %= UNIT;
                return output;
            };
            output.push(dot(span, kernel));
            self.position += self.rate;
        }
    }
}
