//! What each word costs on each machine.

use super::meter::Spread;
use super::outcome::Outcome;
use serde::Serialize;
use std::collections::HashMap;

/// A definition's cost includes the words that it calls. The tick's cycles are left out.
#[derive(Clone, Serialize)]
pub struct Cost {
    pub word: String,
    pub machine: String,
    pub calls: u64,
    pub least_cycles: u64,
    pub mean_cycles: f64,
    pub greatest_cycles: u64,
    pub least_microseconds: f64,
    pub mean_microseconds: f64,
    pub greatest_microseconds: f64,
}

impl Cost {
    pub(super) fn new(word: String, machine: &str, spread: Spread, hertz: u64) -> Self {
        let mean_cycles = spread.sum as f64 / spread.calls as f64;
        let microseconds = |cycles: f64| cycles * 1e6 / hertz as f64;
        Self {
            word,
            machine: machine.to_owned(),
            calls: spread.calls,
            least_cycles: spread.least,
            mean_cycles,
            greatest_cycles: spread.greatest,
            least_microseconds: microseconds(spread.least as f64),
            mean_microseconds: microseconds(mean_cycles),
            greatest_microseconds: microseconds(spread.greatest as f64),
        }
    }
}

/// Word by word, in the order of their first calls.
pub fn of_all(outcomes: &[Outcome]) -> Vec<Cost> {
    let mut costs: Vec<_> = outcomes.iter().flat_map(|outcome| outcome.costs.clone()).collect();
    let mut ranks = HashMap::new();
    for (rank, cost) in costs.iter().enumerate() {
        ranks.entry(cost.word.clone()).or_insert(rank);
    }
    costs.sort_by_key(|cost| ranks[&cost.word]);
    costs
}
