//! IPS only marks most of the words that it refuses. This finds out why, and what to do.

use super::problem::Problem;
use crate::guest::Guest;
use ipsemu_base::ips;
use ipsemu_base::ips::dictionary::{Class, Header, name_code};
use ipsemu_base::remedy::Remedy;
use ipsemu_description::image::Dialect;
use ipsemu_description::{english, firmware, word_help};
use std::collections::BTreeSet;

const ASK_FOR_HELP: [&str; 4] = ["HELP", "WORDS", "VLIST", "HILFE"];
const ASK_TO_LEAVE: [&str; 3] = ["BYE", "QUIT", "EXIT"];

/// Gives a refusal its message, unless IPS wrote one, and its advice. `entered` are names that the
/// input has defined.
pub fn complete(
    guest: &Guest,
    dialect: Dialect,
    entered: &BTreeSet<String>,
    problem: &mut Problem,
) {
    if !problem.message.is_empty() {
        problem.advice = word_help::explain_message(&problem.message, dialect);
        return;
    }
    let search = WordSearch {
        headers: guest.dictionary(),
        dialect,
        entered,
        is_ours_too: guest.cell_len() == 2,
    };
    let word = &problem.word.clone().unwrap_or_default();
    match search.find(word) {
        Some(header) => problem.message = misuse(header.class).to_owned(),
        None => search.explain_unknown(word, problem),
    }
}

fn misuse(class: Class) -> &'static str {
    match class {
        Class::InsideDefinition => "refused; this word belongs inside a definition",
        Class::OutsideDefinition => {
            "refused; this word cannot stand inside a definition, or its arguments are wrong"
        }
        _ => "refused",
    }
}

/// Looks through a guest's dictionary for what a user may have meant.
struct WordSearch<'a> {
    headers: Vec<Header>,
    dialect: Dialect,
    entered: &'a BTreeSet<String>,
    /// The options of the built-in IPS could help, since its cells are as wide.
    is_ours_too: bool,
}

impl WordSearch<'_> {
    fn find(&self, name: &str) -> Option<&Header> {
        let code = name_code(name);
        self.headers.iter().find(|header| header.name == code)
    }

    fn explain_unknown(&self, word: &str, problem: &mut Problem) {
        let (upper, lower) = (word.to_uppercase(), word.to_lowercase());
        let known = |name: &&str| self.find(name).is_some();
        let forth =
            word_help::from_forth(word).filter(|forth| known(&&*self.dialect.spell(forth.german)));
        let cause = if let Some(german) = english::to_german(&upper).filter(known) {
            problem.remedy = self.is_ours_too.then_some(Remedy::UseEnglishWords);
            format!("it is English, and this German system says {german}")
        } else if let Some(english) = english::from_german(&upper).filter(known) {
            format!("it is German, and this English system says {english}")
        } else if let Some(other) =
            [&upper, &lower].into_iter().find(|other| known(&other.as_str()))
        {
            format!("letter case counts, and this system spells it {other}")
        } else if upper != word && ips::number(&upper).is_some() {
            format!("letter case counts, and the number is written {upper}")
        } else if known(&format!("{word}n").as_str()) {
            format!("IPS-X spells it {word}n")
        } else if ips::number(word).is_some() {
            problem.message = "refused; numbers are not accepted in limited input mode".to_owned();
            return;
        } else if word == "CODE" && self.is_ours_too {
            problem.remedy = Some(Remedy::LoadAssembler);
            String::new()
        } else if let Some(forth) = forth {
            problem.advice = forth.trap(self.dialect);
            format!("IPS calls it {}", self.dialect.spell(forth.german))
        } else if ASK_FOR_HELP.contains(&&*upper) {
            problem.remedy = Some(Remedy::LookUpWords);
            String::new()
        } else if let Some(machines) = owners(&upper) {
            format!("it belongs to {machines}")
        } else if ASK_TO_LEAVE.contains(&&*upper) {
            problem.remedy = Some(Remedy::Quit);
            String::new()
        } else {
            problem.advice = self.guess(word);
            String::new()
        };
        problem.message = if cause.is_empty() {
            "unknown word".to_owned()
        } else {
            format!("unknown word; {cause}")
        };
    }

    fn guess(&self, word: &str) -> Option<String> {
        let system = word_help::glosses().iter().map(|gloss| self.dialect.spell(gloss.german));
        let names = self.entered.iter().cloned().chain(system);
        let near = word_help::nearest(word, names.filter(|name| self.find(name).is_some()));
        let glued = word.len() > 1 && (word.starts_with([':', '"']) || word.ends_with([';', '"']));
        match near {
            _ if glued => Some("Every word needs a blank on each side.".to_owned()),
            near => near.map(|name| format!("Did you mean {name}?")),
        }
    }
}

/// The machines whose built-in IPS has a word that this system lacks.
fn owners(name: &str) -> Option<String> {
    let (machines, all) = firmware::machines_with(word_help::look_up(name).next()?.german);
    match all {
        true => Some("the built-in IPS, and this system lacks it".to_owned()),
        false => {
            (!machines.is_empty()).then(|| format!("the built-in IPS of {}", machines.join(", ")))
        }
    }
}
