//! Timing by CPU time, which other processes disturb less than they do the wall clock.

use cpu_time::ThreadTime;

#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    cycles: u64,
}

impl Sample {
    /// Times `work`, which returns the emulated cycles that it took.
    pub fn of(work: impl FnOnce() -> u64) -> Self {
        let start = ThreadTime::now();
        let cycles = work();
        Self { seconds: start.elapsed().as_secs_f64(), cycles }
    }

    pub fn megahertz(self) -> f64 {
        self.cycles as f64 / self.seconds / 1e6
    }
}

pub fn median<const N: usize>(mut values: [f64; N]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[N / 2]
}
