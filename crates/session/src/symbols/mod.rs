//! Recovers the names of a guest's words. A header holds only a hash, so this hashes every word
//! that the guest could know, and looks for a match.

mod released;
mod stand_in;

pub use stand_in::{is_a_word, stand_in};

use crate::guest::Guest;
use crate::operator::Session;
use ipsemu_base::ips::dictionary::{Header, NameCode, name_code};
use ipsemu_base::ips::primitives::ABSENT;
use ipsemu_description::firmware;
use ipsemu_description::image::Dialect;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

/// Words of the archived systems that our firmware does not mention.
const ARCHIVED: &str = include_str!("archived.txt");

/// The names that any guest may have. Of two with the same hash, the later one counts.
static KNOWN: LazyLock<HashMap<NameCode, String>> = LazyLock::new(|| {
    let absent = ABSENT.iter().map(|word| word.name);
    let all = firmware::vocabulary().chain(ARCHIVED.split_whitespace()).chain(absent);
    let mut seen = HashSet::new();
    let once_each: Vec<_> = all.rev().filter(|word| seen.insert(*word)).collect();
    // IPS-X has the same words in lower case, with an `n` after those that have no letter.
    let spell = |word: &str| [format!("{word}n"), word.to_lowercase(), word.to_owned()];
    let spare = (0..0x20).map(|index| format!("$funct_{index:02X}"));
    let names = once_each.into_iter().rev().flat_map(spell).chain(spare);
    names.map(|name| (name_code(&name), name)).collect()
});

const MOST_VARIABLE_BYTES: usize = 16;

#[derive(Clone)]
pub struct NamedWord {
    pub code_field: u32,
    /// The name, or the address in angle brackets if it is not known.
    pub name: String,
    /// `None` for a word of our kernel that has no header.
    pub entry: Option<Header>,
}

/// Every name that a session's words might have.
pub struct Vocabulary {
    /// Those that the user has supplied.
    more: HashMap<NameCode, String>,
    headless: BTreeMap<u32, String>,
}

impl Vocabulary {
    pub fn new(session: &Session, more: impl IntoIterator<Item = String>) -> Self {
        let more = more.into_iter().map(|name| (name_code(&name), name)).collect();
        let guest = session.guest();
        let mut headless = released::headless_words(guest);
        if let Some((start, image, symbols)) = firmware::symbols(
            guest.machine.description(),
            session.dialect() == Some(Dialect::English),
        ) {
            // An image may go on beyond its last word, where a program's words then lie.
            let last =
                symbols.last_key_value().and_then(|last| u32::from(*last.0).checked_sub(start));
            let image = last.and_then(|last| image.get(..last as usize)).unwrap_or(&image);
            // What comes before is code, in which a running system changes only a few variables.
            let tail = image.len().saturating_sub(0x200);
            let running = guest.load(start.wrapping_add(tail as u32), image.len() - tail);
            let most = if guest.system().any_wiring { MOST_VARIABLE_BYTES } else { 0 };
            if running.iter().zip(&image[tail..]).filter(|(now, built)| now != built).count()
                <= most
            {
                headless = symbols.into_iter().map(|(at, name)| (at.into(), name)).collect();
            }
        }
        Self { more, headless }
    }

    /// The guest's words as they stand now.
    pub fn words(&self, session: &Session) -> Words {
        let entered: HashMap<_, _> =
            session.entered_names().iter().map(|name| (name_code(name), name)).collect();
        let headless = self.headless.iter().map(|(&code_field, name)| NamedWord {
            code_field,
            name: name.clone(),
            entry: None,
        });
        let listed = session.guest().dictionary().into_iter().map(|entry| {
            let known = || self.more.get(&entry.name).or_else(|| KNOWN.get(&entry.name));
            let name = entered.get(&entry.name).copied().or_else(known);
            let code_field = entry.code_field;
            NamedWord {
                code_field,
                name: name.cloned().unwrap_or_else(|| unnamed(code_field)),
                entry: Some(entry),
            }
        });
        let by_code_field = headless.chain(listed).map(|word| (word.code_field, word)).collect();
        let mut words = Words { by_code_field, execute: None };
        words.execute = words.find_in_any_case("$TUE").map(|word| word.code_field);
        words
    }
}

fn unnamed(code_field: u32) -> String {
    format!("<#{code_field:04X}>")
}

/// A guest's words, by their code fields.
pub struct Words {
    by_code_field: BTreeMap<u32, NamedWord>,
    /// The code field of `$TUE`.
    execute: Option<u32>,
}

impl Words {
    pub fn of(session: &Session) -> Self {
        Vocabulary::new(session, []).words(session)
    }

    pub fn find_in_any_case(&self, name: &str) -> Option<&NamedWord> {
        [name, &name.to_uppercase(), &name.to_lowercase()]
            .into_iter()
            .find_map(|name| self.find(name))
    }

    /// The value of a constant or variable, in IPS-X's spelling too.
    pub fn value_of(&self, name: &str, guest: &Guest) -> Option<u32> {
        Some(guest.cell(guest.cells_after(self.find_in_any_case(name)?.code_field, 1)))
    }

    /// Between two words: the next one, or what `$TUE` will execute in its place.
    pub fn about_to_run(&self, guest: &Guest) -> u32 {
        self.executed(guest.cell(guest.pseudo_pc()), guest.top_of_stack())
    }

    pub fn executed(&self, word: u32, top_of_stack: u32) -> u32 {
        if Some(word) == self.execute { top_of_stack } else { word }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &NamedWord> {
        self.by_code_field.values()
    }

    pub fn get(&self, code_field: u32) -> Option<&NamedWord> {
        self.by_code_field.get(&code_field)
    }

    pub fn name(&self, code_field: u32) -> String {
        self.get(code_field).map_or_else(|| unnamed(code_field), |word| word.name.clone())
    }

    /// The newest word of this name.
    pub fn find(&self, name: &str) -> Option<&NamedWord> {
        let code = name_code(name);
        self.iter()
            .rev()
            .find(|word| word.entry.map_or(word.name == name, |entry| entry.name == code))
    }

    /// The word whose body holds `address`.
    pub fn containing(&self, address: u32) -> Option<&NamedWord> {
        self.by_code_field.range(..=address).next_back().map(|found| found.1)
    }

    /// Where the next word starts, header and all.
    pub fn end_of(&self, code_field: u32) -> Option<u32> {
        let next = self.by_code_field.range(code_field.checked_add(1)?..).next()?.1;
        Some(next.entry.map_or(next.code_field, |entry| entry.start))
    }
}
