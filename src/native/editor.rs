//! The M-9097's screen editor. Its keys are those of `firmware/kernel/editor.ipx`.

use super::Engine;
use super::system_page::{INPUT_END, READ_POINTER, READY_FLAG};
use crate::ips::keys::*;
use crate::ips::memory::Memory;
use crate::ips::{COLUMNS, INPUT_OFFSET, INVERSE, SCREEN_LEN};

/// The compiler is at work on the input area, so keys must wait.
pub fn is_busy(memory: &Memory) -> bool {
    memory.byte(READY_FLAG) & 1 == 1
}

fn close_gap(text: &mut [u8], width: usize) {
    let width = width.min(text.len());
    text[..width].fill(b' ');
    text.rotate_left(width);
}

fn open_gap(text: &mut [u8], width: usize) {
    let width = width.min(text.len());
    text.rotate_right(width);
    text[..width].fill(b' ');
}

impl Engine {
    pub fn show_cursor(&self, memory: &mut Memory) {
        memory.set_byte(self.cursor, memory.byte(self.cursor) | INVERSE);
    }

    pub fn press(&mut self, memory: &mut Memory, key: u8) {
        let mut cursor = usize::from(self.cursor) % SCREEN_LEN;
        let line_end = (cursor + 1).next_multiple_of(COLUMNS);
        // No trace is made from the screen, so the watch need not know.
        let screen = &mut memory.contents_mut().bytes[..SCREEN_LEN];
        screen[cursor] &= !INVERSE;
        match key {
            b' '..=b'~' => {
                screen[cursor] = key;
                cursor += 1;
            }
            LEFT => cursor += SCREEN_LEN - 1,
            RIGHT => cursor += 1,
            UP => cursor += SCREEN_LEN - COLUMNS,
            DOWN => cursor += COLUMNS,
            DELETE => close_gap(&mut screen[cursor..line_end], 1),
            INSERT_BLANK => open_gap(&mut screen[cursor..line_end], 1),
            DELETE_LINE => close_gap(&mut screen[cursor..], COLUMNS),
            INSERT_LINE => open_gap(&mut screen[cursor..], COLUMNS),
            CLEAR_REST => {
                screen[cursor..].fill(b' ');
                cursor = 0;
            }
            DISCARD => {
                cursor = INPUT_OFFSET.into();
                screen[cursor..].fill(b' ');
                memory.set_cell(READ_POINTER, INPUT_OFFSET);
            }
            ENTER if cursor > memory.cell(READ_POINTER).into() => {
                memory.set_cell(INPUT_END, cursor as u16 - 1);
                return memory.set_byte(READY_FLAG, 1);
            }
            _ => {}
        }
        self.cursor = (cursor % SCREEN_LEN) as u16;
        self.show_cursor(memory);
    }
}
