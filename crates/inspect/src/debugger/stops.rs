//! Breakpoints and watchpoints.

use super::super::views;
use ipsemu_base::error::counted;
use ipsemu_base::ips::dictionary::{CellReader, Header, NameCode, name_code};
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::Words;
use std::collections::BTreeMap;
use std::fmt;

pub enum Breakpoint {
    /// The program counter or the pseudo-PC.
    Address(u32),
    /// By its header, so that the word need not be defined yet.
    Word {
        name: String,
        code: NameCode,
        code_field: Option<u32>,
    },
    Watch {
        start: u32,
        seen: Vec<u8>,
    },
}

impl Breakpoint {
    pub fn word(name: &str) -> Self {
        Self::Word { name: name.to_owned(), code: name_code(name), code_field: None }
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Address(address) => write!(f, "break at #{address:04X}"),
            Self::Word { name, .. } => write!(f, "break on {name}"),
            Self::Watch { start, seen } => {
                write!(f, "watch {} at #{start:04X}", counted(seen.len(), "byte"))
            }
        }
    }
}

#[derive(Default)]
pub struct Stops {
    by_number: BTreeMap<u64, Breakpoint>,
    last_number: u64,
    /// Whether one of them ended the last run.
    pub was_hit: bool,
}

impl Stops {
    pub fn is_empty(&self) -> bool {
        self.by_number.is_empty()
    }

    pub fn add(&mut self, stop: Breakpoint) -> String {
        self.last_number += 1;
        let line = format!("{}: {stop}", self.last_number);
        self.by_number.insert(self.last_number, stop);
        line
    }

    pub fn remove(&mut self, number: u64) -> bool {
        self.by_number.remove(&number).is_some()
    }

    pub fn clear(&mut self) {
        self.by_number.clear();
    }

    pub fn list(&self) -> Vec<String> {
        self.by_number.iter().map(|(number, stop)| format!("{number}: {stop}")).collect()
    }

    /// Catches up with the machine before a run, which may follow a step back.
    pub fn arm(&mut self, guest: &Guest, words: &Words) {
        self.was_hit = false;
        for stop in self.by_number.values_mut() {
            match stop {
                Breakpoint::Watch { start, seen } => *seen = guest.load(*start, seen.len()),
                Breakpoint::Word { name, code_field, .. } => {
                    *code_field = words
                        .find(name)
                        .filter(|word| word.entry.is_none())
                        .map(|word| word.code_field)
                }
                Breakpoint::Address(_) => {}
            }
        }
    }

    /// The first of them that the last step has met.
    pub fn check(&mut self, guest: &Guest, words: &Words, finished_word: bool) -> Option<String> {
        let is_met = |stop: &Breakpoint| match stop {
            Breakpoint::Address(address) => {
                let at_instruction = guest.machine.is_between_instructions()
                    && guest.machine.core().is_some_and(|core| core.pc() == *address);
                at_instruction || (finished_word && guest.pointers().pseudo_pc == *address)
            }
            Breakpoint::Word { code, code_field, .. } if finished_word => {
                let next = words.about_to_run(guest);
                Some(next) == *code_field
                    || Header::at(guest, next.wrapping_sub(guest.width().header_len())).name
                        == *code
            }
            Breakpoint::Word { .. } => false,
            Breakpoint::Watch { start, seen } => {
                let changed = |(offset, &byte): (usize, &u8)| {
                    guest.byte(start.wrapping_add(offset as u32)) != byte
                };
                guest.machine.is_between_instructions() && seen.iter().enumerate().any(changed)
            }
        };
        let (number, stop) = self.by_number.iter().find(|(_, stop)| is_met(stop))?;
        self.was_hit = true;
        let Breakpoint::Watch { start, seen } = stop else {
            return Some(format!("{number}: {stop}"));
        };
        let hex = |bytes: &[u8]| views::joined(bytes, |byte| format!("{byte:02X}"));
        Some(format!(
            "{number}: {stop}: {} became {}",
            hex(seen),
            hex(&guest.load(*start, seen.len()))
        ))
    }
}
