//! What happens around a machine as it flies: a scenario's timeline, and replayed telemetry.
//!
//! Times count frames of 20 ms, and a value depends on nothing but the time.

mod playing;
mod reading;
mod replay;
#[cfg(test)]
mod tests;
mod timeline;

pub use playing::Playing;
pub use reading::{parse, read};
pub use replay::{Replay, Sample, Sampler};
pub use timeline::{Action, Epoch, Scenario};
