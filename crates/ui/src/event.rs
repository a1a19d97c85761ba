//! What a user can do, in the same terms for every front end, and what a front end must offer.

use crate::grid::{Grid, Room};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::keyboard;
use ipsemu_base::signal::{Emission, Signal};
use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Character(char),
    /// An ASCII control code.
    Control(u8),
    Function(u8),
    Enter,
    Tab,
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
            'I' => Self::Tab,
            'J' | 'M' => Self::Enter,
            '4' => Self::Control(0x1C),
            '6' => Self::Control(0x1E),
            letter @ ('A'..='Z' | '\\' | '^') => Self::Control(letter as u8 & 0x1F),
            _ => return None,
        })
    }

    /// What it means on a machine's own keyboard.
    pub(crate) fn code(self) -> Option<u8> {
        Some(match self {
            Self::Character(character) => keyboard::key_of(character)?,
            Self::Control(code) => code,
            Self::Enter => keyboard::RETURN,
            Self::Tab => b'\t',
            Self::Backspace => keyboard::BACKSPACE,
            Self::Delete => keyboard::RUBOUT,
            Self::Escape => keyboard::ESCAPE,
            Self::Left => keyboard::LEFT,
            Self::Right => keyboard::RIGHT,
            Self::Up => keyboard::UP,
            Self::Down => keyboard::DOWN,
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    Key(Key),
    Paste(String),
    /// The name of a file.
    Drop(String),
    Interrupt,
    /// Something that the user did could not be done.
    Trouble(Error),

    Copy,

    PasteClipboard,

    Close,
}

pub trait Frontend {
    /// Waits at most so long for an event, and returns all that have come.
    fn events(&mut self, wait: Duration) -> Result<Vec<Event>>;
    fn room(&self) -> Room {
        Room::UNLIMITED
    }
    /// Called after every wait; it should cost little when nothing has changed.
    fn show(&mut self, grid: &Grid) -> Result<()>;
    fn clipboard(&mut self) -> Result<String>;
    fn copy(&mut self, text: &str) -> Result<()>;
    fn switch_full_screen(&mut self) -> Result<()>;
    fn switch_sound(&mut self, on: bool) -> Result<()>;
    fn play(&mut self, signal: Signal, emission: Emission, bytes: &[u8]);
}
