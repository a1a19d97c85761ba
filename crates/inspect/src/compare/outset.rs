//! A system as it stands before the input. Whatever it gains from then on is the program's.

use super::addresses::{self, Place};
use ipsemu_base::ips::dictionary::{self, Header};
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::{Vocabulary, Words};
use std::ops::Range;

/// `UHR` has six bytes, and a stopwatch four.
const CLOCKS: [(&str, u32); 5] = [("UHR", 6), ("SU0", 4), ("SU1", 4), ("SU2", 4), ("SU3", 4)];

pub struct Outset {
    pub dialect: Dialect,
    /// Where the program's words begin.
    pub start: u32,
    memory: Vec<u8>,
    pub banner: Option<Vec<u8>>,
    vocabulary: Vocabulary,
    pub system_places: Vec<Place>,
    /// The code field of `$TUE`, by which the compiler executes a word of its input.
    pub execute: Option<u32>,
    link: Option<u32>,
    compile_flag: Option<u32>,

    /// Each with its name in this system.
    pub clocks: Vec<(String, Range<u32>)>,
}

impl Outset {
    /// `None` if no IPS is running.
    pub fn of(session: &Session) -> Option<Self> {
        let (guest, dialect) = (session.guest(), session.dialect()?);
        let vocabulary = Vocabulary::new(session, []);
        let words = vocabulary.words(session);
        let system_places = addresses::of_system(guest, &words, dialect);
        let code_field = |name| Some(words.find(&dialect.spell(name))?.code_field);
        let pushed_by = |name: &str| addresses::pushed_by(&system_places, &dialect.spell(name));
        let clock = |(name, length): (&str, u32)| {
            let start = pushed_by(name).or((name == "UHR").then_some(guest.layout().clock))?;
            Some((dialect.spell(name), start..start.saturating_add(length)))
        };
        let variable = |name| Some(guest.cells_after(words.find_in_any_case(name)?.code_field, 1));
        Some(Self {
            dialect,
            start: guest.here(),
            memory: guest.machine.memory().bottom().to_vec(),
            banner: guest.message_line(),
            execute: code_field("$TUE"),
            link: variable("LINK"),
            compile_flag: variable("COMPILEFLAG"),

            clocks: CLOCKS.into_iter().filter_map(clock).collect(),
            vocabulary,
            system_places,
        })
    }

    pub fn words(&self, session: &Session) -> Words {
        self.vocabulary.words(session)
    }

    pub fn has_changed(&self, guest: &Guest, address: u32) -> bool {
        self.memory.get(address as usize).is_none_or(|&old| old != guest.byte(address))
    }

    pub fn is_in_definition(&self, guest: &Guest) -> bool {
        self.compile_flag.is_some_and(|flag| guest.byte(flag) & 1 == 1)
    }

    pub fn newest_header(&self, guest: &Guest) -> u32 {
        self.link.map_or(0, |link| guest.cell(link))
    }

    /// The program's headers, newest first.
    pub fn headers<'a>(&self, guest: &'a Guest) -> impl Iterator<Item = Header> + 'a {
        let start = self.start;
        dictionary::entries(guest, self.newest_header(guest), 0)
            .take_while(move |header| header.start >= start)
    }

    /// Whether the system may call the program with no input: the address of one of its words has
    /// been stored into the system, as in the chain or in `A-COMPOSER`.
    pub fn is_hooked(&self, guest: &Guest) -> bool {
        let words: Vec<_> = self.headers(guest).map(|header| header.code_field).collect();
        let (now, width) = (guest.machine.memory().bottom(), guest.cell_len() as usize);
        let end = now.len().min(self.start as usize);
        let changed = (0..end).filter(|&at| now[at] != self.memory[at]);
        !words.is_empty()
            && changed
                .flat_map(|at| at.saturating_sub(width - 1)..=at)
                .any(|at| words.contains(&guest.cell(at as u32)))
    }

    /// The program's word that the chain holds, if any.
    pub fn word_in_chain(&self, guest: &Guest) -> Option<u32> {
        let slots = (0..).map(|slot| guest.cells_after(guest.layout().chain, slot));
        let mut cells = slots.take_while(|&slot| guest.is_in_chain(slot)).map(|at| guest.cell(at));
        cells.find(|&cell| self.headers(guest).any(|header| header.code_field == cell))
    }
}
