//! The input that waits to be entered.

use super::problem::Problem;
use super::steps::Step;
use crate::machine::Machine;
use ipsemu_base::packer::{Entry, Packer};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::GuestFiles;
use std::collections::VecDeque;

/// More than this means that files read each other without end.
const MOST_SCRIPT_ENTRIES: usize = 20_000;
const HANDLE_THE_TAPE: [&str; 5] = ["LESEN", "READ", "$LOAD", "TEXTLESEN", "TEXTREAD"];

#[derive(Clone)]
pub struct Backlog {
    pub packer: Packer,
    /// From the files that the guest has opened with `READ`. These go first.
    pub(super) script: VecDeque<Entry>,
    pub(super) waiting: VecDeque<Entry>,
    /// How many of the waiting entries must be typed before the tape is started.
    pub(super) before_tape: usize,
    /// Each with the number of waiting entries between it and the step before.
    pub(super) steps: VecDeque<(usize, Step)>,
    /// The last thing done was to wait for a text, which has come.
    pub(super) has_waited: bool,
}

impl Backlog {
    pub fn new(packer: Packer) -> Self {
        Self {
            packer,
            script: VecDeque::new(),
            waiting: VecDeque::new(),
            before_tape: 0,
            steps: VecDeque::new(),
            has_waited: false,
        }
    }

    pub fn len(&self) -> usize {
        self.script.len() + self.waiting.len() + self.steps.len()
    }

    pub(super) fn add_step(&mut self, step: Step) {
        let counted = self.steps.iter().fold(0, |sum: usize, step| sum.saturating_add(step.0));
        self.steps.push_back((self.waiting.len().saturating_sub(counted), step));
    }

    /// The step that no entry comes before.
    pub(super) fn step_in_turn(&self) -> Option<&Step> {
        self.steps.front().filter(|step| step.0 == 0 && self.script.is_empty()).map(|step| &step.1)
    }

    pub(super) fn leaves_ips(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.1, Step::Start(_)))
    }

    pub fn add(&mut self, entries: Vec<Entry>) {
        for entry in entries {
            let handles_tape = entry.text.split(' ').any(|word| HANDLE_THE_TAPE.contains(&word));
            self.waiting.push_back(entry);
            if handles_tape {
                self.hold_tape();
            }
        }
    }

    pub fn add_first(&mut self, entries: Vec<Entry>) {
        for entry in entries.into_iter().rev() {
            self.waiting.push_front(entry);
            self.before_tape += 1;
            self.steps.front_mut().into_iter().for_each(|step| step.0 = step.0.saturating_add(1));
        }
    }

    /// Keeps the tape back until everything added so far has been typed.
    pub fn hold_tape(&mut self) {
        self.before_tape = self.waiting.len();
    }

    pub fn holds_tape(&self) -> bool {
        self.before_tape > 0
    }

    pub fn next(&mut self) -> Option<Entry> {
        self.script.pop_front().or_else(|| {
            if let Some((entries_before, _)) = self.steps.front_mut() {
                *entries_before = entries_before.checked_sub(1)?;
            }
            self.before_tape = self.before_tape.saturating_sub(1);
            self.has_waited &= self.waiting.is_empty();
            self.waiting.pop_front()
        })
    }

    pub fn clear(&mut self) {
        self.script.clear();
        self.waiting.clear();
        self.steps.clear();
        self.before_tape = 0;
    }

    /// Between two entries: takes a file that the guest has opened, or drops one it has closed.
    pub fn follow_scripts(&mut self, machine: &mut Machine) -> Result<(), Problem> {
        let Some(files) = machine.peripheral_mut::<GuestFiles>() else { return Ok(()) };
        if let Some(script) = files.new_script.take() {
            let entries = Source::from_bytes(&script.name, &script.bytes)
                .and_then(|source| self.packer.pack(&source));
            for entry in entries.map_err(Problem::from)?.into_iter().rev() {
                self.script.push_front(entry);
            }
            if self.script.len() > MOST_SCRIPT_ENTRIES {
                return Err(Problem::new(format!(
                    "{}: files read each other without end",
                    script.name
                )));
            }
        }
        if !files.reading {
            self.script.clear();
        }
        files.reading = !self.script.is_empty();
        Ok(())
    }
}
