//! Opens a file, a pipe or a zip file's member by its path.

use super::ledger;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, Opened};
use ipsemu_session::zip;
use std::fs::File;
use std::io;
use std::path::Path;

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A device, a pipe or a folder. Windows does not admit that its devices exist.
pub fn is_special(path: &Path) -> bool {
    let is_device =
        || ["NUL", "CON"].iter().any(|name| path.as_os_str().eq_ignore_ascii_case(name));
    path.exists() && !path.is_file() || cfg!(windows) && is_device()
}

/// `-` is standard input, and `ARCHIVE.zip/member` a member. A zip file that holds a single file
/// stands for that file.
pub fn open(path: &Path) -> Result<Opened> {
    zip::unwrapped(open_exactly(path)?)
}

/// The same, but a zip file is itself.
pub fn open_exactly(path: &Path) -> Result<Opened> {
    if path == Path::new("-") {
        ledger::note_pipe();
        return Opened::of_pipe("stdin", io::stdin());
    }
    let container = path.ancestors().skip(1).find(|folder| folder.is_file());
    if let (Some(container), false) = (container, path.exists()) {
        let parts = path.strip_prefix(container).unwrap_or(path).iter();
        let parts = parts.map(|part| part.to_string_lossy().into_owned());
        return zip::member(open_exactly(container)?, parts, &path.display().to_string());
    }
    let mut opened = open_to_update(path)?;
    // A damaged recording must not pass for blocks.
    if opened.format == Format::Unmarked && has_extension(path, "wav") {
        opened.format = Format::Sound("WAV");
    }
    ledger::note_input(path, opened.format)?;
    Ok(opened)
}

/// `None` unless `path` is a pipe or a device. Its first bytes are read until they are `enough`.
pub fn open_if_pipe(path: &Path, enough: fn(&[u8]) -> bool) -> Result<Option<Opened>> {
    let name = path.display().to_string();
    let opened = match path {
        _ if path == Path::new("-") => Opened::of_slow_pipe("stdin", io::stdin(), enough),
        _ if is_special(path) && !path.is_dir() => {
            let file = File::open(path).map_err(|cause| Error::of_file(&name, cause))?;
            Opened::of_slow_pipe(&name, file, enough)
        }
        _ => return Ok(None),
    };
    ledger::note_pipe();
    opened.map(Some)
}

/// The file does not count as an input, so that the run may replace it.
pub fn open_to_update(path: &Path) -> Result<Opened> {
    let name = path.display().to_string();
    // Windows would only say that access is denied.
    if path.is_dir() {
        return Err(Error::io(name, "Is a directory"));
    }
    let file = File::open(path).map_err(|cause| Error::of_file(&name, cause))?;
    match file.metadata().ok().filter(|found| found.is_file()) {
        Some(found) => Opened::of_seekable(&name, found.len(), file),
        None => {
            ledger::note_pipe();
            Opened::of_pipe(&name, file)
        }
    }
}
