//! Recovers the chip clock of a tape whose speed is wrong and wavers.
//!
//! A demodulated signal's power dips between unlike chips. A Viterbi search over the clock's
//! phase and speed finds the smooth path that best fits those dips. Since it looks ahead, it
//! needs no time to lock, and it bridges a dropout from both sides.

use std::collections::VecDeque;
use std::f32::consts::TAU;
use std::sync::LazyLock;

use super::dsp::{CHIP_LEN, Complex, TINY, WORKING_RATE, dot, greatest};

const CHIPS_PER_STEP: usize = 16;
const STEP_LEN: usize = CHIPS_PER_STEP * CHIP_LEN;
/// Phase is counted in ticks, and speed in ticks a step.
const TICKS_PER_CHIP: usize = 16;
/// Speeds reach 12.5% to each side of the nominal one.
const SPEEDS: usize = 65;
const LOWEST_SPEED: usize = CHIPS_PER_STEP * TICKS_PER_CHIP - SPEEDS / 2;
/// The cost of changing speed by 0, 1, 2 or 3 in a step. A clean step earns about 0.3.
const SPEED_CHANGE_COSTS: [f32; 4] = [0.0, 0.02, 0.06, 0.14];
/// The cost of starting afresh, as after a splice.
const RESTART_COST: f32 = 1.5;
/// A step is settled once at least this many follow it.
const LOOKAHEAD: usize = 32;
/// The recent steps whose median power is the signal's usual level.
const LEVEL_STEPS: usize = 15;

/// For each speed and each phase at the end of a step, the merit of the best path to there.
type Merits = [[f32; TICKS_PER_CHIP]; SPEEDS];

/// For each speed, the cosine and sine of a clock that has phase 0 at the end of the step.
static CLOCKS: LazyLock<Vec<[Vec<f32>; 2]>> = LazyLock::new(|| {
    let wave = |speed: usize, shape: fn(f32) -> f32| {
        let turn = TAU * (LOWEST_SPEED + speed) as f32 / (TICKS_PER_CHIP * STEP_LEN) as f32;
        let at = |index| shape(turn * (STEP_LEN - index) as f32);
        (0..STEP_LEN).map(at).collect()
    };
    let clock = |speed| [wave(speed, f32::cos), wave(speed, f32::sin)];
    (0..SPEEDS).map(clock).collect()
});

/// Half a bit, sampled at its best instant.
pub struct Chip {
    /// When it ends.
    pub seconds: f64,
    pub value: Complex,
}

#[derive(Clone, Copy)]
struct LoopState {
    speed: usize,
    end_phase: usize,
}

impl LoopState {
    fn best(merits: &Merits) -> Self {
        let (index, _) = greatest(merits.as_flattened().iter().copied());
        Self { speed: index / TICKS_PER_CHIP, end_phase: index % TICKS_PER_CHIP }
    }

    fn start_phase(self) -> usize {
        let advance = (LOWEST_SPEED + self.speed) % TICKS_PER_CHIP;
        (self.end_phase + TICKS_PER_CHIP - advance) % TICKS_PER_CHIP
    }

    /// The state that led here, among the `merits` of the step before.
    fn predecessor(self, merits: &Merits) -> Self {
        let end_phase = self.start_phase();
        let mut best = (-RESTART_COST, None);
        for (speed, cost) in neighbours(self.speed) {
            let merit = merits[speed][end_phase] - cost;
            if merit >= best.0 {
                best = (merit, Some(Self { speed, end_phase }));
            }
        }
        best.1.unwrap_or_else(|| Self::best(merits))
    }
}

/// The speeds within a step's reach of `speed`, each with the cost of the change.
fn neighbours(speed: usize) -> impl Iterator<Item = (usize, f32)> {
    let reach = SPEED_CHANGE_COSTS.len() - 1;
    (speed.saturating_sub(reach)..SPEEDS.min(speed + reach + 1))
        .map(move |other| (other, SPEED_CHANGE_COSTS[other.abs_diff(speed)]))
}

#[derive(Clone)]
pub struct ChipClock {
    /// The samples of the unsettled steps, and of the one that is arriving.
    pending: Vec<Complex>,
    /// One for each unsettled step, with the best at 0.
    history: Vec<Merits>,
    levels: VecDeque<f32>,
    settled_samples: u64,
    settled_phase: usize,
    rotations: [Complex; TICKS_PER_CHIP],
}

impl ChipClock {
    pub fn new() -> Self {
        let rotation = |phase| Complex::cis(TAU * phase as f32 / TICKS_PER_CHIP as f32);
        Self {
            pending: Vec::new(),
            history: Vec::new(),
            levels: [0.0; LEVEL_STEPS].into(),
            settled_samples: 0,
            settled_phase: 0,
            rotations: std::array::from_fn(rotation),
        }
    }

    pub fn push(&mut self, samples: impl IntoIterator<Item = Complex>) -> Vec<Chip> {
        self.pending.extend(samples);
        let mut chips = Vec::new();
        while self.pending.len() >= (self.history.len() + 1) * STEP_LEN {
            let ripple = self.next_ripple();
            self.history.push(self.next_merits(&ripple));
            if self.history.len() == 2 * LOOKAHEAD {
                self.settle(&mut chips);
            }
        }
        chips
    }

    /// How the power varies in the next step, scaled so that a dropout's noise has little say.
    fn next_ripple(&mut self) -> [f32; STEP_LEN] {
        let step = &self.pending[self.history.len() * STEP_LEN..];
        let power: [f32; STEP_LEN] = std::array::from_fn(|index| step[index].norm_sqr());
        let level: f32 = power.iter().sum();
        self.levels.pop_front();
        self.levels.push_back(level);
        let mut sorted = Vec::from(self.levels.clone());
        sorted.sort_by(f32::total_cmp);
        let scale = level.max(sorted[LEVEL_STEPS / 2]) + TINY;
        power.map(|power| (power - level / STEP_LEN as f32) / scale)
    }

    fn next_merits(&self, ripple: &[f32]) -> Merits {
        let before = self.history.last().unwrap_or(&[[0.0; TICKS_PER_CHIP]; SPEEDS]);
        let mut merits = [[0.0; TICKS_PER_CHIP]; SPEEDS];
        let mut best = [f32::MIN; TICKS_PER_CHIP];
        for (speed, (row, [cosine, sine])) in merits.iter_mut().zip(&*CLOCKS).enumerate() {
            let mut inherited = [-RESTART_COST; TICKS_PER_CHIP];
            for (other, cost) in neighbours(speed) {
                for (merit, earlier) in inherited.iter_mut().zip(before[other]) {
                    *merit = merit.max(earlier - cost);
                }
            }
            inherited.rotate_right((LOWEST_SPEED + speed) % TICKS_PER_CHIP);
            let (in_phase, quadrature) = (dot(ripple, cosine), dot(ripple, sine));
            for (phase, rotation) in self.rotations.iter().enumerate() {
                row[phase] = inherited[phase] + in_phase * rotation.re + quadrature * rotation.im;
                best[phase] = best[phase].max(row[phase]);
            }
        }
        let (_, best) = greatest(best);
        merits.map(|row| row.map(|merit| merit - best))
    }

    /// Traces the best path back, and samples the chips along its older half.
    fn settle(&mut self, chips: &mut Vec<Chip>) {
        let mut path: Vec<LoopState> = Vec::new();
        for merits in self.history.iter().rev() {
            let later = path.last();
            path.push(
                later.map_or_else(|| LoopState::best(merits), |later| later.predecessor(merits)),
            );
        }
        let steps = self.pending.chunks(STEP_LEN).take(LOOKAHEAD);
        for (step, state) in steps.zip(path.into_iter().rev()) {
            // This path may not start quite where the last one was left. Closing the gap by
            // the shorter way keeps a chip on the boundary from being lost or doubled.
            let half = TICKS_PER_CHIP / 2;
            let gap = state.start_phase() + TICKS_PER_CHIP + half - self.settled_phase;
            let ticks = LOWEST_SPEED + state.speed + gap % TICKS_PER_CHIP - half;
            let first = (TICKS_PER_CHIP - self.settled_phase) % TICKS_PER_CHIP;
            for tick in (first..ticks).step_by(TICKS_PER_CHIP) {
                let index = ((tick * STEP_LEN + ticks / 2) / ticks).min(STEP_LEN - 1);
                let seconds =
                    (self.settled_samples + index as u64) as f64 / f64::from(WORKING_RATE);
                let value = step[index];
                chips.push(Chip { seconds, value });
            }
            self.settled_samples += STEP_LEN as u64;
            self.settled_phase = state.end_phase;
        }
        self.pending.drain(..LOOKAHEAD * STEP_LEN);
        self.history.drain(..LOOKAHEAD);
    }
}
