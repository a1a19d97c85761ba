//! Dots for `plotters` to draw on, with the text in our own font.

use super::font;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use std::convert::Infallible;

const PIXELS_PER_DOT: i32 = 2;
pub const CHARACTER_WIDTH: i32 = (font::WIDTH as i32 + 1) * PIXELS_PER_DOT;
/// That of a capital.
const CHARACTER_HEIGHT: i32 = (font::HEIGHT as i32 - 2) * PIXELS_PER_DOT;

type Drawn<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

pub struct Canvas<'a> {
    pub pixels: &'a mut [[u8; 3]],
    pub width: usize,
}

/// The font has only ASCII.
fn spelt(text: &str) -> String {
    let text = text.replace('°', "deg").replace(['µ', 'μ'], "u");
    text.chars().map(|c| if matches!(c, ' '..='~') { c } else { '?' }).collect()
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.width as u32, (self.pixels.len() / self.width) as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        let is_inside = (0..self.width as i32).contains(&x) && y >= 0;
        let index = is_inside.then(|| y as usize * self.width + x as usize);
        if let Some(pixel) = index.and_then(|index| self.pixels.get_mut(index)) {
            for (old, new) in pixel.iter_mut().zip(<[u8; 3]>::from(colour.rgb)) {
                *old = (f64::from(*old) + (f64::from(new) - f64::from(*old)) * colour.alpha) as u8;
            }
        }
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let width = self.estimate_text_size(text, style)?.0 as i32;
        let left = match style.anchor().h_pos {
            HPos::Left => 0,
            HPos::Center => -width / 2,
            HPos::Right => -width,
        };
        let top = match style.anchor().v_pos {
            VPos::Top => 0,
            VPos::Center => -CHARACTER_HEIGHT / 2,
            VPos::Bottom => -CHARACTER_HEIGHT,
        };
        for (index, glyph) in (0..).zip(spelt(text).chars().map(font::glyph)) {
            for y in 0..font::HEIGHT as i32 * PIXELS_PER_DOT {
                for x in 0..font::WIDTH as i32 * PIXELS_PER_DOT {
                    if glyph[(y / PIXELS_PER_DOT) as usize][(x / PIXELS_PER_DOT) as usize] {
                        let along = left + index * CHARACTER_WIDTH + x;
                        let (x, y) = style.transform().transform(along, top + y);
                        self.draw_pixel((at.0 + x, at.1 + y), style.color())?;
                    }
                }
            }
        }
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, _: &S) -> Drawn<(u32, u32)> {
        Ok((spelt(text).len() as u32 * CHARACTER_WIDTH as u32, CHARACTER_HEIGHT as u32))
    }
}
