//! The clipboard's text, in whatever encoding its owner really offers.

use ipsemu_base::{panics, text};
use sdl2::VideoSubsystem;

/// `our_copy` is what we last put there.
pub fn text(video: &VideoSubsystem, our_copy: Option<&str>) -> Option<String> {
    // The binding panics on text that is no UTF-8.
    let from_sdl = || panics::contain(|| video.clipboard().clipboard_text())?.ok();
    // While the clipboard is our own, asking X11 would wait for SDL, which waits for us.
    if our_copy.is_some_and(|ours| from_sdl().as_deref() == Some(ours)) {
        return our_copy.map(str::to_owned);
    }
    let bytes = if video.current_video_driver() == "x11" && !cfg!(target_os = "macos") {
        x11_bytes()
    } else {
        None
    };
    bytes.map(|bytes| text::decode(&bytes)).or_else(from_sdl)
}

/// The clipboard's owner is another program, which may be slow to answer on a busy host.
#[cfg(all(unix, not(target_os = "macos")))]
fn x11_bytes() -> Option<Vec<u8>> {
    let clipboard = x11_clipboard::Clipboard::new().ok()?;
    let (atoms, patience) = (&clipboard.getter.atoms, std::time::Duration::from_secs(5));
    let bytes =
        clipboard.load(atoms.clipboard, atoms.utf8_string, atoms.property, patience).ok()?;
    (!bytes.is_empty()).then_some(bytes)
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn x11_bytes() -> Option<Vec<u8>> {
    None
}
