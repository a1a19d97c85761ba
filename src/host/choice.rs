//! Picks the front end and opens it.

use super::output;
use super::terminal::{self, Terminal};
use ipsemu_base::error::Result;
use ipsemu_ui::Frontend;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Ui {
    Window,
    Terminal,
    Headless,
}

/// Opens the front end that is asked for, or else the best that works. `None` is headless.
pub fn open(wanted: Option<Ui>) -> Result<Option<Box<dyn Frontend>>> {
    if wanted.is_none() && cfg!(feature = "window") && has_display() {
        match open_window() {
            Ok(window) => return Ok(Some(window)),
            Err(error) => output::warn(error),
        }
    }
    match wanted.or(terminal::is_available().then_some(Ui::Terminal)) {
        Some(Ui::Window) => open_window().map(Some),
        Some(Ui::Terminal) => Ok(Some(Box::new(Terminal::open()?))),
        Some(Ui::Headless) | None => Ok(None),
    }
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_own_desktop = cfg!(any(windows, target_os = "macos")) && !is_set("SSH_CONNECTION");
    has_own_desktop || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

#[cfg(feature = "window")]
fn open_window() -> Result<Box<dyn Frontend>> {
    Ok(Box::new(super::window::Window::open()?))
}

#[cfg(not(feature = "window"))]
fn open_window() -> Result<Box<dyn Frontend>> {
    Err(ipsemu_base::error::ErrorKind::Unsupported.because(
        "this build has no window. Use --ui terminal, or install SDL2 (apt install libsdl2-dev, \
        or brew install sdl2) and build again with: cargo install --path . --features window",
    ))
}
