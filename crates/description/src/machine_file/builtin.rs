//! The profiles that are built into the binary.

use super::model::Description;
use super::reading;
use crate::embedded;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ron_file::RonFile;

pub fn profile_names() -> Vec<&'static str> {
    let order = embedded::machine_file("order.txt").unwrap_or_default();
    let mut names: Vec<_> = embedded::machine_names().collect();
    names.sort_by_key(|name| order.lines().position(|line| line == *name).unwrap_or(usize::MAX));
    names
}

pub fn builtins() -> impl Iterator<Item = Description> {
    profile_names().into_iter().flat_map(find)
}

/// A built-in profile by its name, in any letter case.
pub fn find(name: &str) -> Result<Description> {
    let Some(name) = embedded::machine_names().find(|known| known.eq_ignore_ascii_case(name))
    else {
        let names = profile_names().join(", ");
        return Err(Error::not_found(
            name,
            format!("no such machine or file; the machines are {names}"),
        ));
    };
    reading::parse(&RonFile::new(
        name,
        embedded::machine_file(&format!("{name}.ron")).unwrap_or_default(),
    ))
}
