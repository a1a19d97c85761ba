//! Says why a recording gave no block.

use super::dsp::{Spectrum, greatest};
use super::framer::Framer;
use ipsemu_base::block::{BITS_PER_SECOND, BLOCK_LEN, SYNC};

const BLOCK_SECONDS: f64 = (8 * (SYNC.len() + BLOCK_LEN)) as f64 / BITS_PER_SECOND as f64;
/// -80 dB, which is just above the dither of a 16-bit file.
const SILENCE: f32 = 1e-4;

/// The level and the spectrum of a recording, over all its channels.
#[derive(Clone)]
pub struct Survey {
    rate: u32,
    peak: f32,
    spectrum: Spectrum,
    power: Vec<f64>,
}

pub fn cut_off(framers: &[&Framer]) -> Option<String> {
    let (start, len) = framers.iter().find_map(|framer| framer.unfinished())?;
    Some(format!(
        "the recording is cut off inside a block, which starts at {start:.1} s \
         and has {len} of its {BLOCK_LEN} bytes"
    ))
}

pub fn too_short(seconds: f64) -> String {
    format!(
        "the recording is too short: it lasts {seconds:.1} s, and a block takes {BLOCK_SECONDS:.1} s"
    )
}

impl Survey {
    /// `frame_len` is the length of the pieces that will be pushed.
    pub fn new(rate: u32, frame_len: usize) -> Self {
        Self {
            rate,
            peak: 0.0,
            spectrum: Spectrum::new(frame_len),
            power: vec![0.0; frame_len / 2],
        }
    }

    pub fn push(&mut self, frame: &[f32]) {
        self.peak = frame.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        if frame.len() == 2 * self.power.len() {
            for (power, bin) in self.power.iter_mut().zip(self.spectrum.of(frame)) {
                *power += f64::from(bin.norm_sqr());
            }
        }
    }

    pub fn explain(&self, seconds: f64, framers: &[&Framer]) -> String {
        if let Some(cause) = cut_off(framers) {
            cause
        } else if seconds > 0.0 && self.peak < SILENCE {
            "the recording holds only silence".into()
        } else if seconds < BLOCK_SECONDS {
            too_short(seconds)
        } else if framers.iter().any(|framer| framer.heard_data()) {
            "there is a 400 bit/s signal but no sync word; \
             it may be only fill, another format, or played backwards"
                .into()
        } else {
            let hz = self.strongest_hz();
            format!("there is no 400 bit/s signal; the strongest tone is near {hz:.0} Hz")
        }
    }

    fn strongest_hz(&self) -> f64 {
        let (bin, _) = greatest(self.power.iter().map(|&power| power as f32));
        // The centre of the peak is finer than a bin.
        let peak = bin.saturating_sub(2)..self.power.len().min(bin + 3);
        let moment: f64 = peak.clone().map(|bin| bin as f64 * self.power[bin]).sum();
        let centre = moment / (self.power[peak].iter().sum::<f64>() + f64::MIN_POSITIVE);
        centre * f64::from(self.rate) / (2 * self.power.len()) as f64
    }
}
