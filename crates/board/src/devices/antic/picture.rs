//! The picture that ANTIC would draw from memory as it is now, in one colour.

use super::list::Walk;
use super::{SHOWN, State};
use crate::AddressSpace;
use ipsemu_base::display::{Display, Dots, Glyph};

/// Dots across a line of the normal width, and for each of its characters.
const NORMAL_WIDTH: usize = 320;
const CELL: usize = 8;
const TEXT_ROWS: usize = 24;
/// The bit of CHACTL that inverts the characters with bit 7.
const INVERT: u8 = 0x02;

/// The font is the program's, so this follows the order of the Atari's own.
fn glyph(code: u8, is_inverse: bool) -> Glyph {
    let character = match code & 0x7F {
        code @ ..0x40 => char::from(code + b' '),
        code @ (0x61..=0x7A | 0x7C) => code.into(),
        _ => '.',
    };
    Glyph::of(character, is_inverse)
}

impl State {
    fn is_inverse(&self, walk: &Walk, code: u8) -> bool {
        walk.mode() <= 3 && code >= 0x80 && self.character_control & INVERT != 0
    }

    /// The bits that one byte of the row shows in the present scan line.
    fn pattern(&self, walk: &Walk, byte: u8, memory: &AddressSpace) -> u8 {
        if !walk.is_text() {
            return byte;
        }
        let glyphs = if walk.mode() >= 6 { 64 } else { 128 };
        let font = u32::from(self.font_page) << 8 & !(glyphs * 8 - 1);
        let line = u32::from(if walk.height == 16 { walk.line / 2 } else { walk.line });
        let bits =
            if line < 8 { memory.byte(font + u32::from(byte) % glyphs * 8 + line) } else { 0 };
        if self.is_inverse(walk, byte) { !bits } else { bits }
    }

    pub(super) fn picture(&self, memory: &AddressSpace) -> Display {
        let width = NORMAL_WIDTH / 5 * [5, 4, 5, 6][usize::from(self.control & 3)];
        let (mut walk, columns) = (Walk::default(), width / CELL);
        let (mut lit, mut cells, mut drawn) = (Vec::new(), Vec::new(), 0);
        walk.list = self.first_instruction;
        for _ in SHOWN {
            walk.step(self.control, memory);
            if walk.bytes == 0 {
                lit.extend(std::iter::repeat_n(false, if drawn > 0 { width } else { 0 }));
                continue;
            }
            let dots_in_byte = width / usize::from(walk.bytes);
            // Where two bits choose a colour, any but the background's is lit.
            let mask = if matches!(walk.mode(), 4 | 5 | 8 | 10 | 13 | 14) { 6 } else { 7 };
            for bits in walk.row(memory).map(|byte| self.pattern(&walk, byte, memory)) {
                lit.extend(
                    (0..dots_in_byte).map(|x| bits << ((x * 8 / dots_in_byte) & mask) >> mask != 0),
                );
            }
            drawn = lit.len();
            if walk.is_text() && walk.line == 0 {
                let code_mask = if walk.mode() >= 6 { 0x3F } else { 0x7F };
                cells.extend(
                    walk.row(memory)
                        .map(|code| glyph(code & code_mask, self.is_inverse(&walk, code))),
                );
                cells.resize(cells.len().next_multiple_of(columns), Glyph::BLANK);
            }
        }
        lit.truncate(drawn);
        let dots = Dots { width, lit };
        if cells.is_empty() {
            cells = dots.as_blocks(columns, TEXT_ROWS);
        }
        cells.resize(cells.len().max(columns * TEXT_ROWS), Glyph::BLANK);
        Display { columns, cells, dots: Some(dots) }
    }
}
