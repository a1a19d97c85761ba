//! Reading users' files within a limit, and replacing them without risk.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

/// The largest file of one kind that is read.
#[derive(Clone, Copy)]
pub struct Limit {
    pub kind: &'static str,
    pub bytes: usize,
}

const MIB: usize = 1 << 20;
pub const DESCRIPTION: Limit = Limit { kind: "a machine description", bytes: MIB };
pub const SOURCE: Limit = Limit { kind: "a source or an image", bytes: 4 * MIB };
pub const TAPE: Limit = Limit { kind: "a tape", bytes: 8 * MIB };
pub const SNAPSHOT: Limit = Limit { kind: "a snapshot", bytes: 64 * MIB };

pub fn read(path: &Path, limit: Limit) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|cause| Error::at(path.display(), cause))?;
    read_from(file, limit).map_err(|cause| Error::at(path.display(), cause))
}

pub fn read_from(reader: impl Read, limit: Limit) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit.bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit.bytes {
        let (size, kind) = (limit.bytes / MIB, limit.kind);
        return Err(io::Error::other(format!("larger than {size} MiB, the limit for {kind}")));
    }
    Ok(bytes)
}

/// A new file that takes the place of `path` only once it is published.
pub struct Draft {
    /// `None` where `path` is a device or a pipe, which is written directly.
    temporary: Option<tempfile::TempPath>,
    target: std::path::PathBuf,
}

impl Draft {
    pub fn create(path: &Path) -> io::Result<(Self, File)> {
        // Following a link keeps it a link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = File::options().write(true).open(&target)?;
            return Ok((Self { temporary: None, target }, file));
        }
        let folder = target.parent().unwrap_or(Path::new(""));
        let create =
            |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let draft = tempfile::Builder::new().prefix(".ipsemu").make_in(folder, create)?;
        let (file, temporary) = draft.into_parts();
        if let Some(found) = existing {
            file.set_permissions(found.permissions())?;
        }
        Ok((Self { temporary: Some(temporary), target }, file))
    }

    pub fn publish(self) -> io::Result<()> {
        self.temporary.map_or(Ok(()), |path| Ok(path.persist(self.target)?))
    }
}

/// Replaces `path` in one step, so that a failure leaves the old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let replace = || {
        let (draft, mut file) = Draft::create(path)?;
        file.write_all(bytes)?;
        if draft.temporary.is_some() {
            file.sync_all()?;
        }
        draft.publish()
    };
    replace().map_err(|cause| Error::at(path.display(), cause))
}

/// Refuses an output that would replace one of the inputs.
pub fn keep_apart<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else {
        return Ok(());
    };
    if inputs.into_iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        return Err(Error::at(output.display(), "this is also an input; name another output file"));
    }
    Ok(())
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Finds out early that `path` cannot be written. A pipe is left alone until it is needed.
pub fn check_writable(path: &Path) -> Result<()> {
    if path.exists() && !path.is_file() && !path.is_dir() {
        return Ok(());
    }
    Draft::create(path).map(drop).map_err(|cause| Error::at(path.display(), cause))
}
