//! The native engines' screen editor. Its keys are those of `firmware/kernel/editor.ipx`.

use super::page::Page;
use ipsemu_base::ips::keys::*;
use ipsemu_base::ips::{COLUMNS, INPUT_OFFSET, INVERSE, SCREEN_LEN};

/// The compiler is at work on the input area, so keys must wait.
pub fn is_busy(memory: &[u8], page: &Page) -> bool {
    memory[usize::from(page.ready_flag)] & 1 == 1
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

pub fn show_cursor(memory: &mut [u8], cursor: u16) {
    memory[usize::from(cursor) % SCREEN_LEN] |= INVERSE;
}

/// Returns the cursor's new place.
pub fn press(memory: &mut [u8], page: &Page, cursor: u16, key: u8) -> u16 {
    let mut cursor = usize::from(cursor) % SCREEN_LEN;
    let line_end = (cursor + 1).next_multiple_of(COLUMNS);
    let has_input = cursor as u32 > page.cell(memory, page.read_pointer);
    let screen = &mut memory[..SCREEN_LEN];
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
            page.set_cell(memory, page.read_pointer, INPUT_OFFSET.into());
        }
        ENTER if has_input => {
            page.set_cell(memory, page.input_end, cursor as u32 - 1);
            memory[usize::from(page.ready_flag)] = 1;
            return cursor as u16;
        }
        _ => {}
    }
    let cursor = (cursor % SCREEN_LEN) as u16;
    show_cursor(memory, cursor);
    cursor
}
