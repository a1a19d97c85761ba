//! Stops at a place in the program.

use super::source_lines::{self, Reading};
use super::stops::Scene;
use ipsemu_base::ips::dictionary::{CellReader, Header, NameCode, name_code};
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::Words;
use std::fmt;

/// A word by its header, so that it need not be defined yet.
pub struct WordName {
    name: String,
    code: NameCode,
    /// For a word of our kernel that has no header.
    code_field: Option<u32>,
}

impl WordName {
    pub fn new(name: &str) -> Self {
        Self::with_code(name, name_code(name))
    }

    pub fn with_code(name: &str, code: NameCode) -> Self {
        Self { name: name.to_owned(), code, code_field: None }
    }

    fn is_at(&self, guest: &Guest, code_field: u32) -> bool {
        Some(code_field) == self.code_field
            || Header::at(guest, code_field.wrapping_sub(guest.width().header_len())).name
                == self.code
    }
}

pub enum Place {
    /// The program counter or the pseudo-PC.
    Address(u32),
    /// Just before the word runs.
    Word(WordName),
    /// An address so many bytes from a word's code field.
    InWord(WordName, u32),
    /// The compiler is about to execute the first word of a line that is in no definition.
    Input { file: String, line: u32, is_on_it: bool },
}

pub struct Breakpoint {
    place: Place,
    /// The label or the source line by which the user knows it.
    title: Option<String>,
}

impl Breakpoint {
    pub fn new(place: Place, title: Option<String>) -> Self {
        Self { place, title }
    }

    pub fn arm(&mut self, words: &Words) {
        if let Place::Word(word) | Place::InWord(word, _) = &mut self.place {
            let headless = words.find(&word.name).filter(|found| found.entry.is_none());
            word.code_field = headless.map(|found| found.code_field);
        }
    }

    pub fn is_met(&mut self, Scene { session, words, step, .. }: &Scene) -> bool {
        let guest = session.guest();
        let is_at_word = step.finished_word && session.dialect().is_some();
        // An interrupt comes back to the place that it left, which must count only once.
        let core = guest
            .machine
            .core()
            .filter(|core| core.is_between_instructions() && core.diversion().is_none());
        let mut counters =
            core.map(|core| core.pc()).into_iter().chain(is_at_word.then(|| guest.pseudo_pc()));
        match &mut self.place {
            Place::Address(address) => counters.any(|at| at == *address),
            Place::InWord(word, offset) => {
                counters.any(|at| word.is_at(guest, at.wrapping_sub(*offset)))
            }
            Place::Word(word) => step.finished_word && word.is_at(guest, words.about_to_run(guest)),
            Place::Input { file, line, is_on_it } if is_at_word => {
                let is_wanted = Reading::of(session).is_some_and(|reading| {
                    reading.line == *line && source_lines::is_named(reading.source, file)
                });
                *is_on_it &= is_wanted;
                is_wanted
                    && source_lines::is_executing(guest, words)
                    && !std::mem::replace(is_on_it, true)
            }
            Place::Input { .. } => false,
        }
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let place = match &self.place {
            Place::Word(word) => return write!(f, "break on {}", word.name),
            Place::Address(address) => format!("#{address:04X}"),
            Place::InWord(word, offset) => format!("{}+{offset}", word.name),
            Place::Input { file, line, .. } => format!("{file}:{line}"),
        };
        match &self.title {
            Some(title) => write!(f, "break at {title} ({place})"),
            None => write!(f, "break at {place}"),
        }
    }
}
