//! Where a mission's files are.

use crate::embedded;

/// A name that begins so is a path inside AMSAT-DL's archive. Any other lies beside the mission.
pub const ARCHIVE_PREFIX: &str = "archive:";
/// Whatever holds a folder whose name begins so is the archive's top.
pub const ARCHIVE_LANDMARK: &str = "AMSAT-OSCAR-";

/// A file beside the built-in missions.
pub fn builtin_file(name: &str) -> Option<&'static str> {
    embedded::machine_file(&format!("missions/{name}"))
}
