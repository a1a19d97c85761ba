//! Every file that a user names is read and written here: recognised by its content, within a
//! limit, and never at the cost of another.

mod format;
pub mod ledger;
mod opening;
mod writing;
mod zipped;

pub use format::{CONVERT_SOUND, Format, SNAPSHOT_MAGIC, has_extension};
pub use opening::*;
pub use writing::{Draft, check_writable, claim, write};
