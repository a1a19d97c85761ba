//! Tells the user that a run without a front end is still going, and how to stop it.

use super::output;
use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

const SILENCE_ON_A_TERMINAL: Duration = Duration::from_secs(1);
const SILENCE_ELSEWHERE: Duration = Duration::from_secs(5);
const BETWEEN_UPDATES: Duration = Duration::from_millis(250);
/// Reading the clock takes longer than an idle frame, so it is read only at every so many calls.
const CALLS_BETWEEN_LOOKS: u32 = 4;

pub struct LongRun {
    is_on_terminal: bool,
    /// `None` once a log or a pipe has had its one line.
    due: Cell<Option<Instant>>,
    calls: Cell<u32>,
}

impl LongRun {
    pub fn begin() -> Self {
        let is_on_terminal = io::stderr().is_terminal();
        let silence = if is_on_terminal { SILENCE_ON_A_TERMINAL } else { SILENCE_ELSEWHERE };
        Self { is_on_terminal, due: Cell::new(Some(Instant::now() + silence)), calls: Cell::new(0) }
    }

    /// `state` says how far the run has got.
    pub fn tell(&self, state: impl FnOnce() -> String) {
        let is_time_to_look = self
            .calls
            .replace(self.calls.get().wrapping_add(1))
            .is_multiple_of(CALLS_BETWEEN_LOOKS);
        if !is_time_to_look || self.due.get().is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due.set(self.is_on_terminal.then(|| Instant::now() + BETWEEN_UPDATES));
        match self.is_on_terminal {
            true => output::show_status(&format!("{}; Ctrl-C stops", state())),
            false => output::complain(format!(
                "{}; Ctrl-C stops it, and --limit sets an earlier end",
                state()
            )),
        }
    }

    pub fn tell_time(&self, machine: &str, seconds: f64, limit: f64) {
        self.tell(|| {
            format!("{machine} has run {seconds:.0} of at most {limit:.0} emulated seconds")
        });
    }
}

impl Drop for LongRun {
    fn drop(&mut self) {
        output::show_status("");
    }
}
