//! What a stream of bytes sounds like.

use std::fmt;

/// The way that bits become sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    /// Half a bit of 1600 Hz and half a bit of 3200 Hz, in an order that gives its value.
    Cassette,
    /// Differential, then Manchester, then BPSK on an audio carrier.
    Radio,
}

/// What a transmitter makes of the bytes that it is given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Emission {
    #[default]
    Data,
    /// A plain tone: Morse with the key down, or one of RTTY's two.
    Carrier {
        shifted: bool,
    },
    Off,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cassette => "cassette",
            Self::Radio => "radio",
        })
    }
}
