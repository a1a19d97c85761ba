//! The IPS primitives in Rust: the 16-bit engine of the M-9097, and the 32-bit one of the M-3205.
//!
//! `narrow` and `wide` hold what differs. The rest is written once, over the trait `Cells`. The
//! cross-compiler runs on the 16-bit engine.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.
//!
//! Nothing that it exports is generic. Otherwise the engines would be compiled in the crate that
//! names them, and again after every edit there.

mod cells;
mod clock;
mod cordic;
pub mod cross;
mod editor;
mod engine;
mod field_words;
mod inner;
mod interpreter;
mod narrow;
mod page;
mod processor;
mod stop;
#[cfg(test)]
mod testing;
mod trace;
mod wide;

pub use processor::{M3205Spec, M9097Spec};

use engine::Engine;
use narrow::system_page;
use stop::Stop;
