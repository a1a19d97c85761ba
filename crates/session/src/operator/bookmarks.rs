//! Where a run's recordings stand, so that a resumed run can go on in the same files.

use serde::{Deserialize, Serialize};

/// This is a stored form, and may only be added to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    /// How much the file holds: bytes of blocks, or of the signal that has been made into sound.
    pub written: usize,
    /// For sound, the modulator's phase, level and sign.
    pub modulator: Option<(u32, f32, f32)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Bookmarks {
    pub tape: Option<Bookmark>,
    pub downlink: Option<Bookmark>,
}

impl Bookmarks {
    pub fn are_none(&self) -> bool {
        *self == Self::default()
    }
}
