//! A picture file, as the square of grey values that a camera sees.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_board::devices::Scene;
use png::{Decoder, Limits, Transformations};
use std::io::Cursor;

const PICTURE: file::Limit = file::Limit {
    kind: "a picture",
    bytes: 64 << 20,
    takes: |format| matches!(format, file::Format::Picture(_) | file::Format::Unmarked),
};
const MOST_PIXELS: u64 = 4096 * 4096;
const SIDE: usize = Scene::SIDE;

/// A PNG of any size, or the camera's own bytes.
pub fn read(file: file::Opened) -> Result<Scene> {
    let (name, bytes) = (file.name.clone(), file.read_whole(PICTURE)?);
    let pixels = match bytes.starts_with(b"\x89PNG") {
        true => of_png(&bytes),
        false if bytes.len() == SIDE * SIDE => Ok(bytes),
        false => Err(format!("this is neither a PNG nor {SIDE} x {SIDE} bytes of grey")),
    };
    pixels.map(|pixels| Scene(pixels.into())).map_err(|cause| Error::malformed(name, cause))
}

/// The largest square in the middle, with each pixel the mean of those that it covers.
fn of_png(bytes: &[u8]) -> std::result::Result<Vec<u8>, String> {
    let damaged = |cause| format!("the PNG is damaged: {cause}");
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits::default());
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (width, height) = reader.info().size();
    if u64::from(width) * u64::from(height) > MOST_PIXELS {
        return Err(format!("{width} x {height} pixels are too many; scale it to {SIDE} x {SIDE}"));
    }
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let channels = reader.next_frame(&mut samples).map_err(damaged)?.color_type.samples();
    let (width, height) = (width as usize, height as usize);
    let grey = |x: usize, y: usize| match samples[(y * width + x) * channels..][..channels] {
        [red, green, blue, ..] => {
            (77 * usize::from(red) + 150 * usize::from(green) + 29 * usize::from(blue)) / 256
        }
        ref pixel => pixel[0].into(),
    };
    let square = width.min(height);
    let covered = |at: usize, length: usize| {
        let [first, next] = [at, at + 1].map(|at| (length - square) / 2 + at * square / SIDE);
        first..next.max(first + 1)
    };
    let pixel = |index: usize| {
        let (columns, rows) = (covered(index % SIDE, width), covered(index / SIDE, height));
        let sum: usize = rows.clone().flat_map(|y| columns.clone().map(move |x| grey(x, y))).sum();
        (sum / (columns.len() * rows.len())) as u8
    };
    Ok((0..SIDE * SIDE).map(pixel).collect())
}
