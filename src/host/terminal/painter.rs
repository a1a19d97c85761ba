//! Turns a grid into the few bytes that bring a terminal up to date.

use crossterm::cursor::MoveTo;
use crossterm::queue;
use crossterm::style::{Attribute, Color, Print, SetAttribute, SetForegroundColor};
use crossterm::terminal::{Clear, ClearType};
use ipsemu_base::ips::COLUMNS;
use ipsemu_ui::ROWS;
use ipsemu_ui::grid::{Cell, Grid, Ink, Room};
use std::io;

/// A serial line or a bare pty reports no size.
const USUAL_SIZE: (u16, u16) = (80, 24);

pub struct Painter {
    /// Columns and rows.
    size: (u16, u16),
    /// `None` until the terminal has been cleared.
    shown: Option<Grid>,
}

impl Painter {
    pub fn new(size: (u16, u16)) -> Self {
        let is_unknown = size.0 == 0 || size.1 == 0;
        Self { size: if is_unknown { USUAL_SIZE } else { size }, shown: None }
    }

    pub fn room(&self) -> Room {
        Room { columns: self.size.0.into(), rows: self.size.1.into(), draws_dots: false }
    }

    pub fn changes(&mut self, grid: &Grid) -> io::Result<Vec<u8>> {
        let (columns, rows) = self.size;
        let fits = usize::from(columns) >= COLUMNS && usize::from(rows) >= ROWS;
        let mut bytes = Vec::new();
        let size = |grid: &Grid| (grid.columns(), grid.rows().len());
        let (width, height) = size(grid);
        let shown = self.shown.replace(grid.clone()).filter(|shown| size(shown) == size(grid));
        if shown.is_none() {
            let plain = SetAttribute(Attribute::Reset);
            queue!(bytes, plain, Clear(ClearType::All), MoveTo(0, 0))?;
        }
        if fits {
            let shown = shown.unwrap_or_else(|| Grid::of_size(width, height));
            let left = columns.saturating_sub(width as u16) / 2;
            let top = u16::from(usize::from(rows) > height);
            for (row, (old, new)) in (top..).zip(shown.rows().iter().zip(grid.rows())) {
                paint_row(&mut bytes, (left, row), old, new)?;
            }
        } else if shown.is_none() {
            let message = format!(
                "Terminal too small: {columns}x{rows}.\r\nipsemu needs {COLUMNS}x{ROWS}.\r\n\
                Enlarge it, or Ctrl-C quits."
            );
            queue!(bytes, Print(message))?;
        }
        Ok(bytes)
    }
}

/// The background is unknown. So the main text keeps the user's own colour, and the others are those
/// middle tones of the 256 that stand out from both black and white.
fn colour(ink: Ink) -> Option<u8> {
    match ink {
        Ink::Phosphor => None,
        Ink::Label => Some(30),
        Ink::Notice => Some(130),
        Ink::Alarm => Some(161),
        Ink::Earth => Some(27),
    }
}

/// Few fonts have blocks in three rows, so the middle row goes to both halves of a quadrant.
fn symbol(cell: Cell) -> char {
    if let Some(dots @ '\u{2801}'..) = char::from_u32(0x2800 + u32::from(cell.braille)) {
        return dots;
    }
    let (upper, middle, lower) = (cell.blocks & 3, cell.blocks >> 2 & 3, cell.blocks >> 4 & 3);
    let quadrants = usize::from(upper | middle | (lower | middle) << 2);
    " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█".chars().nth(quadrants).filter(|_| quadrants != 0).unwrap_or(cell.character())
}

/// Repaints from the first cell that differs to the last.
fn paint_row(
    bytes: &mut Vec<u8>,
    (left, row): (u16, u16),
    old: &[Cell],
    new: &[Cell],
) -> io::Result<()> {
    let differs = |column: &usize| old[*column] != new[*column];
    let (Some(first), Some(last)) = ((0..new.len()).find(differs), (0..new.len()).rfind(differs))
    else {
        return Ok(());
    };
    queue!(bytes, MoveTo(left + first as u16, row))?;
    for run in new[first..=last].chunk_by(|a, b| (a.ink, a.inverse) == (b.ink, b.inverse)) {
        queue!(bytes, SetAttribute(Attribute::Reset))?;
        if let Some(number) = colour(run[0].ink) {
            queue!(bytes, SetForegroundColor(Color::AnsiValue(number)))?;
        }
        if run[0].inverse {
            queue!(bytes, SetAttribute(Attribute::Reverse))?;
        }
        bytes.extend(String::from_iter(run.iter().map(|&cell| symbol(cell))).bytes());
    }
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn every_ink_can_be_read_on_black_and_on_white() {
        for ink in [Ink::Label, Ink::Notice, Ink::Alarm, Ink::Earth] {
            let cube = usize::from(colour(ink).unwrap() - 16);
            let light = |level: usize| {
                let share = [0.0, 95.0, 135.0, 175.0, 215.0, 255.0][level % 6] / 255.0_f64;
                if level.is_multiple_of(6) { 0.0 } else { ((share + 0.055) / 1.055).powf(2.4) }
            };
            // The contrast as WCAG defines it.
            let luminance =
                0.2126 * light(cube / 36) + 0.7152 * light(cube / 6) + 0.0722 * light(cube);
            let contrasts = [1.05 / (luminance + 0.05), (luminance + 0.05) / 0.05];
            assert!(contrasts.iter().all(|&contrast| contrast > 4.0), "{ink:?}: {contrasts:?}");
        }
    }

    #[test]
    fn only_what_has_changed_is_sent() {
        let (mut painter, mut grid) = (Painter::new((80, 24)), Grid::new(ROWS));
        grid.write(2, 0, Ink::Phosphor, "12:00:00");
        painter.changes(&grid).unwrap();
        assert_eq!(painter.changes(&grid).unwrap(), b"");
        grid.write(2, 0, Ink::Phosphor, "12:00:01");
        assert_eq!(painter.changes(&grid).unwrap(), b"\x1B[4;16H\x1B[0m1");
    }
}
