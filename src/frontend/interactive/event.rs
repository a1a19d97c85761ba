//! What a user can do, in the same terms for every front end.

use std::path::PathBuf;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Character(char),
    /// An ASCII control code.
    Control(u8),
    Function(u8),
    Enter,
    Backspace,
    Delete,
    Insert,
    Escape,
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
}

impl Key {
    /// The key that `character` makes together with Ctrl. As in a terminal, 4 and 6 stand in for
    /// `\` and `^`, which many layouts have only behind AltGr or as a dead key.
    pub fn with_control(character: char) -> Option<Self> {
        Some(match character.to_ascii_uppercase() {
            'H' => Self::Backspace,
            'J' | 'M' => Self::Enter,
            '4' => Self::Control(0x1C),
            '6' => Self::Control(0x1E),
            letter @ ('A'..='Z' | '\\' | '^') => Self::Control(letter as u8 & 0x1F),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    Key(Key),
    Paste(String),
    Drop(PathBuf),
    Interrupt,
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    PasteClipboard,
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    Close,
}
