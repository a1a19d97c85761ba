//! Replacing a file in one step, so that no ending leaves half of it, or a draft, behind.

use super::format::{SNAPSHOT_MAGIC, has_extension};
use super::ledger;
use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

const SOUND: [&str; 10] = ["mp3", "flac", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff", "wma"];
const OTHER: [&str; 8] = ["jpg", "jpeg", "gif", "bmp", "svg", "zip", "gz", "pdf"];

enum Whereabouts {
    /// A device, a pipe or standard output, which is written as it comes.
    Direct,
    /// The same, for what has to be complete first.
    Spooled {
        spool: File,
        sink: File,
    },
    /// It has no name yet, so it goes with the process however that ends.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named(tempfile::TempPath),
}

/// A new file that takes the place of its target only once it is published.
pub struct Draft {
    place: Whereabouts,
    target: PathBuf,
}

fn stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

fn draft_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ipsemu");
    builder
}

fn folder_of(target: &Path) -> PathBuf {
    Path::new(".").join(target.parent().unwrap_or(Path::new("")))
}

/// Not every file system can do this, and publishing it needs `/proc`.
#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<(Whereabouts, File)> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
    Path::new("/proc/self/fd")
        .exists()
        .then_some((Whereabouts::Nameless(file.try_clone().ok()?), file))
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<(Whereabouts, File)> {
    None
}

impl Draft {
    pub fn create(path: &Path) -> io::Result<(Self, File)> {
        // Following a link keeps it a link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if path == Path::new("-") {
            return Ok((Self { place: Whereabouts::Direct, target }, stdout()?));
        }
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = File::options().write(true).open(&target)?;
            return Ok((Self { place: Whereabouts::Direct, target }, file));
        }
        let named = || {
            let create =
                |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
            let (file, name) = draft_names().make_in(folder_of(&target), create)?.into_parts();
            io::Result::Ok((Whereabouts::Named(name), file))
        };
        let (place, file) = nameless(&folder_of(&target)).map_or_else(named, Ok)?;
        if let Some(found) = existing {
            file.set_permissions(found.permissions())?;
        }
        Ok((Self { place, target }, file))
    }

    /// The file can be wound back even if the target cannot.
    pub fn seekable(path: &Path) -> io::Result<(Self, File)> {
        let (draft, mut sink) = Self::create(path)?;
        if !draft.is_direct() || path != Path::new("-") && sink.stream_position().is_ok() {
            return Ok((draft, sink));
        }
        let spool = tempfile::tempfile()?;
        Ok((
            Self { place: Whereabouts::Spooled { spool: spool.try_clone()?, sink }, ..draft },
            spool,
        ))
    }

    fn is_direct(&self) -> bool {
        matches!(self.place, Whereabouts::Direct)
    }

    /// Whether its file goes on being the target's after publishing.
    pub fn can_grow(&self) -> bool {
        !matches!(self.place, Whereabouts::Spooled { .. })
    }

    pub fn publish(self) -> io::Result<()> {
        // A guest may have read the target since the draft was begun.
        if ledger::check_output(&self.target, true).is_err() {
            return Err(io::Error::other("the run has read this file, so it is not replaced"));
        }
        match self.place {
            Whereabouts::Direct => Ok(()),
            Whereabouts::Spooled { mut spool, mut sink } => {
                spool.rewind()?;
                io::copy(&mut spool, &mut sink).map(drop)
            }
            #[cfg(target_os = "linux")]
            Whereabouts::Nameless(file) => {
                use rustix::fs::{AtFlags, CWD, linkat};
                let source = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
                let link =
                    |name: &Path| Ok(linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
                let named = draft_names().make_in(folder_of(&self.target), link)?;
                Ok(named.into_temp_path().persist(self.target)?)
            }
            Whereabouts::Named(name) => Ok(name.persist(self.target)?),
        }
    }
}

/// Replaces `path`, unless it is an input. A failure leaves the old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    ledger::check_output(path, bytes.starts_with(SNAPSHOT_MAGIC))?;
    check_name(path)?;
    let replace = || {
        let (draft, mut file) = Draft::create(path)?;
        file.write_all(bytes)?;
        if !draft.is_direct() {
            file.sync_all()?;
        }
        draft.publish()
    };
    replace().map_err(|cause| Error::at(path.display(), cause))
}

/// A name must not promise a format that is never written.
fn check_name(path: &Path) -> Result<()> {
    let is_among = |extensions: &[&str]| extensions.iter().any(|one| has_extension(path, one));
    let cause = match (is_among(&SOUND), is_among(&OTHER)) {
        (true, _) => "sound is written only as WAV; name a .wav file, and convert that",
        (_, true) => "nothing is written in this format; pictures are PNG, and all else is raw",
        _ => return Ok(()),
    };
    Err(Error::at(path.display(), cause))
}

/// Finds out early that `path` cannot be written. A pipe is left alone until it is needed.
pub fn check_writable(path: &Path) -> Result<()> {
    check_name(path)?;
    if path.exists() && !path.is_file() && !path.is_dir() {
        return Ok(());
    }
    Draft::create(path).map(drop).map_err(|cause| Error::at(path.display(), cause))
}

/// Books an output before the work starts, and after the inputs have been opened.
pub fn claim(path: &Path, is_snapshot: bool) -> Result<()> {
    ledger::claim(path, is_snapshot)?;
    check_writable(path)
}
