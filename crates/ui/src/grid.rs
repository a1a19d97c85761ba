//! Lines of character cells: all that a front end or a screenshot has to draw.

use crate::picture;
use crate::sketch::Sketch;
use ipsemu_base::display::{Display, Dots, Glyph};
use ipsemu_base::ips::COLUMNS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Ink {
    /// What the guest shows, and what the user types.
    Phosphor,
    Label,
    Notice,
    Alarm,
    /// The earth, in a view of the orbit.
    Earth,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// Always printable ASCII, so that nothing in a grid can steer a terminal.
    character: char,
    pub ink: Ink,
    pub inverse: bool,
    /// Two columns and three rows of blocks, in place of the character.
    pub blocks: u8,
    /// Two columns and four rows of dots, as the bits of a Braille pattern, for a terminal.
    pub braille: u8,
}

impl Cell {
    pub const BLANK: Self =
        Self { character: ' ', ink: Ink::Phosphor, inverse: false, blocks: 0, braille: 0 };

    pub fn character(self) -> char {
        self.character
    }
}

pub type Row = Vec<Cell>;

/// The most cells that a front end can show, and whether it can draw a picture of dots.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    pub columns: usize,
    pub rows: usize,
    pub draws_dots: bool,
}

impl Room {
    pub const UNLIMITED: Self = Self { columns: usize::MAX, rows: usize::MAX, draws_dots: true };
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    rows: Vec<Row>,
    /// A picture, and the number of rows that it covers from the top.
    pub dots: Option<(Dots, usize)>,
    /// A view of the orbit, which lies behind the cells.
    pub sketch: Option<Sketch>,
}

impl Grid {
    pub fn new(rows: usize) -> Self {
        Self::of_size(COLUMNS, rows)
    }

    pub fn of_size(columns: usize, rows: usize) -> Self {
        Self { rows: vec![vec![Cell::BLANK; columns]; rows], dots: None, sketch: None }
    }

    /// A machine's display, in as much of `room` as it needs, but in at least `fewest_rows` of 64 cells.
    /// If it is too tall, the rows that show end with the last that has anything in it.
    pub fn of_display(display: &Display, room: Room, fewest_rows: usize) -> Self {
        let dots = display.dots.clone().filter(|_| room.draws_dots);
        let (columns, rows) =
            dots.as_ref().map_or((display.columns, display.rows().len()), picture::cells_for);
        let mut grid = Self::of_size(
            columns.min(room.columns).max(COLUMNS),
            rows.min(room.rows).max(fewest_rows),
        );
        grid.dots = dots.map(|dots| (dots, grid.rows.len()));
        if grid.dots.is_none() {
            let last =
                display.rows().rposition(|row| row.iter().any(|&glyph| glyph != Glyph::BLANK));
            let hidden = (last.unwrap_or(0) + 1).saturating_sub(grid.rows.len());
            grid.write_glyphs(0, display.rows().skip(hidden));
        }
        grid
    }

    pub fn columns(&self) -> usize {
        self.rows.first().map_or(COLUMNS, Vec::len)
    }

    pub fn add_rows(&mut self, count: usize) {
        self.rows.resize(self.rows.len() + count, vec![Cell::BLANK; self.columns()]);
    }

    pub fn enlarged(mut self, columns: usize, rows: usize) -> Self {
        self.rows.resize(rows, Vec::new());
        self.rows.iter_mut().for_each(|row| row.resize(columns, Cell::BLANK));
        self
    }

    /// From the first row that differs from that of `other` to the last, and at least one.
    pub fn rows_unlike(&self, other: &Self) -> std::ops::Range<usize> {
        let all = || 0..self.rows.len();
        let differs = |row: &usize| {
            self.dots != other.dots
                || self.sketch != other.sketch
                || other.rows.get(*row) != Some(&self.rows[*row])
        };
        all().find(differs).unwrap_or(0)..all().rfind(differs).unwrap_or(0) + 1
    }

    /// Keeps the size.
    pub fn clear(&mut self) {
        *self = Self::of_size(self.columns(), self.rows.len());
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whatever passes the end of the line is cut off.
    pub fn write(&mut self, row: usize, column: usize, ink: Ink, text: &str) {
        for (cell, character) in self.rows[row].iter_mut().skip(column).zip(text.chars()) {
            (cell.ink, cell.braille) = (ink, 0);
            cell.character = match character {
                ' '..='~' => character,
                _ => '?',
            };
        }
    }

    /// Lights one of a cell's eight dots, counted from the grid's corner. The cell takes the ink.
    pub fn plot(&mut self, x: usize, y: usize, ink: Ink) {
        const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        if let Some(cell) = self.rows.get_mut(y / 4).and_then(|row| row.get_mut(x / 2)) {
            let others = if cell.ink == ink { cell.braille } else { 0 };
            *cell =
                Cell { character: '.', ink, braille: others | BITS[y % 4][x % 2], ..Cell::BLANK };
        }
    }

    /// A line across the grid, with a title.
    pub fn rule(&mut self, row: usize, title: &str) {
        let rule = format!("{:-<1$}", format!("-- {title} "), self.columns());
        self.write(row, 0, Ink::Label, &rule);
    }

    pub fn invert(&mut self, row: usize, columns: std::ops::Range<usize>) {
        for cell in &mut self.rows[row][columns] {
            cell.inverse = true;
        }
    }

    /// Shows video memory or a block, from the start of `row` on.
    pub fn write_display(&mut self, row: usize, bytes: &[u8]) {
        self.write_glyphs(row, Display::of_ips(bytes).rows());
    }

    fn write_glyphs<'a>(&mut self, first: usize, rows: impl Iterator<Item = &'a [Glyph]>) {
        for (cell, &glyph) in self.rows[first..]
            .iter_mut()
            .zip(rows)
            .flat_map(|(cells, glyphs)| cells.iter_mut().zip(glyphs))
        {
            let blocks = if let Glyph::Blocks(blocks) = glyph { blocks } else { 0 };
            *cell = Cell {
                character: glyph.character(),
                ink: Ink::Phosphor,
                inverse: matches!(glyph, Glyph::Inverse(_)),
                blocks,
                braille: 0,
            };
        }
    }

    pub fn text(&self) -> String {
        let line = |row: &Row| {
            String::from_iter(row.iter().map(|cell| cell.character)).trim_end().to_owned() + "\n"
        };
        self.rows.iter().map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_at_the_edge_and_holds_no_control_code() {
        let mut grid = Grid::new(2);
        grid.write(0, COLUMNS - 4, Ink::Notice, "\x1B[\u{9B}2J");
        assert_eq!(grid.text().trim(), "?[?2");
    }
}
