//! How names, numbers and addresses are written, so that IPS reads them as they are meant.

use super::kind::Kind;
use super::token::{Pointer, Token};
use super::{Decompiler, Purpose};
use ipsemu_base::ips::dictionary::name_code;
use ipsemu_session::symbols::{self, NamedWord, Words};
use std::collections::HashMap;

/// Smaller numbers are more likely counts than addresses.
const SMALLEST_ADDRESS: u32 = 0x400;

pub fn stand_ins(words: &Words) -> HashMap<u32, String> {
    let invent = |word: &NamedWord| {
        let code = word.entry?.name;
        let is_known = name_code(&word.name) == code && symbols::is_a_word(&word.name);
        let impossible = || format!("?{:08X}", u32::from_be_bytes(code));
        (!is_known).then(|| (word.code_field, symbols::stand_in(code).unwrap_or_else(impossible)))
    };
    words.iter().filter_map(invent).collect()
}

impl Decompiler<'_> {
    pub fn name<'w>(&'w self, word: &'w NamedWord) -> &'w str {
        self.stand_ins.get(&word.code_field).unwrap_or(&word.name)
    }

    /// Words of IPS, given in German.
    pub(super) fn spelt(&self, german: &str) -> Token {
        let spell = |word: &str| match word.parse::<u8>() {
            Ok(_) => word.to_owned(),
            Err(_) => self.dialect.spell(word),
        };
        Token::new(german.split(' ').map(spell).collect::<Vec<_>>().join(" "))
    }

    /// The code field that IPS finds for `name` while it compiles `within`.
    pub(super) fn look_up(&self, name: &str, within: &NamedWord) -> Option<u32> {
        let namesakes = self.namesakes.get(&name_code(name))?;
        namesakes[..namesakes.partition_point(|&at| at <= within.code_field)].last().copied()
    }

    pub(super) fn has(&self, german: &str, within: &NamedWord) -> bool {
        self.look_up(&self.dialect.spell(german), within).is_some()
    }

    /// Whether the source of `within` can call `word` by its name. A system's own source could
    /// name the words that have no header.
    pub(super) fn can_name(&self, word: &NamedWord, within: &NamedWord) -> bool {
        self.purpose == Purpose::Reading
            || word.entry.is_none() && self.is_of_system(within)
            || word.code_field == within.code_field
            || self.look_up(self.name(word), within) == Some(word.code_field)
    }

    pub(super) fn is_oldest_of_its_name(&self, word: &NamedWord) -> bool {
        let oldest = word.entry.and_then(|entry| self.namesakes.get(&entry.name)?.first());
        oldest.is_none_or(|&oldest| oldest == word.code_field)
    }

    pub(super) fn number(&self, cell: u32) -> String {
        match self.guest.signed(cell) {
            small @ -999..=999 => small.to_string(),
            _ => format!("#{cell:04X}"),
        }
    }

    /// The word whose header or body holds `address`.
    fn owner(&self, address: u32) -> Option<&NamedWord> {
        let ahead =
            self.words.containing(address.saturating_add(self.guest.system().cells.header_len()));
        let in_header = ahead.filter(|word| word.entry.is_some_and(|entry| entry.start <= address));
        in_header.or_else(|| self.words.containing(address)).filter(|word| address < self.end(word))
    }

    pub(super) fn pointing(&self, text: String, value: u32) -> Token {
        let within = |word: &NamedWord| {
            (self.name(word).to_owned(), i64::from(value) - i64::from(word.code_field))
        };
        let at_the_end = || (value == self.guest.here()).then(|| (String::new(), 0));
        let place = self.owner(value).map(within).or_else(at_the_end);
        Token { pointer: Some(Pointer { value, place }), ..Token::new(text) }
    }

    /// A cell that may be anything: `' NAME` if it is a word's code field, and else a number.
    pub(super) fn value(&self, cell: u32, within: &NamedWord) -> Token {
        let is_likely = cell >= SMALLEST_ADDRESS && !cell.is_multiple_of(0x100);
        let word = self.words.get(cell).filter(|word| is_likely && self.can_name(word, within));
        let ticked = |word| format!("{} {}", self.dialect.spell("'"), self.name(word));
        self.pointing(word.map_or_else(|| self.number(cell), ticked), cell)
    }

    /// Source that leaves `address` outside a definition, by way of a word's name if it lies in one.
    pub(super) fn address(&self, address: u32, within: &NamedWord) -> Token {
        let is_usable =
            |word: &&NamedWord| address >= word.code_field && self.can_name(word, within);
        match self.owner(address).filter(is_usable) {
            Some(word) => self.inside(word, address),
            None => self.pointing(format!("#{address:04X}"), address),
        }
    }

    pub(super) fn inside(&self, word: &NamedWord, address: u32) -> Token {
        let (name, parameters) = (self.name(word), self.parameters(word));
        let (text, base) = match self.kind(word) {
            Kind::Variable if address >= parameters => (name.to_owned(), parameters),
            _ => (format!("{} {name}", self.dialect.spell("'")), word.code_field),
        };
        let text = match i64::from(address) - i64::from(base) {
            0 => text,
            offset => format!("{text} {offset} {}", self.dialect.spell("+")),
        };
        self.pointing(text, address)
    }
}
