//! Where the entered sources define their words. IPS itself keeps neither names nor source.

use ipsemu_base::ips::COLUMNS;
use ipsemu_base::ips::dictionary::MOST_ENTRIES;
use ipsemu_base::packer::Packer;
use ipsemu_base::source::{Place, Source};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// These take the name of a word that is there already.
const LOOK_A_NAME_UP: [&str; 9] =
    ["'", "?", "EINH", "ICHN", "WEG/AB", "DEL/FROM", "'n", "?n", "weg/ab"];
const MOST_LINES: usize = 8;
const LONGEST_LINE: usize = 2 * COLUMNS;

/// This is a stored form, and may only be added to.
#[derive(Clone, Serialize, Deserialize)]
pub struct Definition {
    pub source: String,
    pub line: u32,
    /// Its first lines, with their comments and one that stands just above.
    pub text: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Definitions(Arc<BTreeMap<String, Definition>>);

fn lines_of(source: &Source) -> Vec<&[char]> {
    match source.in_block_form || source.is_commands {
        true => source.characters().chunks(COLUMNS).collect(),
        false => source.characters().split(|&character| character == '\n').collect(),
    }
}

fn shown(line: &[char]) -> String {
    let plain = |&character: &char| if character.is_control() { ' ' } else { character };
    String::from_iter(line.iter().take(LONGEST_LINE).map(plain)).trim_end().to_owned()
}

impl Definitions {
    pub fn are_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Definition)> {
        self.0.iter().map(|(name, definition)| (name.as_str(), definition))
    }

    /// `packer` has seen the source, and so knows its defining words.
    pub(super) fn note(&mut self, source: &Source, packer: &Packer) {
        let (lines, mut scanner) = (lines_of(source), source.scanner());
        let line_of = |place: Place| match source.is_commands {
            true => place.offset / COLUMNS,
            false => place.line as usize - 1,
        };
        let mut words = std::iter::from_fn(|| {
            let word = scanner.word().ok()??;
            if word.text.chars().eq([packer.quote]) {
                scanner.text(packer.quote, 2 * LONGEST_LINE).ok()?;
            }
            Some(word)
        });
        while let Some(word) = words.next() {
            let takes_a_name = packer.definers.contains(&word.text);
            let Some(name) = takes_a_name.then(|| words.next()).flatten() else { continue };
            if LOOK_A_NAME_UP.contains(&word.text.as_str()) || self.0.len() >= MOST_ENTRIES {
                continue;
            }
            let is_colon = word.text.starts_with(':');
            let end = is_colon.then(|| words.find(|word| matches!(&*word.text, ";" | ";n")));
            let (first, last) = (line_of(word.place), end.flatten().unwrap_or(name.clone()).place);
            let above = first.checked_sub(1).and_then(|line| lines.get(line));
            let above = above.filter(|line| line.first() == Some(&'(')).map(|line| shown(line));
            let is_comment = |line: &String| line.ends_with(')');
            let own = lines.iter().take(line_of(last) + 1).skip(first).map(|line| shown(line));
            let text = above.filter(is_comment).into_iter().chain(own).take(MOST_LINES).collect();
            let definition =
                Definition { source: source.name.clone(), line: first as u32 + 1, text };
            Arc::make_mut(&mut self.0).insert(name.text, definition);
        }
    }
}
