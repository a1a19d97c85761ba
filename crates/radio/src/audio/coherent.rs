//! Coherent detection: each bit is held against the carrier's own phase, and not against one noisy
//! neighbour. Squaring takes the data away, and the phase is fitted to the bits on both sides.

use super::dsp::{Complex, TINY, greatest};
use super::framer::SoftBit;
use std::collections::VecDeque;
use std::sync::LazyLock;

/// The bits to each side that have a say.
const REACH: usize = 20;
const WINDOW: usize = 2 * REACH;
/// The bits that one fit serves.
const HOP: usize = 4;
/// The mistunings that are tried, as the turn of the squared signal in a bit. They reach 30 Hz.
const TURNS: usize = 49;
const TURN_STEP: f32 = 0.04;
/// How much a mistuning's merit lives on from fit to fit.
const MEMORY: f32 = 0.75;

fn turn(index: usize) -> f32 {
    (index as f32 - (TURNS / 2) as f32) * TURN_STEP
}

fn from_middle(place: usize) -> f32 {
    place as f32 - (WINDOW - 1) as f32 / 2.0
}

/// For each mistuning, the weights that undo it over the window.
static UNWINDING: LazyLock<Vec<[Complex; WINDOW]>> = LazyLock::new(|| {
    let weight = |index, place| {
        let taper = 1.0 - (from_middle(place) / REACH as f32).powi(2);
        Complex::from_polar(taper, -turn(index) * from_middle(place))
    };
    (0..TURNS).map(|index| std::array::from_fn(|place| weight(index, place))).collect()
});

/// For one of the two ways to pair chips into bits.
#[derive(Clone)]
pub struct CoherentDetector {
    symbols: VecDeque<(f64, Complex)>,
    merits: [f32; TURNS],
    /// Where the last fit expects the carrier at the next bit. It settles which of the two square
    /// roots is meant.
    expected: Complex,
    last: f32,
}

impl CoherentDetector {
    pub fn new() -> Self {
        let symbols = vec![(0.0, Complex::ZERO); REACH - HOP / 2].into();
        Self { symbols, merits: [0.0; TURNS], expected: Complex::ONE, last: 0.0 }
    }

    pub fn push(&mut self, seconds: f64, symbol: Complex, bits: &mut VecDeque<SoftBit>) {
        self.symbols.push_back((seconds, symbol));
        if self.symbols.len() < WINDOW {
            return;
        }
        let squared: [_; WINDOW] = std::array::from_fn(|place| self.symbols[place].1.powu(2));
        let sum =
            |weights: &[Complex; WINDOW]| weights.iter().zip(&squared).map(|(a, b)| a * b).sum();
        let sums: [Complex; TURNS] = std::array::from_fn(|index| sum(&UNWINDING[index]));
        for (merit, sum) in self.merits.iter_mut().zip(sums) {
            *merit = (MEMORY * *merit + sum.norm_sqr()).max(TINY);
        }
        let (best, _) = greatest(self.merits);
        let carrier =
            |place| Complex::cis((sums[best].arg() + turn(best) * from_middle(place)) / 2.0);
        let first = REACH - HOP / 2;
        let sign = (carrier(first) * self.expected.conj()).re.signum();
        for place in first..first + HOP {
            let (seconds, symbol) = self.symbols[place];
            let level = sign * (symbol * carrier(place).conj()).re;
            let change = -level * std::mem::replace(&mut self.last, level);
            bits.push_back(SoftBit { seconds, value: change / (change.abs().sqrt() + TINY) });
        }
        self.expected = sign * carrier(first + HOP);
        self.symbols.drain(..HOP);
    }
}
