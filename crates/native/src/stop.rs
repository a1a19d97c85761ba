//! Why an engine hands control back.

use std::convert::Infallible;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    OutOfWords,
    /// The word at `code_field` holds an index that the engine leaves to its owner.
    Foreign {
        index: u16,
        code_field: u32,
    },
    /// A primitive would never finish.
    Endless(&'static str),
    Overrun(Overrun),
}

/// The M-3205's addresses do not wrap, so a guest can pass its bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Overrun {
    Memory(u32),
    ReturnStack,
}

impl From<Overrun> for Stop {
    fn from(overrun: Overrun) -> Self {
        Self::Overrun(overrun)
    }
}

impl From<Infallible> for Stop {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
