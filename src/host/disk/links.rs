//! Writing through a symbolic link keeps it a link.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const MOST_LINKS: usize = 40;

/// Where `path` leads, whether or not a file is there yet.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if let Ok(found) = fs::canonicalize(&path) {
            return Ok(found);
        }
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    Err(io::Error::other("its links lead round in a ring"))
}

/// One name for a file, however it is spelt and whether or not it exists.
pub fn full_name(path: &Path) -> Option<PathBuf> {
    let path = destination(path).ok()?;
    let (folder, name) =
        (Path::new(".").join(path.parent()?).canonicalize().ok()?, path.file_name()?);
    // Windows ignores letter case.
    Some(if cfg!(windows) {
        folder.join(name.to_string_lossy().to_lowercase())
    } else {
        folder.join(name)
    })
}
