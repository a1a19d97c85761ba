//! Writes a whole file under a name that the user has given.

use super::draft::Draft;
use super::kind::FileKind;
use super::ledger;
use super::opening::{has_extension, is_special};
use ipsemu_base::error::{Error, Result};
use std::io::Write;
use std::path::{Path, PathBuf};

const SOUND: [&str; 10] = ["mp3", "flac", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff", "wma"];
const OTHER: [&str; 8] = ["jpg", "jpeg", "gif", "bmp", "svg", "zip", "gz", "pdf"];

/// Replaces `path`, unless it is an input or of another kind. A failure leaves the old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_as(path, bytes, FileKind::of(bytes, bytes.len() as u64))
}

pub fn write_as(path: &Path, bytes: &[u8], kind: FileKind) -> Result<()> {
    ledger::check_output(path, kind == FileKind::SNAPSHOT)?;
    check_name(path)?;
    let replace = || {
        kind.may_replace(path)?;
        let (draft, mut file) = Draft::create(path)?;
        file.write_all(bytes)?;
        if !draft.is_direct() {
            file.sync_all()?;
        }
        draft.publish()
    };
    replace().map_err(|cause| Error::io(path.display(), cause))
}

/// Puts a file into `folder` whose name the user has not chosen. So it replaces none: if the name is
/// taken by other bytes, it gets a letter more. Returns where the bytes are.
pub fn add(folder: &Path, name: &str, bytes: &[u8]) -> Result<PathBuf> {
    let (stem, ending) = name.split_once('.').unwrap_or((name, ""));
    let others = ('b'..='z').map(|letter| format!("{stem}{letter}.{ending}"));
    for path in [name.to_owned()].into_iter().chain(others).map(|name| folder.join(name)) {
        let Ok(old) = path.symlink_metadata() else {
            let create = || {
                let (draft, mut file) = Draft::create(&path)?;
                file.write_all(bytes).and_then(|()| draft.publish())
            };
            return create()
                .map(|()| path.clone())
                .map_err(|cause| Error::io(path.display(), cause));
        };
        if old.is_file()
            && old.len() == bytes.len() as u64
            && std::fs::read(&path).is_ok_and(|old| old == bytes)
        {
            return Ok(path);
        }
    }
    Err(Error::io(
        folder.join(name).display(),
        "this name and its variants are taken; name another folder",
    ))
}

/// A name must not promise a format that is never written.
fn check_name(path: &Path) -> Result<()> {
    let is_among = |extensions: &[&str]| extensions.iter().any(|one| has_extension(path, one));
    let cause = match (is_among(&SOUND), is_among(&OTHER)) {
        (true, _) => "sound is written only as WAV; name a .wav file, and convert that",
        (_, true) => "nothing is written in this format; pictures are PNG, and all else is raw",
        _ => return Ok(()),
    };
    Err(Error::io(path.display(), cause))
}

/// Finds out early that `path` cannot be written. A pipe is left alone until it is needed.
pub fn check_writable(path: &Path, kind: FileKind) -> Result<()> {
    ledger::check_output(path, kind == FileKind::SNAPSHOT)?;
    check_name(path)?;
    if is_special(path) && !path.is_dir() {
        return Ok(());
    }
    kind.may_replace(path)
        .and_then(|()| Draft::create(path))
        .map(drop)
        .map_err(|cause| Error::io(path.display(), cause))
}

/// Books an output before the work starts, and after the inputs have been opened.
pub fn claim(path: &Path, kind: FileKind) -> Result<()> {
    ledger::claim(path, kind == FileKind::SNAPSHOT)?;
    check_writable(path, kind)
}
