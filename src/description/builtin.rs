//! The profiles that are built into the binary, and machines by name.

use super::model::Description;
use super::reading;
use crate::embedded;
use crate::error::{Error, Result};
use crate::media::file;
use crate::media::ron_file::RonFile;
use std::path::Path;

pub fn profile_names() -> Vec<&'static str> {
    let order = embedded::machine_file("order.txt").unwrap_or_default();
    let mut names: Vec<_> = embedded::machine_names().collect();
    names.sort_by_key(|name| order.lines().position(|line| line == *name).unwrap_or(usize::MAX));
    names
}

fn profile(name: &str) -> Option<Result<Description>> {
    let name = embedded::machine_names().find(|known| known.eq_ignore_ascii_case(name))?;
    Some(reading::parse(&RonFile::new(name, embedded::machine_file(&format!("{name}.ron"))?)))
}

pub fn builtin(name: &str) -> Option<Description> {
    profile(name)?.ok()
}

pub fn builtins() -> impl Iterator<Item = Description> {
    profile_names().into_iter().filter_map(builtin)
}

/// A built-in profile by its name, or a RON file.
pub fn find(name_or_path: &str) -> Result<Description> {
    let path = Path::new(name_or_path);
    profile(name_or_path).unwrap_or_else(|| {
        if path.exists() || file::has_extension(path, "ron") {
            return reading::read(file::open(path)?);
        }
        let names = profile_names().join(", ");
        Err(Error::at(name_or_path, format!("no such machine or file; the machines are {names}")))
    })
}
