//! Users' files as the core sees them: a name, and bytes that are recognised by their content and
//! read within a limit.

mod format;
mod limits;
mod opened;

pub use format::{CONVERT_SOUND, Format, SNAPSHOT_MAGIC};
pub use limits::*;
pub use opened::Opened;
