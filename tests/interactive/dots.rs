//! Reads text back from pixels, by matching them with the font's source.

use std::collections::HashMap;

const CELL: (usize, usize) = (7, 12);
const GLYPH: (usize, usize) = (5, 9);
const BORDER: usize = 8;
const COLUMNS: usize = 64;

pub const fn size(rows: usize) -> (usize, usize) {
    (COLUMNS * CELL.0 + 2 * BORDER, rows * CELL.1 + 2 * BORDER)
}

fn pattern(is_set: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    let dots = 0..GLYPH.0 * GLYPH.1;
    dots.map(|at| is_set(at % GLYPH.0, at / GLYPH.0)).collect()
}

fn font() -> HashMap<Vec<bool>, char> {
    let lines = include_str!("../../crates/ui/src/picture/font.txt").lines();
    let rows: Vec<_> = lines.filter(|line| line.starts_with(['.', '#'])).collect();
    let glyphs = rows.chunks(GLYPH.1).flat_map(|band| {
        let lefts = (0..band[0].len()).step_by(GLYPH.0 + 1);
        lefts.map(|left| pattern(|x, y| band[y].as_bytes()[left + x] == b'#'))
    });
    glyphs.zip(' '..).collect()
}

/// `green` gives that colour's level at a dot. An inverse blank, such as the cursor, reads as `█`.
pub fn read(rows: usize, green: impl Fn(usize, usize) -> u8) -> String {
    let font = font();
    let cell = |column: usize, row: usize| {
        let is_lit = |x, y| green(BORDER + column * CELL.0 + x, BORDER + row * CELL.1 + y) > 0x40;
        let inverse = is_lit(0, 0);
        match font.get(&pattern(|x, y| is_lit(x + 1, y + 2) != inverse)) {
            Some(' ') if inverse => '█',
            found => *found.unwrap_or(&char::REPLACEMENT_CHARACTER),
        }
    };
    let line = |row| (0..COLUMNS).map(|column| cell(column, row)).collect();
    (0..rows).map(line).collect::<Vec<String>>().join("\n")
}

pub fn read_png(path: &std::path::Path) -> String {
    let file = std::io::Cursor::new(std::fs::read(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let scale = frame.width as usize / size(0).0;
    let rows = (frame.height as usize / scale - 2 * BORDER) / CELL.1;
    read(rows, |x, y| pixels[(y * frame.line_size + x * 3) * scale + 1])
}
