//! What the tests of the adapters share.

mod board;
mod random_code;
pub mod vectors;

use crate::socketed::FitsSocket;
use serde_json::{Value, json};
use std::path::PathBuf;

pub use board::{Bench, LineChange, TestBoard};

pub fn to_stored<C: FitsSocket>(core: &C) -> Value {
    json!(C::Stored::from(core.clone()))
}

pub fn from_stored<C: FitsSocket>(stored: Value) -> serde_json::Result<C> {
    serde_json::from_value::<C::Stored>(stored).map(Into::into)
}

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
