//! The front end in an SDL2 window.

mod clipboard;
mod input;
mod speaker;

use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::ips::COLUMNS;
use ipsemu_base::panics;
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_ui::grid::Grid;
use ipsemu_ui::picture::{self, BACKGROUND, BORDER, CELL_HEIGHT, Colour};
use ipsemu_ui::{Event, Frontend, ROWS};
use sdl2::event::{Event as SdlEvent, WindowEvent};
use sdl2::pixels::{Color, PixelFormatEnum};
use sdl2::rect::Rect;
use sdl2::render::WindowCanvas;
use sdl2::video::{FullscreenType, WindowPos};
use sdl2::{EventPump, Sdl, VideoSubsystem};
use speaker::Speaker;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::time::Duration;

/// In dots.
type Size = (u32, u32);

/// That of the picture with IPS's own screen.
const USUAL_SIZE: Size =
    (picture::size(COLUMNS, ROWS).0 as u32, picture::size(COLUMNS, ROWS).1 as u32);

type SdlResult<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Window {
    sdl: Sdl,
    /// Never shut down. SDL 2.26 wakes itself over a second X connection, and may lose a race
    /// with the window's end; closing that connection then makes Xlib end the process.
    video: ManuallyDrop<VideoSubsystem>,
    canvas: WindowCanvas,
    /// A software canvas does, so only the rows that change need painting.
    keeps_pixels: bool,
    pump: EventPump,
    speaker: Option<Speaker>,
    /// `None` when the window needs drawing whatever the grid holds.
    shown: Option<Grid>,
    /// That of the picture.
    size: Size,
    /// What we last put on the clipboard.
    copied: Option<String>,
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::io("the window", cause)
}

impl Window {
    pub fn open() -> Result<Self> {
        Self::create().map_err(|cause| {
            ErrorKind::Io.because(format!(
                "SDL2 cannot open a window ({cause}); check the display, or use --ui terminal"
            ))
        })
    }

    fn create() -> SdlResult<Self> {
        sdl2::hint::set("SDL_NO_SIGNAL_HANDLERS", "1");
        sdl2::hint::set("SDL_VIDEO_ALLOW_SCREENSAVER", "1");
        sdl2::hint::set("SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR", "0");
        sdl2::hint::set("SDL_WINDOWS_DPI_SCALING", "1");
        let sdl = sdl2::init()?;
        let video = sdl.video()?;
        let driver = video.current_video_driver();
        // SDL falls back on these by itself, and the user would wait for a window for ever.
        if ["offscreen", "dummy"].contains(&driver) && sdl2::hint::get("SDL_VIDEODRIVER").is_none()
        {
            return Err("no display was found".into());
        }
        let desktop = video.display_bounds(0)?;
        let (scale, (width, height)) = (first_scale(desktop.size(), USUAL_SIZE), USUAL_SIZE);
        let mut window = video
            .window("ipsemu", width * scale, height * scale)
            .position_centered()
            .resizable()
            .allow_highdpi()
            .build()?;
        window.set_minimum_size(width, height)?;
        let mut canvas = window.into_canvas();
        // OpenGL gains nothing for so few frames, and is slow to start on a remote or virtual X.
        let in_software = driver == "x11";
        if in_software {
            sdl2::hint::set("SDL_FRAMEBUFFER_ACCELERATION", "0");
            canvas = canvas.software();
        }
        video.text_input().start();
        Ok(Self {
            canvas: canvas.build()?,
            keeps_pixels: in_software,
            pump: sdl.event_pump()?,
            sdl,
            video: ManuallyDrop::new(video),
            speaker: None,
            shown: None,
            size: USUAL_SIZE,
            copied: None,
        })
    }

    fn poll(&mut self, wait: Duration) -> Vec<Event> {
        let Some(first) = self.pump.wait_event_timeout(wait.as_micros().div_ceil(1000) as u32)
        else {
            return Vec::new();
        };
        let mut events = Vec::new();
        for event in std::iter::once(first).chain(self.pump.poll_iter()) {
            match event {
                SdlEvent::Window {
                    win_event: WindowEvent::Exposed | WindowEvent::SizeChanged(..),
                    ..
                } => self.shown = None,
                _ => events.extend(input::events(event)),
            }
        }
        events
    }

    /// Another machine may have a larger display.
    fn fit(&mut self, size: Size) -> SdlResult<()> {
        (self.size, self.shown) = (size, None);
        let scale = first_scale(self.video.display_bounds(0)?.size(), size);
        let window = self.canvas.window_mut();
        window.set_minimum_size(size.0, size.1)?;
        window.set_size(size.0 * scale, size.1 * scale)?;
        window.set_position(WindowPos::Centered, WindowPos::Centered);
        Ok(())
    }

    fn paint(&mut self, grid: &Grid) -> SdlResult<()> {
        let (width, height) = picture::size_of(grid);
        if self.size != (width as u32, height as u32) {
            self.fit((width as u32, height as u32))?;
        }
        let shown = self.shown.replace(grid.clone());
        let rows = match shown.filter(|_| self.keeps_pixels) {
            Some(shown) => grid.rows_unlike(&shown),
            None => {
                let [red, green, blue] = BACKGROUND;
                self.canvas.set_draw_color(Color::RGB(red, green, blue));
                self.canvas.clear();
                0..grid.rows().len()
            }
        };
        self.paint_rows(grid, rows)?;
        self.canvas.present();
        Ok(())
    }

    fn paint_rows(&mut self, grid: &Grid, rows: Range<usize>) -> SdlResult<()> {
        let (dots, width, top) =
            (picture::draw(grid), self.size.0, BORDER + rows.start * CELL_HEIGHT);
        let lines = &dots[top * width as usize..][..rows.len() * CELL_HEIGHT * width as usize];
        let pixel = |&[red, green, blue]: &Colour| u32::from_be_bytes([0, red, green, blue]);
        let pixels: Vec<_> = lines.iter().map(|dot| pixel(dot).to_ne_bytes()).collect();
        let height = (rows.len() * CELL_HEIGHT) as u32;
        let creator = self.canvas.texture_creator();
        let mut texture = creator.create_texture_static(PixelFormatEnum::RGB888, width, height)?;
        texture.update(None, pixels.as_flattened(), 4 * width as usize)?;
        // On a HiDPI display this is larger than the window's size.
        let output = self.canvas.output_size()?;
        let (mut place, scale) = (placed(output, self.size), scale_within(output, self.size));
        place.offset(0, top as i32 * scale as i32);
        place.set_height(height * scale);
        Ok(self.canvas.copy(&texture, None, place)?)
    }
}

/// The most pixels to a dot that fit. A whole number keeps every stroke equally wide.
fn scale_within((width, height): Size, picture: Size) -> u32 {
    (width / picture.0).min(height / picture.1).max(1)
}

/// X11 counts in pixels however dense they are, so the desktop's size is the guide.
fn first_scale((width, height): Size, picture: Size) -> u32 {
    let comfortable = scale_within((width * 2 / 3, height * 2 / 3), picture);
    comfortable.max(2).min(scale_within((width, height), picture))
}

fn placed((width, height): Size, picture: Size) -> Rect {
    let scale = scale_within((width, height), picture);
    let centre = Rect::new(0, 0, width, height).center();
    Rect::from_center(centre, picture.0 * scale, picture.1 * scale)
}

impl Frontend for Window {
    fn events(&mut self, wait: Duration) -> Result<Vec<Event>> {
        // The binding panics on a dropped file whose name is no UTF-8.
        let lost = || vec![Event::Trouble(failure("SDL2 cannot pass on a name that is no UTF-8"))];
        Ok(panics::contain(|| self.poll(wait)).unwrap_or_else(lost))
    }

    fn show(&mut self, grid: &Grid) -> Result<()> {
        if self.shown.as_ref() != Some(grid) {
            self.paint(grid).map_err(failure)?;
        }
        Ok(())
    }

    fn clipboard(&mut self) -> Result<String> {
        let text = clipboard::text(&self.video, self.copied.as_deref());
        text.filter(|text| !text.is_empty())
            .ok_or_else(|| ErrorKind::Io.because("the clipboard holds no text"))
    }

    fn copy(&mut self, text: &str) -> Result<()> {
        self.copied = Some(text.to_owned());
        self.video.clipboard().set_clipboard_text(text).map_err(failure)
    }

    fn switch_full_screen(&mut self) -> Result<()> {
        let window = self.canvas.window_mut();
        let is_full = window.fullscreen_state() != FullscreenType::Off;
        self.shown = None;
        window
            .set_fullscreen(if is_full { FullscreenType::Off } else { FullscreenType::Desktop })
            .map_err(failure)
    }

    fn switch_sound(&mut self, on: bool) -> Result<()> {
        self.speaker = on.then(|| Speaker::open(&self.sdl)).transpose()?;
        Ok(())
    }

    fn play(&mut self, signal: Signal, emission: Emission, bytes: &[u8]) {
        if let Some(speaker) = &mut self.speaker {
            speaker.play(signal, emission, bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_size_suits_the_desktop() {
        let desktops = [(800, 600), (1366, 768), (1920, 1080), (3840, 2160)];
        assert_eq!(desktops.map(|desktop| first_scale(desktop, USUAL_SIZE)), [1, 2, 2, 5]);
    }

    #[test]
    fn the_picture_is_centred_at_a_whole_scale() {
        let (width, height) = USUAL_SIZE;
        let place = placed((3 * width + 100, 4 * height), USUAL_SIZE);
        assert_eq!(place, Rect::new(50, height as i32 / 2, 3 * width, 3 * height));
    }
}
