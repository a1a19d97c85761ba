//! A whole dictionary as source, and what has changed between two.

mod changes;
mod lines;

pub use changes::Changes;

use crate::decompile::Decompiler;
use crate::decompile::token::Token;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::dictionary::{NameCode, name_code};
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::{NamedWord, Vocabulary};

struct ListedWord {
    name: String,
    code: NameCode,
    /// Where its header starts.
    start: u32,
    is_of_system: bool,
    tokens: Vec<Token>,
    remark: Option<Token>,
    /// The lines around a word whose name is taken.
    permission: Option<[String; 2]>,
}

/// A guest's words in the order of their addresses.
pub struct Listing(Vec<ListedWord>);

impl Listing {
    /// `origin` names the image in an error, and `names` are tried for the words' names.
    pub fn of(origin: &str, session: &Session, names: &[String]) -> Result<Self> {
        let dialect =
            session.dialect().ok_or(Error::unsupported(origin, "this holds no IPS to list"))?;
        let words = Vocabulary::new(session, names.iter().cloned()).words(session);
        if words.iter().all(|word| word.entry.is_none()) {
            let cause = "it has no dictionary: the words that LINK leads to do not include LINK";
            return Err(Error::malformed(origin, cause));
        }
        let decompiler = Decompiler::for_listing(session.guest(), &words, dialect);
        let list = |word: &NamedWord| ListedWord {
            name: decompiler.name(word).to_owned(),
            code: word.entry.map_or_else(|| name_code(&word.name), |entry| entry.name),
            start: word.entry.map_or(word.code_field, |entry| entry.start),
            is_of_system: decompiler.is_of_system(word),
            tokens: decompiler.source(word),
            remark: decompiler.remark(word),
            permission: decompiler.permission(word),
        };
        Ok(Self(words.iter().map(list).collect()))
    }

    /// Drops what precedes the oldest word of this name, and says whether there is one.
    pub fn start_at(&mut self, name: &str) -> bool {
        let find = |name: &str| {
            self.0.iter().position(|word| word.code == name_code(name) || word.name == name)
        };
        let first = find(name).or_else(|| find(&name.to_uppercase()));
        self.0.drain(..first.unwrap_or(0));
        first.is_some()
    }

    pub fn source(&self) -> Vec<String> {
        let (mut source, mut was_long) = (Vec::new(), false);
        for (index, word) in self.0.iter().enumerate() {
            let tokens = [&word.tokens[..], word.remark.as_slice()].concat();
            let lines: Vec<_> = lines::lines(&tokens).iter().map(lines::Line::text).collect();
            let is_long = lines.len() > 1;
            let starts_a_part = index == 0 || self.0[index - 1].is_of_system != word.is_of_system;
            source.extend((index > 0 && (is_long || was_long || starts_a_part)).then(String::new));
            if starts_a_part {
                let whose = if word.is_of_system { "The system's own" } else { "The program's" };
                source.push(format!("( {whose} words, from #{:04X} on )", word.start));
            }
            let lacks_permission = |index| {
                self.0.get(index).is_none_or(|other: &ListedWord| other.permission.is_none())
            };
            let [allow, refuse] =
                word.permission.clone().map_or([None, None], |lines| lines.map(Some));
            source.extend(allow.filter(|_| lacks_permission(index.wrapping_sub(1))));
            source.extend(lines);
            source.extend(refuse.filter(|_| lacks_permission(index + 1)));
            was_long = is_long;
        }
        source
    }
}
