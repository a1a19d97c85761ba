//! Users' files as the core sees them: a name, and bytes that are recognised by their content and
//! read within a limit.

mod format;
mod limits;
mod opened;

pub use format::{CONVERT_SOUND, Format, HEAD_LEN, SNAPSHOT_MAGIC, first_frame};
pub use limits::*;
pub use opened::Opened;

use crate::error::{Error, Result};

/// Such a file would otherwise pass for a text with nothing in it.
pub fn refuse_blank(name: &str, bytes: &[u8]) -> Result<()> {
    match bytes {
        [first @ (0 | 0xFF), rest @ ..] if rest.iter().all(|byte| byte == first) => {
            let cause =
                format!("every byte is #{first:02X}, as from an empty EPROM or a failed copy");
            Err(Error::malformed(name, format!("the file is blank: {cause}")))
        }
        _ => Ok(()),
    }
}
