//! Why the library could not do what was asked.

use ipsemu_base::error as inner;
use std::fmt;

/// A file, description or request that cannot be used. The text names the file, place and cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(pub(super) inner::Error);

/// What kind of thing is wrong, for a program that has to decide what to do about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No machine, file, register or input has that name.
    NotFound,
    /// A description, image, snapshot, scenario or source is damaged, or breaks its format's rules.
    Malformed,
    /// It is in order, but this machine or this release cannot take it.
    Unsupported,
    /// It passes a limit of size, or does not fit into the machine.
    TooLarge,
    /// An argument is out of range.
    Usage,
    /// A file could not be read.
    Io,
}

impl Error {
    /// The kind of this error. Unlike its text, that stays the same in later releases.
    pub fn kind(&self) -> ErrorKind {
        match self.0.kind {
            inner::ErrorKind::NotFound => ErrorKind::NotFound,
            inner::ErrorKind::Malformed => ErrorKind::Malformed,
            inner::ErrorKind::Unsupported => ErrorKind::Unsupported,
            inner::ErrorKind::TooLarge => ErrorKind::TooLarge,
            inner::ErrorKind::Usage => ErrorKind::Usage,
            inner::ErrorKind::Io => ErrorKind::Io,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
