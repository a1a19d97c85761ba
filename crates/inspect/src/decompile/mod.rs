//! Turns a word back into source: for the debugger to show, or for a listing to compile again.

mod data;
mod kind;
mod machine_code;
mod source;
mod spelling;
mod structure;
mod thread;
pub mod token;

use super::views;
use ipsemu_base::ips::dictionary::NameCode;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::{NamedWord, Words};
use kind::{Kind, Routines};
use machine_code::Mnemonics;
use std::collections::HashMap;
use std::ops::Range;

const LONGEST_ROUTINE: usize = 120;
/// IPS-32 in machine code has a jump table below its memory, for the words that its host serves.
const HOST_TABLE: u32 = 0x200u32.wrapping_neg();

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Reading,
    /// The source must give the same bytes again.
    Compiling,
}

pub struct Decompiler<'a> {
    guest: &'a Guest,
    words: &'a Words,
    dialect: Dialect,
    purpose: Purpose,
    routines: Routines,
    /// `$LL`, below which the words are the system's own.
    system_end: u32,
    /// The code fields of the words that have each name, oldest first.
    namesakes: HashMap<NameCode, Vec<u32>>,
    /// By code field, for the words whose names are lost.
    stand_ins: HashMap<u32, String>,
    mnemonics: Option<Mnemonics>,
}

/// What the debugger shows of a word.
pub fn decompile(guest: &Guest, words: &Words, dialect: Dialect, word: &NamedWord) -> Vec<String> {
    Decompiler::new(guest, words, dialect).describe(word)
}

impl<'a> Decompiler<'a> {
    pub fn new(guest: &'a Guest, words: &'a Words, dialect: Dialect) -> Self {
        let mut namesakes: HashMap<_, Vec<_>> = HashMap::new();
        for entry in words.iter().filter_map(|word| word.entry) {
            namesakes.entry(entry.name).or_default().push(entry.code_field);
        }
        Self {
            guest,
            words,
            dialect,
            purpose: Purpose::Reading,
            routines: Routines::of(guest, words, dialect),
            system_end: words.value_of("$LL", guest).unwrap_or(0),
            namesakes,
            stand_ins: HashMap::new(),
            mnemonics: None,
        }
    }

    pub fn for_listing(guest: &'a Guest, words: &'a Words, dialect: Dialect) -> Self {
        Self {
            purpose: Purpose::Compiling,
            stand_ins: spelling::stand_ins(words),
            mnemonics: Mnemonics::of(guest, dialect),
            ..Self::new(guest, words, dialect)
        }
    }

    pub fn is_of_system(&self, word: &NamedWord) -> bool {
        word.code_field < self.system_end
    }

    fn parameters(&self, word: &NamedWord) -> u32 {
        word.code_field.saturating_add(self.guest.cell_len())
    }

    /// Where the next word starts. A damaged `$H` cannot take it beyond the memory.
    fn end(&self, word: &NamedWord) -> u32 {
        let end = self.words.end_of(word.code_field).unwrap_or(self.guest.here());
        end.min(self.guest.machine.memory().bottom().len() as u32).max(self.parameters(word))
    }

    /// The bytes that hold a constant's, variable's or field's value. `None` if the word is code.
    pub fn data(&self, word: &NamedWord) -> Option<Range<u32>> {
        let (start, end) = (self.parameters(word), self.end(word));
        match self.kind(word) {
            // Where a type's words are definitions, their first cell leads to its action.
            Kind::OfType(_)
                if self.routines.definition == Some(self.guest.cell(word.code_field)) =>
            {
                Some(end.min(start.saturating_add(self.guest.cell_len()))..end)
            }
            Kind::OfType(_) | Kind::Constant | Kind::Variable | Kind::Miscoded { .. } => {
                Some(start..end)
            }
            Kind::Definition | Kind::Primitive | Kind::Code => None,
        }
    }

    pub fn is_constant(&self, word: &NamedWord) -> bool {
        matches!(self.kind(word), Kind::Constant)
    }

    fn describe(&self, word: &NamedWord) -> Vec<String> {
        let (guest, name, parameters) = (self.guest, &word.name, self.parameters(word));
        let (code, first) = (guest.cell(word.code_field), self.number(guest.cell(parameters)));
        let defined =
            |value: &str, definer| format!("{value} {} {name}", self.dialect.spell(definer));
        let length = self.end(word) - parameters;
        let as_data = |is_constant| match length {
            _ if is_constant => defined(&first, "KON"),
            _ if length == guest.cell_len() => defined(&first, "VAR"),
            _ => defined(&length.to_string(), "FELD"),
        };
        match self.kind(word) {
            Kind::OfType(maker) => vec![format!("{name} was made by {}", maker.name)],
            Kind::Definition => {
                views::wrapped(self.definition(word).tokens.into_iter().map(|token| token.text))
            }
            Kind::Constant => vec![as_data(true)],
            Kind::Variable => vec![as_data(false)],
            Kind::Miscoded { is_constant } => {
                vec![as_data(is_constant), self.wrong_code_field(code, is_constant)]
            }
            Kind::Primitive => {
                let computer = if guest.cell_len() == 2 { "M-9097" } else { "M-3205" };
                vec![format!("{name} is primitive #{code:02X} of the {computer}")]
            }
            Kind::Code if guest.cell_len() == 4 && code >= HOST_TABLE => {
                vec![format!("{name} is the host's primitive #{:02X}", (code - HOST_TABLE) / 4)]
            }
            Kind::Code => {
                let limit = self.words.end_of(code).unwrap_or(guest.here());
                let routine = views::disassembly(guest, self.words, code).take(LONGEST_ROUTINE);
                let routine =
                    routine.take_while(|line| line.0 == code || (code..limit).contains(&line.0));
                [format!("CODE {name}")].into_iter().chain(routine.map(|line| line.1)).collect()
            }
        }
    }
}
