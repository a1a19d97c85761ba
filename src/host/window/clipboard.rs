//! The clipboard's text, in whatever encoding its owner really offers.

use ipsemu_base::{panics, text};
use sdl2::VideoSubsystem;

pub fn text(video: &VideoSubsystem) -> Option<String> {
    let bytes = if video.current_video_driver() == "x11" && !cfg!(target_os = "macos") {
        x11_bytes()
    } else {
        None
    };
    // The binding panics on text that is no UTF-8.
    let from_sdl = || panics::contain(|| video.clipboard().clipboard_text());
    bytes.map(|bytes| text::decode(&bytes)).or_else(|| from_sdl()?.ok())
}

/// `None` too if the clipboard is our own, since SDL cannot answer while this waits.
#[cfg(all(unix, not(target_os = "macos")))]
fn x11_bytes() -> Option<Vec<u8>> {
    let clipboard = x11_clipboard::Clipboard::new().ok()?;
    let (atoms, patience) = (&clipboard.getter.atoms, std::time::Duration::from_millis(500));
    let bytes =
        clipboard.load(atoms.clipboard, atoms.utf8_string, atoms.property, patience).ok()?;
    (!bytes.is_empty()).then_some(bytes)
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn x11_bytes() -> Option<Vec<u8>> {
    None
}
