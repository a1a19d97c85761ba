//! Blocks as sound and back, in the cassette's signal and the beacon's, and what a beacon's blocks
//! say: telemetry, with its calibrations.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

pub mod audio;
pub mod fec;
pub mod tape;
pub mod telemetry;
