//! The debugger, on the machine that was running.

use super::event::Key;
use super::pager::Pager;
use crate::grid::{Grid, Ink};
use crate::runner::Runner;
use ipsemu_inspect::debugger::{self, Debugger, Services};
use ipsemu_session::operator::{Session, Signals};
use std::time::Duration;

const PROMPT: &str = "(ips)";
/// In emulated seconds.
const LONGEST_RUN: f64 = 3600.0;
/// Nothing reads the keys while a command runs, so it is stopped after this long.
const PATIENCE: Duration = Duration::from_secs(3);

/// It outlives a visit, and so keeps its stops and its text. The running session is swapped into the
/// debugger for each command, because a copy could not reach the guest's files.
pub struct DebugView {
    debugger: Debugger,

    pager: Pager,
}

pub enum DebugReply {
    Nothing,
    Leave,
    /// A command has been carried out on the session, which sent these.
    Ran(Vec<Signals>),
}

impl DebugView {
    pub fn new(session: &Session) -> Self {
        let debugger = Debugger::new(session.clone(), Vec::new(), LONGEST_RUN);
        Self { debugger, pager: Pager::default() }
    }

    /// Takes the machine over where it stands.
    pub fn visit(&mut self, runner: &mut Runner) -> Vec<Signals> {
        let first = self.pager.len();
        std::mem::swap(runner.session, self.debugger.session());
        self.debugger.start_afresh(&runner.fresh);
        self.pager.push(Ink::Notice, "The machine is stopped. Type help for the commands.");
        self.pager.push(Ink::Phosphor, &self.debugger.position().join("\n"));
        self.hand_back(runner.session, first)
    }

    pub fn has_stops(&self) -> bool {
        self.debugger.has_stops()
    }

    /// Runs a frame of the guest with the stops armed. Also returns whether one has ended it.
    pub fn run_frame(&mut self, session: &mut Session) -> (Signals, bool) {
        std::mem::swap(session, self.debugger.session());
        let (signals, stop) = self.debugger.run_frame();
        std::mem::swap(session, self.debugger.session());
        if let Some(lines) = &stop {
            let first = self.pager.len();
            self.pager.push(Ink::Notice, "The machine has come to a stop.");
            self.pager.push(Ink::Phosphor, &lines.join("\n"));
            self.pager.show_from(first);
        }
        (signals, stop.is_some())
    }

    fn hand_back(&mut self, session: &mut Session, first_new_line: usize) -> Vec<Signals> {
        self.pager.show_from(first_new_line);
        std::mem::swap(session, self.debugger.session());
        self.debugger.take_signals()
    }

    pub fn press(&mut self, key: Key, runner: &mut Runner) -> DebugReply {
        if key == Key::Escape && self.pager.typed.text().is_empty() {
            return DebugReply::Leave;
        }
        if self.pager.scroll(key, false) {
            return DebugReply::Nothing;
        }
        let line = self.pager.typed.press(key);
        let repeated = || self.debugger.repeatable().filter(|_| key == Key::Enter);
        let Some(line) = line.or_else(repeated) else {
            return DebugReply::Nothing;
        };
        if debugger::is_quit(&line) {
            return DebugReply::Leave;
        }
        let first = self.pager.len();
        self.pager.push(Ink::Label, &format!("{PROMPT} {line}"));
        let (clock, wording) = (runner.clock, runner.shell.wording());
        let deadline = clock.elapsed() + PATIENCE;
        let should_stop = &|| clock.elapsed() >= deadline;
        std::mem::swap(runner.session, self.debugger.session());
        match self
            .debugger
            .execute(&line, Services { files: runner.shell.files(), wording, should_stop })
        {
            Ok(lines) => lines.iter().for_each(|line| self.pager.push(Ink::Phosphor, line)),
            Err(error) => self.pager.push(Ink::Alarm, &error.worded(wording)),
        }
        DebugReply::Ran(self.hand_back(runner.session, first))
    }

    pub fn draw(&self, grid: &mut Grid) {
        self.pager.draw(grid, PROMPT);
    }
}
