//! The page of the manual from which the program takes its help.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

pub const WORDS: &str = include_str!("reference/words.md");
