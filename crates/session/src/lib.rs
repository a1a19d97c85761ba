//! A machine in time, with its IPS and with the operator who feeds it: a session that can be started
//! from the user's files, run, reported on, and kept in a snapshot.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

pub mod agenda;
pub mod discovery;
pub mod guest;
pub mod load;
pub mod machine;
pub mod operator;
pub mod run;
pub mod series;
pub mod snapshot;
pub mod symbols;
pub mod zip;
