//! What a key means, on any keyboard: its ASCII code, or one of four codes for the arrows.

pub const BACKSPACE: u8 = 0x08;
pub const RETURN: u8 = 0x0D;
pub const ESCAPE: u8 = 0x1B;
pub const RUBOUT: u8 = 0x7F;
/// The arrows follow the order of a terminal's `ESC [ A` to `ESC [ D`.
pub const UP: u8 = 0x80;
pub const DOWN: u8 = 0x81;
pub const RIGHT: u8 = 0x82;
pub const LEFT: u8 = 0x83;
/// In a machine file's table of keys: a place that has none.
pub const NO_KEY: char = '·';

/// The key that a machine file or a user writes as `character`.
pub fn key_of(character: char) -> Option<u8> {
    let arrow = "↑↓→←".chars().position(|arrow| arrow == character);
    arrow.map(|index| UP + index as u8).or(character.is_ascii().then_some(character as u8))
}
