//! The screen editor's control keys.

/// To the start of the input area. The book's editor has no such key.
pub const HOME: u8 = 0x01;
pub const LEFT: u8 = 0x08;
pub const DOWN: u8 = 0x0A;
pub const ENTER: u8 = 0x0D;
pub const INSERT_BLANK: u8 = 0x0E;
pub const DELETE: u8 = 0x0F;
pub const CLEAR_REST: u8 = 0x10;
pub const INSERT_LINE: u8 = 0x11;
pub const DELETE_LINE: u8 = 0x12;
/// Empties the input area and starts it afresh.
pub const DISCARD: u8 = 0x1B;
pub const RIGHT: u8 = 0x1C;
pub const UP: u8 = 0x7F;
