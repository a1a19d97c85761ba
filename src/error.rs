//! The one error type: a cause, with the file and place where they are known.

use std::fmt::Display;

/// A file, description or request that cannot be used. The text names the file, place and cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(printable(&cause.to_string()))
    }

    /// `place` is a file's name, with its line and column if they are known.
    pub(crate) fn at(place: impl Display, cause: impl Display) -> Self {
        Self::new(format_args!("{place}: {cause}"))
    }
}

/// Messages quote users' files and guests' memory, which must not steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let visible = |c: char| if c.is_control() && c != '\n' { '?' } else { c };
    text.chars().map(visible).collect()
}

/// `1 block`, `2 blocks`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
