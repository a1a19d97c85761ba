//! The telemetry of AO-10 and AO-13: blocks to readings, and counts to units.

mod calibration;
mod content;
mod log;
mod stamp;

pub use calibration::{Calibration, Gauge};
pub use content::{CHANNELS, Content, Readings, ReportedPage, STATUS, TRANSPONDER, Z};
pub use log::{Log, Record};
pub use stamp::Stamp;
