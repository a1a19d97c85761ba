//! A grid as dots, for the window and for PNG files.

pub mod animation;
pub mod axis;
mod canvas;
pub mod cost_chart;
mod font;
pub mod plot;
pub mod scene;

use super::grid::{Cell, Grid, Ink, Room};
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::display::{Display, Dots};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::ips::COLUMNS;

const CELL_WIDTH: usize = 7;
pub const CELL_HEIGHT: usize = 12;
/// Where a glyph starts in its cell, so that an inverse one has an edge all round.
const GLYPH_LEFT: usize = 1;
const GLYPH_TOP: usize = 2;
pub const BORDER: usize = 8;
const PIXELS_PER_DOT_IN_A_FILE: usize = 2;

/// Red, green and blue.
pub type Colour = [u8; 3];
pub const BACKGROUND: Colour = [0x0A, 0x10, 0x0C];

fn colour(ink: Ink) -> Colour {
    match ink {
        Ink::Phosphor => [0x7C, 0xF2, 0x96],
        Ink::Label => [0x8C, 0x9C, 0x92],
        Ink::Notice => [0xF0, 0xC8, 0x64],
        Ink::Alarm => [0xFF, 0x82, 0x6E],
    }
}

/// The width and height in dots of the picture of so many cells.
pub const fn size(columns: usize, rows: usize) -> (usize, usize) {
    (columns * CELL_WIDTH + 2 * BORDER, rows * CELL_HEIGHT + 2 * BORDER)
}

/// The columns and rows that a picture of dots gets. A narrow one has room to be drawn twice as large.
pub(crate) fn cells_for(picture: &Dots) -> (usize, usize) {
    const LARGE: (usize, usize) = (80, 24);
    let can_double = 2 * picture.width <= LARGE.0 * CELL_WIDTH;
    if can_double { LARGE } else { (COLUMNS, picture.height().div_ceil(CELL_HEIGHT)) }
}

pub fn size_of(grid: &Grid) -> (usize, usize) {
    size(grid.columns(), grid.rows().len())
}

/// The dots of the grid and a border, line by line.
pub fn draw(grid: &Grid) -> Vec<Colour> {
    let (width, height) = size_of(grid);
    let mut dots = vec![BACKGROUND; width * height];
    for (row, cells) in grid.rows().iter().enumerate() {
        for (column, &cell) in cells.iter().enumerate() {
            let corner = (BORDER + row * CELL_HEIGHT) * width + BORDER + column * CELL_WIDTH;
            if cell != Cell::BLANK {
                draw_cell(cell, &mut dots[corner..], width);
            }
        }
    }
    if let Some((picture, rows)) = &grid.dots {
        draw_centred(picture, &mut dots[BORDER * width..][..rows * CELL_HEIGHT * width], width);
    }
    dots
}

/// At the largest whole scale that fits.
fn draw_centred(picture: &Dots, area: &mut [Colour], width: usize) {
    let height = area.len() / width;
    let scale = (width / picture.width.max(1)).min(height / picture.height().max(1)).max(1);
    let left = width.saturating_sub(picture.width * scale) / 2;
    let top = height.saturating_sub(picture.height() * scale) / 2;
    for (y, line) in area.chunks_mut(width).skip(top).take(picture.height() * scale).enumerate() {
        for (x, dot) in line[left..].iter_mut().take(picture.width * scale).enumerate() {
            if picture.lit[y / scale * picture.width + x / scale] {
                *dot = colour(Ink::Phosphor);
            }
        }
    }
}

fn draw_cell(cell: Cell, dots: &mut [Colour], width: usize) {
    let glyph = font::glyph(cell.character());
    for (y, line) in dots.chunks_mut(width).take(CELL_HEIGHT).enumerate() {
        let strokes = glyph.get(y.wrapping_sub(GLYPH_TOP));
        for (x, dot) in line[..CELL_WIDTH].iter_mut().enumerate() {
            let in_stroke = strokes.and_then(|row| row.get(x.wrapping_sub(GLYPH_LEFT)));
            let block = y * 3 / CELL_HEIGHT * 2 + x * 2 / CELL_WIDTH;
            let is_lit = if cell.blocks == 0 {
                in_stroke == Some(&true)
            } else {
                cell.blocks >> block & 1 == 1
            };
            if is_lit != cell.inverse {
                *dot = colour(cell.ink);
            }
        }
    }
}

pub fn png(grid: &Grid) -> Result<Vec<u8>> {
    encode(&pixels(grid), size_of(grid).0 * PIXELS_PER_DOT_IN_A_FILE)
}

fn pixels(grid: &Grid) -> Vec<u8> {
    const SCALE: usize = PIXELS_PER_DOT_IN_A_FILE;
    let (width, _) = size_of(grid);
    let mut pixels = Vec::new();
    for line in draw(grid).chunks(width) {
        let widened: Vec<_> = line.iter().flat_map(|&dot| [dot; SCALE]).collect();
        pixels.extend(widened.as_flattened().repeat(SCALE));
    }
    pixels
}

/// A PNG file of pixels that are three bytes each.
pub fn encode(pixels: &[u8], width: usize) -> Result<Vec<u8>> {
    let (mut bytes, height) = (Vec::new(), pixels.len() / 3 / width);
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(|cause| ErrorKind::Io.because(cause))?;
    writer.write_image_data(pixels).map_err(|cause| ErrorKind::Io.because(cause))?;
    writer.finish().map_err(|cause| ErrorKind::Io.because(cause))?;
    Ok(bytes)
}

/// A beacon that has sent nothing gives an empty block.
fn display_grid(display: &Display) -> Grid {
    Grid::of_display(display, Room::UNLIMITED, BLOCK_LEN / COLUMNS)
}

pub fn png_of_display(display: &Display) -> Result<Vec<u8>> {
    png(&display_grid(display))
}

#[cfg(test)]
mod tests {
    use super::*;
    use ipsemu_base::ips::INVERSE;

    #[test]
    fn bit_7_lights_exactly_the_rest_of_the_cell() {
        let lit = |byte| {
            let mut grid = Grid::new(1);
            grid.write_display(0, &[byte]);
            draw(&grid).iter().filter(|&&dot| dot != BACKGROUND).count()
        };
        assert_eq!(lit(b'-'), font::WIDTH);
        assert_eq!(lit(b'-' | INVERSE), CELL_WIDTH * CELL_HEIGHT - font::WIDTH);
    }
}
