//! What every other crate of ipsemu builds on: the facts of IPS, emulated time, errors, 512-byte
//! blocks, source text, and telling one kind of file from another.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

pub mod block;
pub mod catalogue;
pub mod check;
pub mod command_file;
pub mod display;
pub mod error;
pub mod file;
pub mod ips;
pub mod keyboard;
mod mirror;
pub mod packer;
pub mod panics;
pub mod program;
pub mod records;
pub mod remedy;
pub mod ron_file;
pub mod signal;
pub mod source;
pub mod text;
pub mod time;
mod verbatim;
