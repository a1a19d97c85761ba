//! A run's screens as an animated PNG.

use super::{BORDER, CELL_HEIGHT, PIXELS_PER_DOT_IN_A_FILE, display_grid, pixels, size_of};
use crate::grid::Grid;
use ipsemu_base::display::Display;
use ipsemu_base::error::{ErrorKind, Result};

const PICTURES_PER_SECOND: u16 = 10;
/// Later changes are left out.
pub const MOST_PICTURES: usize = 1200;

#[derive(Default)]
pub struct Animation {
    /// Each display, and for how many looks it stood.
    pictures: Vec<(Display, u16)>,
    /// In emulated seconds.
    last_look: Option<f64>,
    pub is_cut_short: bool,
}

impl Animation {
    /// To be called after every frame.
    pub fn watch(&mut self, seconds: f64, display: impl FnOnce() -> Display) {
        let interval = 0.99 / f64::from(PICTURES_PER_SECOND);
        if self.last_look.is_some_and(|last| (0.0..interval).contains(&(seconds - last))) {
            return;
        }
        self.last_look = Some(seconds);
        let (display, is_full) = (display(), self.pictures.len() == MOST_PICTURES);
        match self.pictures.last_mut() {
            Some((last, looks)) if *last == display => *looks = looks.saturating_add(1),
            _ if is_full => self.is_cut_short = true,
            _ => self.pictures.push((display, 1)),
        }
    }

    /// `last` is the display at the end, which stands for a second.
    pub fn encode(mut self, last: &Display) -> Result<Vec<u8>> {
        self.pictures.push((last.clone(), PICTURES_PER_SECOND));
        self.write().map_err(|cause| ErrorKind::Io.because(cause))
    }

    /// After the first picture, only the rows that have changed are stored.
    fn write(&self) -> std::result::Result<Vec<u8>, png::EncodingError> {
        const SCALE: usize = PIXELS_PER_DOT_IN_A_FILE;
        let sizes = || {
            self.pictures
                .iter()
                .map(|picture| display_grid(&picture.0))
                .map(|grid| (grid.columns(), grid.rows().len()))
        };
        let (columns, rows) =
            sizes().fold((0, 0), |most, size| (size.0.max(most.0), size.1.max(most.1)));
        let grid_of = |display: &Display| display_grid(display).enlarged(columns, rows);
        let last = grid_of(&self.pictures[self.pictures.len() - 1].0);
        let (width, height) = (size_of(&last).0 * SCALE, size_of(&last).1 * SCALE);
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_animated(self.pictures.len() as u32, 0)?;
        // The still picture, for viewers that play no animation. The first is often blank.
        encoder.set_sep_def_img(true)?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels(&last))?;
        let mut before: Option<Grid> = None;
        for (display, looks) in &self.pictures {
            let grid = grid_of(display);
            let lines = before.replace(grid.clone()).map_or(0..height, |before| {
                let changed = grid.rows_unlike(&before);
                (BORDER + changed.start * CELL_HEIGHT) * SCALE
                    ..(BORDER + changed.end * CELL_HEIGHT) * SCALE
            });
            writer.reset_frame_position()?;
            writer.set_frame_dimension(width as u32, lines.len() as u32)?;
            writer.set_frame_position(0, lines.start as u32)?;
            writer.set_frame_delay(*looks, PICTURES_PER_SECOND)?;
            writer
                .write_image_data(&pixels(&grid)[3 * width * lines.start..3 * width * lines.end])?;
        }
        writer.finish()?;
        Ok(bytes)
    }
}
