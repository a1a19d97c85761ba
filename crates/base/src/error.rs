//! The one error type: a kind, a cause with its file and place, and perhaps a way out.

use crate::remedy::{Remedy, Wording};
use std::fmt::{self, Display};
use std::io;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// Nothing has the name that was asked for.
    NotFound,
    /// A file or text is damaged, or breaks the rules of its format.
    Malformed,
    /// It is in order, but this machine or this release cannot take it.
    Unsupported,
    TooLarge,
    /// The request itself is wrong, or comes at the wrong moment.
    Usage,
    /// The host has failed to read or write.
    Io,
}

/// A file, description or request that cannot be used. A warning has this type too.
///
/// As `Display` it is the place and the cause. Users see it [`worded`](Self::worded).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    pub kind: ErrorKind,
    text: String,
    pub remedy: Option<Remedy>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl ErrorKind {
    /// An error that belongs to no file.
    pub fn because(self, cause: impl Display) -> Error {
        Error::new(self, cause.to_string())
    }

    fn at(self, place: impl Display, cause: impl Display) -> Error {
        self.because(format_args!("{place}: {cause}"))
    }
}

/// Each `place` is a file's name, with its line and column if they are known.
impl Error {
    fn new(kind: ErrorKind, text: String) -> Self {
        Self { kind, text: printable(&text), remedy: None }
    }

    pub fn not_found(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::NotFound.at(place, cause)
    }

    pub fn malformed(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::Malformed.at(place, cause)
    }

    pub fn unsupported(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::Unsupported.at(place, cause)
    }

    pub fn too_large(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::TooLarge.at(place, cause)
    }

    pub fn usage(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::Usage.at(place, cause)
    }

    pub fn io(place: impl Display, cause: impl Display) -> Self {
        ErrorKind::Io.at(place, cause)
    }

    /// The same as `io`, but it tells a missing file from other failures.
    pub fn of_file(place: impl Display, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::not_found(place, cause),
            _ => Self::io(place, cause),
        }
    }

    /// Puts an outer place in front, such as the line that names the faulty file.
    pub fn within(self, place: impl Display) -> Self {
        Self { remedy: self.remedy, ..self.kind.at(place, &self) }
    }

    pub fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    /// The cause, and then the way out in the front end's own words.
    pub fn worded(&self, wording: Wording) -> String {
        self.remedy.map_or(self.text.clone(), |remedy| format!("{self}; {}", wording(remedy)))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

/// Messages quote users' files and guests' memory, which must not steer a terminal.
pub fn printable(text: &str) -> String {
    let visible = |c: char| if c.is_control() && c != '\n' { '?' } else { c };
    text.chars().map(visible).collect()
}

/// `1 block`, `2 blocks`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
