//! What a screen or a terminal shows, whatever hardware draws it.

use crate::ips::{self, COLUMNS, INVERSE};

/// What one cell holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Glyph {
    /// Always printable ASCII.
    Normal(u8),
    Inverse(u8),
    /// Two columns and three rows of blocks: bits 0 to 5, in reading order.
    Blocks(u8),
}

impl Glyph {
    pub const BLANK: Self = Self::Normal(b' ');
    pub const UPPER_BLOCKS: u8 = 0b00_0011;
    pub const LOWER_BLOCKS: u8 = 0b11_0000;
    pub const ALL_BLOCKS: u8 = 0b11_1111;

    /// The nearest that ASCII has to `character`.
    pub fn of(character: char, is_inverse: bool) -> Self {
        let code = match character {
            ' '..='~' => character as u8,
            '█' => return Self::Blocks(if is_inverse { 0 } else { Self::ALL_BLOCKS }),
            '↑' => b'^',
            '↓' => b'v',
            '←' => b'<',
            '→' => b'>',
            _ => b'.',
        };
        if is_inverse { Self::Inverse(code) } else { Self::Normal(code) }
    }

    pub fn character(self) -> char {
        match self {
            Self::Normal(code) | Self::Inverse(code) => code.into(),
            Self::Blocks(0) => ' ',
            Self::Blocks(_) => '#',
        }
    }
}

/// A picture in one colour.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Dots {
    pub width: usize,
    /// Line by line.
    pub lit: Vec<bool>,
}

impl Dots {
    pub fn height(&self) -> usize {
        self.lit.len() / self.width.max(1)
    }

    /// The picture in so many cells, each of which has an upper and a lower half.
    pub fn as_blocks(&self, columns: usize, rows: usize) -> Vec<Glyph> {
        let is_lit = |column: usize, half_row: usize| {
            let (x, y) = (column * self.width / columns, half_row * self.height() / (2 * rows));
            u8::from(self.lit.get(y * self.width + x) == Some(&true))
        };
        let cell = |index: usize| {
            let (column, top) = (index % columns, index / columns * 2);
            Glyph::Blocks(
                (is_lit(column, top) * Glyph::UPPER_BLOCKS)
                    | (is_lit(column, top + 1) * Glyph::LOWER_BLOCKS),
            )
        };
        (0..columns * rows).map(cell).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Display {
    pub columns: usize,
    /// Row by row.
    pub cells: Vec<Glyph>,
    /// The true picture, if the hardware draws dots. The cells are then only a stand-in.
    pub dots: Option<Dots>,
}

impl Display {
    /// IPS's screen, or a block.
    pub fn of_ips(bytes: &[u8]) -> Self {
        let cell = |&byte: &u8| Glyph::of(ips::glyph(byte), byte & INVERSE != 0);
        Self { columns: COLUMNS, cells: bytes.iter().map(cell).collect(), dots: None }
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, Glyph> {
        self.cells.chunks(self.columns)
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |row: &[Glyph]| String::from_iter(row.iter().map(|cell| cell.character()));
        self.rows().map(|row| line(row).trim_end().to_owned()).collect()
    }

    /// Whether it has `text`, within a row or running on into the next.
    pub fn shows(&self, text: &str) -> bool {
        String::from_iter(self.cells.iter().map(|cell| cell.character())).contains(text)
    }
}
