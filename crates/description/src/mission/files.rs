//! Where a mission's files are.

use crate::embedded;

/// A name that begins so is a path inside AMSAT-DL's archive. Any other lies beside the mission.
pub const ARCHIVE_PREFIX: &str = "archive:";

/// A file beside the built-in missions.
pub fn builtin_file(name: &str) -> Option<&'static str> {
    embedded::machine_file(&format!("missions/{name}"))
}
