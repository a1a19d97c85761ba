//! Ways of looking into a session: comparison and the debugger.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

pub mod compare;
pub mod debugger;
mod decompile;
pub mod listing;

mod views;

#[cfg(test)]
mod indivisible;
pub mod survey;
