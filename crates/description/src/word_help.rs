//! What IPS's words and messages mean. The tables of `docs/reference/words.md` are the one source.

use crate::image::Dialect;
use std::sync::LazyLock;

pub struct Gloss {
    pub german: &'static str,
    pub english: &'static str,
    /// A second English name, which the BYTE article uses.
    pub synonym: Option<&'static str>,
    pub effect: &'static str,
    meaning: &'static str,
    /// The heading that it stands under.
    pub topic: &'static str,
}

pub struct ForthWord {
    pub names: Vec<&'static str>,
    pub german: &'static str,
    trap: &'static str,
}

struct Message {
    texts: Vec<&'static str>,
    cause: &'static str,
    way_out: &'static str,
}

/// The rows of every table whose first column has this heading, each with its section's title.
fn rows(heading: &str) -> Vec<(&'static str, Vec<&'static str>)> {
    let (mut rows, mut topic, mut table) = (Vec::new(), "", None);
    for line in ipsemu_docs::WORDS.lines() {
        topic = line.strip_prefix("## ").unwrap_or(topic);
        let cells: Vec<_> = line.split('|').skip(1).map(str::trim).collect();
        match (cells.first(), table) {
            (None, _) => table = None,
            (Some(&first), None) => table = Some(first),
            (Some(&first), Some(own)) if own == heading && first != "---" => {
                rows.push((topic, cells))
            }
            _ => {}
        }
    }
    rows
}

fn quoted(cell: &'static str) -> impl Iterator<Item = &'static str> {
    cell.split('`').skip(1).step_by(2)
}

pub fn glosses() -> &'static [Gloss] {
    static ALL: LazyLock<Vec<Gloss>> = LazyLock::new(|| {
        let gloss = |(topic, cells): (_, Vec<&'static str>)| {
            let german = quoted(cells[0]).next()?;
            let english = quoted(cells[1]).next().unwrap_or(german);
            let synonym = quoted(cells[1]).nth(1);
            Some(Gloss { german, english, synonym, effect: cells[2], meaning: cells[3], topic })
        };
        rows("Word").into_iter().filter_map(gloss).collect()
    });
    &ALL
}

pub fn forth_words() -> &'static [ForthWord] {
    static ALL: LazyLock<Vec<ForthWord>> = LazyLock::new(|| {
        let word = |(_, cells): (_, Vec<&'static str>)| {
            let (names, german) = (quoted(cells[0]).collect(), quoted(cells[1]).next()?);
            Some(ForthWord { names, german, trap: cells[2] })
        };
        rows("Forth").into_iter().filter_map(word).collect()
    });
    &ALL
}

/// The words of a system that `defines` them. Of two words with one name, it has the one whose
/// neighbours in the manual it has too.
pub fn of_system(dialect: Dialect, defines: impl Fn(&str) -> bool) -> Vec<&'static Gloss> {
    let present: Vec<_> =
        glosses().iter().filter(|gloss| defines(&dialect.spell(gloss.german))).collect();
    let company = |gloss: &Gloss| present.iter().filter(|other| other.topic == gloss.topic).count();
    let is_outdone = |gloss: &Gloss| {
        let name = dialect.spell(gloss.german);
        present
            .iter()
            .any(|other| dialect.spell(other.german) == name && company(other) > company(gloss))
    };
    present.iter().copied().filter(|gloss| !is_outdone(gloss)).collect()
}

/// Letter case does not count.
pub fn from_forth(name: &str) -> Option<&'static ForthWord> {
    let is_it = |known: &&str| known.eq_ignore_ascii_case(name);
    forth_words().iter().find(|word| word.names.iter().any(is_it))
}

/// The words of this name in either word set. Letter case does not count.
pub fn look_up(name: &str) -> impl Iterator<Item = &'static Gloss> {
    let is_it = move |known: &str| known.eq_ignore_ascii_case(name);
    glosses().iter().filter(move |gloss| {
        [gloss.german, gloss.english].into_iter().chain(gloss.synonym).any(is_it)
    })
}

/// What one of IPS's messages means, and the way out.
pub fn explain_message(text: &str, dialect: Dialect) -> Option<String> {
    static ALL: LazyLock<Vec<Message>> = LazyLock::new(|| {
        let message = |(_, cells): (_, Vec<&'static str>)| Message {
            texts: quoted(cells[0]).chain(quoted(cells[1])).collect(),
            cause: cells[2],
            way_out: cells[3],
        };
        rows("German").into_iter().map(message).collect()
    });
    let message = ALL.iter().find(|message| message.texts.contains(&text))?;
    Some(prose(&format!("{}. {}.", message.cause, message.way_out), dialect))
}

/// A cell of the manual as plain text, with its IPS words in `dialect`.
fn prose(markdown: &str, dialect: Dialect) -> String {
    let spelt = |word: &str| match glosses().iter().any(|gloss| gloss.german == word) {
        true => dialect.spell(word),
        false => word.to_owned(),
    };
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => without_links(piece),
        _ => piece.split(' ').map(spelt).collect::<Vec<_>>().join(" "),
    };
    markdown.split('`').enumerate().map(piece).collect()
}

fn without_links(text: &str) -> String {
    let link =
        text.split_once("](").and_then(|(before, after)| Some((before, after.split_once(')')?.1)));
    link.map_or(text.to_owned(), |(before, after)| before.replace('[', "") + after)
}

impl Gloss {
    pub fn meaning(&self, dialect: Dialect) -> String {
        prose(self.meaning, dialect)
    }

    pub fn forth_names(&self) -> impl Iterator<Item = &'static str> {
        let own = forth_words().iter().filter(|word| word.german == self.german);
        own.flat_map(|word| word.names.iter().copied())
    }

    pub fn line(&self, dialect: Dialect) -> String {
        format!("{}  ( {} )  {}", dialect.spell(self.german), self.effect, self.meaning(dialect))
    }
}

impl ForthWord {
    pub fn trap(&self, dialect: Dialect) -> Option<String> {
        (!self.trap.is_empty()).then(|| prose(self.trap, dialect) + ".")
    }
}

/// The name among `known` that `typed` is most likely a slip for.
pub fn nearest(typed: &str, known: impl Iterator<Item = String>) -> Option<String> {
    let (typed, most_slips) = (typed.to_uppercase(), if typed.len() > 5 { 2 } else { 1 });
    let scored = known.map(|name| (strsim::osa_distance(&typed, &name.to_uppercase()), name));
    let close =
        scored.filter(|(slips, name)| *slips <= most_slips && name.len().min(typed.len()) > 2);
    close.min_by_key(|found| found.0).map(|found| found.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::english;

    #[test]
    fn the_english_column_is_the_firmwares() {
        for gloss in glosses() {
            assert_eq!(gloss.english, english::from_german(gloss.german).unwrap_or(gloss.german));
            assert!(gloss.effect.contains("--") && !gloss.meaning.is_empty(), "{}", gloss.german);
            assert!(gloss.line(Dialect::English).is_ascii(), "{}", gloss.german);
        }
    }

    #[test]
    fn every_forth_word_leads_to_an_ips_word() {
        assert!(forth_words().len() > 40);
        for word in forth_words() {
            assert!(look_up(word.german).next().is_some(), "{}", word.german);
        }
    }

    #[test]
    fn prose_speaks_the_guests_dialect() {
        let text = explain_message("DUPLICATE NAME !", Dialect::English).unwrap();
        assert!(text.ends_with("with DEL/FROM NAME."), "{text}");
        assert_eq!(prose("In [code](a.md), `JA? x`", Dialect::Cross), "In code, ja? x");
    }
}
