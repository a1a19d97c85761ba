//! Replacing a file in one step, so that no ending leaves half of it, or a draft, behind.

use super::opening::is_special;
use super::{ledger, links};
use cap_std::fs::{Dir, OpenOptions};
use std::fs::File;
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};

/// Processes that were killed may have left drafts under our number.
const MOST_DRAFT_NAMES: usize = 10_000;

enum Whereabouts {
    /// A device, a pipe or standard output, which is written as it comes.
    Direct,
    /// The same, for what has to be complete first.
    Spooled {
        spool: File,
        sink: File,
    },
    Beside(Replacement),
}

/// A file that is going to take the name `target` in `folder`.
struct Replacement {
    folder: Dir,
    target: PathBuf,
    file: File,
    /// `None` while it has no name, and so goes with the process however that ends.
    draft_name: Option<String>,
}

/// A new file that takes the place of its target only once it is published.
pub struct Draft {
    place: Whereabouts,
    /// The path of one of the run's outputs. The guest may replace what it has read, and has none.
    output: Option<PathBuf>,
}

fn stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

/// Calls `make` with one name for a draft after another, until one is free.
fn under_a_free_name<T>(make: impl Fn(&str) -> io::Result<T>) -> io::Result<(T, String)> {
    for number in 0..MOST_DRAFT_NAMES {
        let name = format!(".ipsemu{}-{number}", std::process::id());
        match make(&name) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            made => return made.map(|made| (made, name)),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

#[cfg(target_os = "linux")]
mod nameless {
    use super::{Dir, File, Path, io};
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;

    /// Not every file system can do this, and giving it a name needs `/proc`.
    pub fn create(folder: &Dir) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::openat(folder, ".", flags, Mode::from_raw_mode(0o666)).ok()?;
        Path::new("/proc/self/fd").exists().then(|| file.into())
    }

    pub fn link(file: &File, folder: &Dir, name: &str) -> io::Result<()> {
        let source = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, source, folder, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{Dir, ErrorKind, File, io};

    pub fn create(_: &Dir) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Dir, _: &str) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

impl Replacement {
    fn begin(folder: Dir, target: &Path) -> io::Result<Self> {
        let create = |name: &str| {
            folder.open_with(name, OpenOptions::new().read(true).write(true).create_new(true))
        };
        let (file, draft_name) = match nameless::create(&folder) {
            Some(file) => (file, None),
            None => under_a_free_name(create).map(|(file, name)| (file.into_std(), Some(name)))?,
        };
        Ok(Self { folder, target: target.to_owned(), file, draft_name })
    }

    fn publish(mut self) -> io::Result<()> {
        let link = |name: &str| nameless::link(&self.file, &self.folder, name);
        let name = self
            .draft_name
            .clone()
            .map_or_else(|| under_a_free_name(link).map(|made| made.1), Ok)?;
        self.folder.rename(self.draft_name.insert(name), &self.folder, &self.target)?;
        self.draft_name = None;
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some(name) = &self.draft_name {
            self.folder.remove_file(name).ok();
        }
    }
}

/// The folder and the name in it. A path that ends in a slash names no file.
fn split(path: &Path) -> io::Result<(PathBuf, &Path)> {
    let ends_in_name = |name: &&std::ffi::OsStr| {
        path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
    };
    let name = path.file_name().filter(ends_in_name).ok_or(ErrorKind::IsADirectory)?;
    Ok((Path::new(".").join(path.parent().unwrap_or(Path::new(""))), Path::new(name)))
}

impl Draft {
    /// For a path that the user has given.
    pub fn create(path: &Path) -> io::Result<(Self, File)> {
        let direct = |file| (Self { place: Whereabouts::Direct, output: None }, file);
        if path == Path::new("-") {
            return stdout().map(direct);
        }
        if is_special(path) {
            return File::options().write(true).open(path).map(direct);
        }
        let target = links::destination(path)?;
        let (folder, name) = split(&target)?;
        let (draft, file) =
            Self::inside(&Dir::open_ambient_dir(folder, cap_std::ambient_authority())?, name)?;
        Ok((Self { output: Some(target), ..draft }, file))
    }

    /// For an output that goes on in the file that is there. `None` if there is none.
    pub fn continuing(path: &Path) -> io::Result<Option<(Self, File)>> {
        if path == Path::new("-")
            || !path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0)
        {
            return Ok(None);
        }
        let mut file = File::options().read(true).write(true).open(path)?;
        file.seek(io::SeekFrom::End(0))?;
        Ok(Some((Self { place: Whereabouts::Direct, output: None }, file)))
    }

    /// For a path that must not lead out of `root`. The new file gets the old one's permissions.
    pub fn inside(root: &Dir, path: &Path) -> io::Result<(Self, File)> {
        let (folder, name) = split(path)?;
        let replacement = Replacement::begin(root.open_dir(folder)?, name)?;
        let file = cap_std::fs::File::from_std(replacement.file.try_clone()?);
        if let Ok(existing) = root.metadata(path) {
            file.set_permissions(existing.permissions())?;
        }
        Ok((Self { place: Whereabouts::Beside(replacement), output: None }, file.into_std()))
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

    pub fn is_direct(&self) -> bool {
        matches!(self.place, Whereabouts::Direct)
    }

    /// Whether its file goes on being the target's after publishing.
    pub fn can_grow(&self) -> bool {
        !matches!(self.place, Whereabouts::Spooled { .. })
    }

    pub fn publish(self) -> io::Result<()> {
        // A guest may have read the target since the draft was begun.
        if self.output.is_some_and(|path| ledger::check_output(&path, true).is_err()) {
            return Err(io::Error::other("the run has read this file, so it is not replaced"));
        }
        match self.place {
            Whereabouts::Direct => Ok(()),
            Whereabouts::Spooled { mut spool, mut sink } => {
                spool.rewind()?;
                io::copy(&mut spool, &mut sink).map(drop)
            }
            Whereabouts::Beside(replacement) => replacement.publish(),
        }
    }
}
