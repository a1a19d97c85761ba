//! The telemetry of Phase 3: files to blocks, blocks to readings, and counts to units and words.

mod calibration;
mod containers;
mod content;
mod files;
mod gauge;
mod log;
mod mangling;
mod page;
mod stamp;
mod states;

pub use calibration::Calibration;
pub use content::{Content, MemoryDump, Readings, WholeOrbit};
pub use files::{CarriedFile, FilePart, assemble};
pub use gauge::Gauge;
pub use log::{Log, Messages, Record};
pub use page::{Layout, ReportedPage};
pub use stamp::Stamp;
