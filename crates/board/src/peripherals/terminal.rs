//! A terminal's screen. It knows the control codes of a teleprinter, and the few ANSI sequences that
//! place the cursor, erase and invert.

use super::Peripheral;
use ipsemu_base::check::CheckResult;
use ipsemu_base::display::Display;
use ipsemu_base::ips::INVERSE;
use ipsemu_base::keyboard::{BACKSPACE, ESCAPE, RETURN};
use ipsemu_base::require;
use serde::de::Error;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const LONGEST_SEQUENCE: usize = 16;
const TAB_WIDTH: usize = 8;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TerminalSize {
    pub columns: u8,
    pub rows: u8,
}

impl TerminalSize {
    pub fn check(self) -> CheckResult {
        require!(
            (16..=132).contains(&self.columns) && (2..=64).contains(&self.rows),
            "a terminal has 16 to 132 columns and 2 to 64 rows"
        );
        Ok(())
    }
}

/// This is a stored form, and may only be added to.
#[derive(Clone, Serialize, Deserialize)]
pub struct Terminal {
    columns: usize,
    /// ASCII, with bit 7 for inverse.
    #[serde(with = "hex")]
    cells: Vec<u8>,
    row: usize,
    /// It is `columns` after a line's last character, and only the next one wraps.
    column: usize,
    is_inverse: bool,
    hides_cursor: bool,
    /// What has followed an Escape so far.
    sequence: Option<String>,
}

impl Peripheral for Terminal {
    fn stored_name(&self) -> &'static str {
        "terminal"
    }

    fn save(&self) -> Value {
        json!(self)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let stored: Self = serde_json::from_value(state)?;
        let is_alike = (stored.columns, stored.cells.len()) == (self.columns, self.cells.len());
        if !is_alike || stored.row >= self.rows() || stored.column > self.columns {
            return Err(Error::custom("its terminal is not the one that it describes"));
        }
        *self = stored;
        Ok(())
    }
}

impl Terminal {
    pub fn new(size: TerminalSize) -> Self {
        let columns = usize::from(size.columns);
        let cells = vec![b' '; columns * usize::from(size.rows)];
        Self {
            columns,
            cells,
            row: 0,
            column: 0,
            is_inverse: false,
            hides_cursor: false,
            sequence: None,
        }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }

    fn cursor(&self) -> usize {
        self.row * self.columns + self.column.min(self.columns - 1)
    }

    pub fn display(&self) -> Display {
        let mut bytes = self.cells.clone();
        if !self.hides_cursor {
            bytes[self.cursor()] ^= INVERSE;
        }
        Display { columns: self.columns, ..Display::of_ips(&bytes) }
    }

    /// Bit 7 is parity, and is dropped.
    pub fn receive(&mut self, byte: u8) {
        match (byte & 0x7F, self.sequence.take()) {
            (ESCAPE, _) => self.sequence = Some(String::new()),
            (code @ b' '..=b'~', Some(sequence)) => self.go_on_with(sequence, code.into()),
            (code @ b' '..=b'~', None) => self.print(code),
            (RETURN, _) => self.column = 0,
            (b'\n', _) => self.line_feed(),
            (BACKSPACE, _) => self.column = self.column.saturating_sub(1),
            (b'\t', _) => self.place(self.row, (self.column + 1).next_multiple_of(TAB_WIDTH)),
            (0x0C, _) => {
                self.cells.fill(b' ');
                self.place(0, 0);
            }
            _ => {}
        }
    }

    fn print(&mut self, code: u8) {
        if self.column == self.columns {
            self.column = 0;
            self.line_feed();
        }
        let at = self.cursor();
        self.cells[at] = if self.is_inverse { code | INVERSE } else { code };
        self.column += 1;
    }

    fn line_feed(&mut self) {
        if self.row + 1 < self.rows() {
            self.row += 1;
        } else {
            self.cells.drain(..self.columns);
            self.cells.extend(std::iter::repeat_n(b' ', self.columns));
        }
    }

    fn place(&mut self, row: usize, column: usize) {
        (self.row, self.column) = (row.min(self.rows() - 1), column.min(self.columns - 1));
    }

    fn go_on_with(&mut self, sequence: String, next: char) {
        match (sequence.strip_prefix('['), next) {
            (Some(parameters), '@'..) => self.obey(parameters, next),
            (Some(_), _) | (None, '[') if sequence.len() < LONGEST_SEQUENCE => {
                self.sequence = Some(format!("{sequence}{next}"));
            }
            _ => {}
        }
    }

    fn obey(&mut self, parameters: &str, command: char) {
        let numbers = Vec::from_iter(
            parameters.split(';').map(|text| usize::from(text.parse().unwrap_or(0u16))),
        );
        let count = |index: usize| numbers.get(index).map_or(1, |&number| number.max(1));
        let (row, column, cursor) = (self.row, self.column, self.cursor());
        let erased = |whole: std::ops::Range<usize>| match numbers[0] {
            0 => cursor..whole.end,
            1 => whole.start..cursor + 1,
            _ => whole,
        };
        match command {
            'A' => self.place(row.saturating_sub(count(0)), column),
            'B' => self.place(row + count(0), column),
            'C' => self.place(row, column + count(0)),
            'D' => self.place(row, column.saturating_sub(count(0))),
            'H' | 'f' => self.place(count(0) - 1, count(1) - 1),
            'J' | 'K' => {
                let line = row * self.columns..(row + 1) * self.columns;
                let range = erased(if command == 'J' { 0..self.cells.len() } else { line });
                self.cells[range].fill(b' ');
            }
            'm' => {
                let last = numbers.iter().rfind(|number| matches!(number, 0 | 7 | 27));
                self.is_inverse = last.map_or(self.is_inverse, |&number| number == 7);
            }
            'h' | 'l' if parameters == "?25" => self.hides_cursor = command == 'l',
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ipsemu_base::display::Glyph;
    use proptest::prelude::*;

    fn after(bytes: &[u8]) -> Display {
        let mut terminal = Terminal::new(TerminalSize { columns: 16, rows: 2 });
        bytes.iter().for_each(|&byte| terminal.receive(byte));
        terminal.display()
    }

    #[test]
    fn it_wraps_late_scrolls_and_obeys_its_sequences() {
        for (text, lines) in [
            ("a\r\nb\r\nc\x08d\te", ["b", "d       e"]),
            ("x\r\n0123456789ABCDEF", ["x", "0123456789ABCDEF"]),
            ("0123456789ABCDEFG", ["0123456789ABCDEF", "G"]),
            ("abc\x1B[2;3Hd\x1B[A\x1B[2D\x1B[K", ["a", "  d"]),
            ("abc\x1B[2J\x1B]x\x07", ["   x", ""]),
        ] {
            assert_eq!(after(text.as_bytes()).lines(), lines, "{text:?}");
        }
        let cells = after(b"\x1B[?25l\x1B[7ma\x1B[mb").cells;
        assert_eq!(cells[..3], [Glyph::Inverse(b'a'), Glyph::Normal(b'b'), Glyph::BLANK]);
    }

    #[test]
    fn whatever_it_is_sent_stays_text() {
        let rng_seed = proptest::test_runner::RngSeed::Fixed(1979);
        let seeded = ProptestConfig { rng_seed, failure_persistence: None, ..Default::default() };
        proptest!(seeded, |(text in "(\x1B\\[[0-9;?]{0,9}[A-Kfhlm]|[\\x00-\\xFF]){0,60}")| {
            let lines = after(text.as_bytes()).lines();
            prop_assert!(lines.len() == 2 && lines.concat().bytes().all(|byte| (b' '..=b'~').contains(&byte)));
        });
    }
}
