//! The sources and compiled images of our own IPS and ROMs, as bytes in the program.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

use include_dir::{Dir, include_dir};

pub static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR");
