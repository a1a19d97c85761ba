//! Keeps count of the chips through a fade, by the steady clock that a beacon has and a tape has not.
//!
//! In noise the chip clock wanders, and gains or loses chips. That costs a plain block nothing more,
//! but it would shift all the rest of a frame that could have been corrected.

use super::framer::SoftBit;
use ipsemu_base::block::BITS_PER_SECOND;

const NOMINAL_PERIOD: f64 = 0.5 / BITS_PER_SECOND as f64;
/// No sound card is further out.
const MOST_RATE_ERROR: f64 = 0.005;
/// How much of a strong chip's lateness corrects the phase, and how much the period.
const PHASE_GAIN: f64 = 0.01;
const PERIOD_GAIN: f64 = 6e-6;
/// How much of the present level one chip renews, and how much of the peak level it wears away.
const LEVEL_GAIN: f32 = 1.0 / 64.0;
const PEAK_DECAY: f32 = 1.0 / 8000.0;

#[derive(Clone)]
pub struct Flywheel {
    /// When the next chip should end.
    due: f64,
    period: f64,
    level: f32,
    peak: f32,
}

impl Flywheel {
    pub fn new() -> Self {
        Self { due: 0.0, period: NOMINAL_PERIOD, level: 0.0, peak: f32::MIN_POSITIVE }
    }

    /// Gives `take` a bit for each chip of the steady clock: none for a chip too many, and a zero
    /// for one that is missing.
    pub fn push(&mut self, bit: SoftBit, mut take: impl FnMut(SoftBit)) {
        self.level += (bit.value.abs() - self.level) * LEVEL_GAIN;
        self.peak = (self.peak * (1.0 - PEAK_DECAY)).max(self.level).max(1e-20);
        while bit.seconds - self.due > self.period / 2.0 {
            take(SoftBit { seconds: self.due, value: 0.0 });
            self.due += self.period;
        }
        let lateness = bit.seconds - self.due;
        if lateness < -self.period / 2.0 {
            return;
        }
        take(bit);
        let pull = lateness * f64::from(self.level / self.peak).powi(4);
        let reach = NOMINAL_PERIOD * MOST_RATE_ERROR;
        self.period = (self.period + PERIOD_GAIN * pull)
            .clamp(NOMINAL_PERIOD - reach, NOMINAL_PERIOD + reach);
        self.due += self.period + PHASE_GAIN * pull;
    }
}
