//! Pictures and snapshots that a key saves: each under a new number, in the current folder.

use super::disk;
use ipsemu_base::error::{ErrorKind, Result};
use std::path::Path;

fn numbered(extension: &str) -> impl Iterator<Item = (u64, String)> {
    let names =
        std::fs::read_dir(".").into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter_map(move |name| {
        let name = name.into_string().ok()?;
        let digits = name.strip_prefix("ipsemu-")?.strip_suffix(extension)?.strip_suffix('.')?;
        Some((digits.parse().ok()?, name))
    })
}

pub fn keep(extension: &str, bytes: &[u8]) -> Result<String> {
    let last = numbered(extension).map(|file| file.0).max().unwrap_or(0);
    let number = last
        .checked_add(1)
        .ok_or(ErrorKind::TooLarge.because("the folder has no higher number left"))?;
    let name = format!("ipsemu-{number:03}.{extension}");
    disk::write(Path::new(&name), bytes)?;
    Ok(name)
}

pub fn newest(extension: &str) -> Option<String> {
    numbered(extension).max().map(|file| file.1)
}
