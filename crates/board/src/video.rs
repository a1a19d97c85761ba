//! A screen of characters that is drawn from memory, with any geometry and character set.

use crate::named::{NamedOutputs, OutputBits};
use ipsemu_base::check::CheckResult;
use ipsemu_base::display::{Display, Glyph};
use ipsemu_base::ips::{self, COLUMNS, SCREEN_LEN};
use ipsemu_base::require;
use serde::Deserialize;
use std::collections::BTreeMap;

/// What bit 7 of a character's code does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum HighBit {
    #[default]
    Inverse,
    /// Bits 0 to 5 are then two columns and three rows of blocks.
    Blocks,
    /// It is a part of the code like any other bit.
    Code,
}

/// The fields of `Video` in a machine file. Their defaults give IPS's own screen.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Screen {
    pub columns: u16,
    pub rows: u16,
    /// Bytes from one row to the next, if not `columns`.
    stride: Option<u16>,
    /// Bytes at the start of each row that are not shown.
    margin: u16,
    /// The row of memory that is shown on top. The others follow it and wrap.
    top_row: u16,
    /// From each code on, the characters that differ from ASCII.
    characters: BTreeMap<u8, String>,
    pub high_bit: HighBit,
    /// It is added to `top_row`.
    scroll: Option<OutputBits>,
    /// So many rows at the top are dark.
    dark_rows: Option<OutputBits>,
    /// While it is set, only every second column is shown.
    wide: Option<OutputBits>,
    /// If not, bit 6 reads as 1 when bits 5 and 7 are both 0.
    pub stores_bit_6: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            columns: COLUMNS as u16,
            rows: (SCREEN_LEN / COLUMNS) as u16,
            stride: None,
            margin: 0,
            top_row: 0,
            characters: BTreeMap::new(),
            high_bit: HighBit::Inverse,
            scroll: None,
            dark_rows: None,
            wide: None,
            stores_bit_6: true,
        }
    }
}

impl Screen {
    fn stride(&self) -> u32 {
        self.stride.unwrap_or(self.columns).into()
    }

    pub fn bytes(&self) -> u32 {
        self.stride() * u32::from(self.rows)
    }

    /// Whether IPS can work in it directly, for as long as no output moves the picture.
    pub fn is_plain(&self) -> bool {
        Self { scroll: None, dark_rows: None, wide: None, ..self.clone() } == Self::default()
    }

    pub fn check(&self, outputs: &[String]) -> CheckResult {
        require!(
            (1..=132).contains(&self.columns) && (1..=64).contains(&self.rows),
            "a screen has 1 to 132 columns and 1 to 64 rows"
        );
        require!(
            u32::from(self.margin) + u32::from(self.columns) <= self.stride(),
            "`stride` must be at least `margin` and `columns` together"
        );
        require!(self.top_row < self.rows, "`top_row` counts from 0, and must be less than `rows`");
        require!(
            self.characters
                .iter()
                .all(|(&first, run)| usize::from(first) + run.chars().count() <= 0x100),
            "a run of `characters` goes beyond the code 0xFF"
        );
        [&self.scroll, &self.dark_rows, &self.wide]
            .into_iter()
            .flatten()
            .try_for_each(|bits| bits.check(outputs))
    }

    /// What memory holds after `byte` has been written.
    pub fn stored(&self, byte: u8) -> u8 {
        if self.stores_bit_6 { byte } else { byte & !0x40 | u8::from(byte & 0xA0 == 0) << 6 }
    }

    /// Where a row's first column lies in its memory.
    pub fn row_offset(&self, row: u32) -> u32 {
        (row + u32::from(self.top_row)) % u32::from(self.rows) * self.stride()
            + u32::from(self.margin)
    }

    /// The character that a code shows, if it has one.
    fn character(&self, code: u8) -> Option<char> {
        let mut runs = self.characters.range(..=code).rev();
        let listed = runs.find_map(|(first, run)| run.chars().nth(usize::from(code - first)));
        listed.or(matches!(code, b' '..=b'~').then_some(code.into()))
    }

    /// The code that shows `character`. ASCII's own is preferred.
    pub fn code_of(&self, character: char) -> Option<u8> {
        let last = if self.high_bit == HighBit::Code { 0xFF } else { 0x7F };
        let mut codes = character.is_ascii().then_some(character as u8).into_iter().chain(0..=last);
        codes.find(|&code| self.stored(code) == code && self.character(code) == Some(character))
    }

    fn glyph(&self, byte: u8) -> Glyph {
        let (code, is_inverse) = match (self.high_bit, byte) {
            (HighBit::Blocks, 0x80..) => return Glyph::Blocks(byte & Glyph::ALL_BLOCKS),
            (HighBit::Inverse, 0x80..) => (byte & 0x7F, true),
            _ => (byte, false),
        };
        let unlisted = if code < 0x80 { ips::glyph(code) } else { '.' };
        Glyph::of(self.character(code).unwrap_or(unlisted), is_inverse)
    }

    pub fn display(&self, memory: &[u8], outputs: &NamedOutputs) -> Display {
        let [scroll, dark_rows, wide] = [&self.scroll, &self.dark_rows, &self.wide]
            .map(|bits| bits.as_ref().map_or(0, |bits| outputs.bits(bits) & 0xFF));
        let step = if wide == 0 { 1 } else { 2 };
        let columns = usize::from(self.columns).div_ceil(step);
        let mut cells = vec![Glyph::BLANK; columns * usize::from(self.rows)];
        for (row, cells) in (0..).zip(cells.chunks_mut(columns).skip(dark_rows as usize)) {
            let bytes = memory[self.row_offset(row + scroll) as usize..].iter().step_by(step);
            cells.iter_mut().zip(bytes).for_each(|(cell, &byte)| *cell = self.glyph(byte));
        }
        Display { columns, cells, dots: None }
    }
}
