//! Lines of 64 character cells: all that a front end or a screenshot has to draw.

use ipsemu_base::ips::{self, COLUMNS, INVERSE};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    /// What the guest shows, and what the user types.
    Phosphor,
    Label,
    Notice,
    Alarm,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// Always printable ASCII, so that nothing in a grid can steer a terminal.
    character: char,
    pub ink: Ink,
    pub inverse: bool,
}

impl Cell {
    pub const BLANK: Self = Self { character: ' ', ink: Ink::Phosphor, inverse: false };

    pub fn character(self) -> char {
        self.character
    }
}

pub type Row = [Cell; COLUMNS];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    rows: Vec<Row>,
}

impl Grid {
    pub fn new(rows: usize) -> Self {
        Self { rows: vec![[Cell::BLANK; COLUMNS]; rows] }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whatever passes the end of the line is cut off.
    pub fn write(&mut self, row: usize, column: usize, ink: Ink, text: &str) {
        for (cell, character) in self.rows[row].iter_mut().skip(column).zip(text.chars()) {
            cell.ink = ink;
            cell.character = match character {
                ' '..='~' => character,
                _ => '?',
            };
        }
    }

    pub fn invert(&mut self, row: usize, columns: std::ops::Range<usize>) {
        for cell in &mut self.rows[row][columns] {
            cell.inverse = true;
        }
    }

    /// Shows video memory or a block, from the start of `row` on.
    pub fn write_display(&mut self, row: usize, bytes: &[u8]) {
        for (cell, &byte) in self.rows[row..].as_flattened_mut().iter_mut().zip(bytes) {
            *cell = Cell {
                character: ips::glyph(byte),
                ink: Ink::Phosphor,
                inverse: byte & INVERSE != 0,
            };
        }
    }

    pub fn text(&self) -> String {
        let line =
            |row: &Row| String::from_iter(row.map(Cell::character)).trim_end().to_owned() + "\n";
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
