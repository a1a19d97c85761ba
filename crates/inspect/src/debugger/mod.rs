//! The debugger: one command in, lines of text out.

mod activity;
mod breakpoint;
mod bus_log;
mod calls;
mod commands;
mod condition;
mod culprit;
mod help_text;
mod history;
pub(crate) mod idling;
mod labels;
mod moves;
mod native_accesses;
mod overhead;
mod places;
mod profile;
mod running;
mod source_lines;
mod stepping;
mod stop_commands;
mod stops;
mod traces;
mod watch;

use super::views;
use activity::Activity;
use history::History;
use ipsemu_base::error::Result;
use ipsemu_base::file::Opened;
use ipsemu_base::remedy::Wording;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_session::symbols::{Vocabulary, Words};
use labels::Labels;
use source_lines::Origins;
use stepping::settle;
use stops::Stops;

type Lines = Result<Vec<String>>;

/// What the debugger needs of whoever runs it.
#[derive(Clone, Copy)]
pub struct Services<'a> {
    pub files: &'a dyn UserFiles,
    pub wording: Wording,
    /// Whether the user has had enough of the command under way.
    pub should_stop: &'a dyn Fn() -> bool,
}

pub struct Debugger {
    session: Session,
    vocabulary: Vocabulary,
    labels: Labels,
    stops: Stops,
    activity: Activity,
    history: History,
    origins: Origins,
    /// Emulated seconds that one command may take.
    limit: f64,
    /// What the machine has sent, for whoever records it.
    signals: Vec<Signals>,
    last_move: Option<String>,
}

pub fn is_quit(line: &str) -> bool {
    matches!(line.trim(), "quit" | "q" | "exit")
}

impl Debugger {
    /// `names` are words that the guest may have, beyond the known vocabulary and its input.
    pub fn new(session: Session, names: Vec<String>, limit: f64) -> Self {
        Self {
            vocabulary: Vocabulary::new(&session, names),
            origins: Origins::starting_with(&session),
            session,
            labels: Labels::default(),
            stops: Stops::default(),
            activity: Activity::default(),
            history: History::default(),
            limit,
            signals: Vec::new(),
            last_move: None,
        }
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    /// For a session that has run on elsewhere, or been replaced. The stops stay. `start` is how it
    /// began, with its sources still to be entered.
    pub fn start_afresh(&mut self, start: &Session) {
        (self.vocabulary, self.history) = (Vocabulary::new(&self.session, []), History::default());
        self.origins.start_with(start);
        settle(&mut self.session, &mut self.signals);
    }

    /// Reads an assembler's symbol file, and returns how many labels it has.
    pub fn read_labels(&mut self, file: Opened) -> Result<usize> {
        self.labels.read(file, self.session.machine().description().datasheet.address_bits)
    }

    pub fn has_stops(&self) -> bool {
        !self.stops.is_empty()
    }

    pub fn take_signals(&mut self) -> Vec<Signals> {
        std::mem::take(&mut self.signals)
    }

    /// What an empty line repeats: the last command, if that only moved the machine.
    pub fn repeatable(&self) -> Option<String> {
        self.last_move.clone()
    }

    fn words(&self) -> Words {
        self.vocabulary.words(&self.session)
    }

    pub fn position(&self) -> Vec<String> {
        let mut lines = views::position(self.session.guest(), &self.words());
        if let Some((core, line)) = self.session.machine().core().zip(lines.last_mut()) {
            *line = self.labels.annotated(line);
            let place = self.labels.place(core.pc()).map(|place| format!("{place}:"));
            lines.splice(lines.len() - 1..lines.len() - 1, place);
        }
        lines
    }

    /// Runs the boot, so that there is a dictionary to look at.
    pub fn boot(session: &mut Session, limit: f64) -> Vec<String> {
        let deadline = session.machine().seconds() + limit;
        while !session.has_booted()
            && session.fault().is_none()
            && session.machine().seconds() < deadline
        {
            session.advance();
        }
        settle(session, &mut Vec::new());
        session.fault().iter().map(ToString::to_string).collect()
    }
}
