//! What the tests of the adapters share.

mod board;
mod random_code;
pub mod vectors;

use std::path::PathBuf;

pub use board::{Bench, LineChange, TestBoard};

/// The path in an environment variable, which must be set.
pub fn path_from(variable: &str) -> PathBuf {
    let path = std::env::var_os(variable);
    path.unwrap_or_else(|| panic!("set {variable}")).into()
}

/// The contents of the file that an environment variable names.
pub fn supplied(variable: &str) -> Vec<u8> {
    let path = path_from(variable);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
