//! Why the input stopped, in the user's terms.

use ipsemu_base::error::Error;
use ipsemu_base::ips;
use ipsemu_base::packer::Entry;
use ipsemu_base::remedy::{Remedy, Wording};
use std::fmt;

pub const MESSAGE_LEN: usize = 16;

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// All input was taken.
    Ok,
    /// IPS refused a word or a block. No later input was sent.
    IpsError,
    /// The limit of emulated time passed.
    Timeout,
    /// The guest can make no progress.
    Fault,
}

/// What went wrong in the guest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    /// The cause.
    pub message: String,
    /// The word that IPS refused or was executing.
    pub word: Option<String>,
    /// The name of the input that holds the word.
    pub source: Option<String>,
    /// The word's line in that input, from 1.
    pub line: Option<u32>,
    /// What the message means, or what to do about it.
    pub advice: Option<String>,
    /// A way out that a front end has yet to put into words.
    pub remedy: Option<Remedy>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            word: None,
            source: None,
            line: None,
            advice: None,
            remedy: None,
        }
    }

    /// With the way out in the front end's own words.
    pub fn worded(mut self, wording: Wording) -> Self {
        match self.remedy.take().map(wording) {
            Some(sentence) if sentence.ends_with('.') => self.advice = Some(sentence.to_owned()),
            Some(clause) => self.message += &format!("; {clause}"),
            None => {}
        }
        self
    }

    /// All of it as one text.
    pub fn in_full(&self, wording: Wording) -> String {
        let worded = self.clone().worded(wording);
        let stop = if worded.message.ends_with(['.', '!', '?']) { "" } else { "." };
        let advice = worded.advice.as_ref().map(|advice| format!("{stop} {advice}"));
        ipsemu_base::error::printable(&format!("{worded}{}", advice.unwrap_or_default()))
    }

    /// Places the problem at `offset` in an entry.
    pub fn within(self, entry: &Entry, offset: usize) -> Self {
        let word = word_at(entry.bytes().get(offset..).unwrap_or_default());
        Self { word, source: Some(entry.source.clone()), line: entry.line_at(offset), ..self }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self { remedy: error.remedy, ..Self::new(error.to_string()) }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let place = match (&self.source, self.line) {
            (Some(source), Some(line)) => Some(format!("{source}:{line}")),
            (source, _) => source.clone(),
        };
        let parts: Vec<_> =
            [place, self.word.clone(), Some(self.message.clone())].into_iter().flatten().collect();
        f.write_str(&ipsemu_base::error::printable(&parts.join(": ")))
    }
}

pub fn word_at(text: &[u8]) -> Option<String> {
    ips::as_text(text).split([' ', '(']).next().filter(|word| !word.is_empty()).map(str::to_owned)
}

/// The message that IPS has written into its message line, given that line before and after.
pub fn new_message(before: &[u8], after: &[u8]) -> Option<String> {
    let field = |line: &[u8], start: usize| {
        ips::as_text(line.get(start..start + MESSAGE_LEN).unwrap_or_default())
    };
    // The archived systems put this one message half a line further on.
    let is_message = |&start: &usize| start == 0 || field(after, start).starts_with("STRU");
    let changed = |&start: &usize| field(before, start) != field(after, start);
    let start = [0, 32].into_iter().filter(is_message).find(changed)?;
    Some(field(after, start).trim().to_owned()).filter(|message| !message.is_empty())
}
