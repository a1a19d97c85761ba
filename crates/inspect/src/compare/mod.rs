//! Gives machines the same input, and finds out how they differ in what they do and what it costs.

mod addresses;
mod aspects;
mod contestant;
pub mod costs;
mod data;
pub mod files;
mod follower;
pub mod lockstep;
mod meter;
mod outcome;
mod outset;
mod reading;
mod record;
mod scout;
pub mod search;
pub mod tables;
mod twin;
mod verdict;

pub use contestant::{Contestant, Supervisor};
pub use meter::{Measure, Timing};
pub use outcome::{Outcome, Work};
pub use verdict::Verdict;
