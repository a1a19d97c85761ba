//! The library's public API. Its types are its own, so that the inner crates are free to change.

mod emulator;
mod error;
mod key;
mod report;

pub use emulator::{Block, Emulator, Register};
pub use error::{Error, ErrorKind};
pub use key::Key;
pub use report::{Problem, Report, Status};
