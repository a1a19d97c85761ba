//! The keys of a machine's keyboard.

use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::ips::keys;

/// A key of IPS's screen editor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Key {
    /// Any character of ASCII, the control codes included.
    Character(char),
    /// Runs the input, up to the cursor.
    Enter,
    /// Deletes the character to the left of the cursor.
    Backspace,
    /// Deletes the character under the cursor.
    Delete,
    /// Inserts a blank at the cursor.
    Insert,
    /// Empties the input area.
    Escape,
    /// Moves the cursor left.
    Left,
    /// Moves the cursor right.
    Right,
    /// Moves the cursor up.
    Up,
    /// Moves the cursor down.
    Down,
}

impl Key {
    pub(super) fn codes(self) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Character(character) if character.is_ascii() => vec![character as u8],
            Self::Character(other) => {
                let cause =
                    format!("IPS takes only ASCII, so U+{:04X} cannot be typed", u32::from(other));
                return Err(ErrorKind::Usage.because(cause));
            }
            Self::Enter => vec![keys::ENTER],
            Self::Backspace => vec![keys::LEFT, keys::DELETE],
            Self::Delete => vec![keys::DELETE],
            Self::Insert => vec![keys::INSERT_BLANK],
            Self::Escape => vec![keys::DISCARD],
            Self::Left => vec![keys::LEFT],
            Self::Right => vec![keys::RIGHT],
            Self::Up => vec![keys::UP],
            Self::Down => vec![keys::DOWN],
        })
    }
}
