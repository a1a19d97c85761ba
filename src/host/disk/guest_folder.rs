//! The folder on disk that a guest may use. No name and no link leads out of it.

use super::draft::Draft;
use super::{FileKind, ledger, links};
use cap_std::fs::Dir;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Format;
use ipsemu_board::peripherals::files::{Files, LARGEST_FILE};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// So that a guest cannot keep the host busy without end, by asking a large folder for missing files.
const MOST_ENTRIES_SEARCHED: usize = 16 << 20;

const OUTSIDE: &str = "it lies outside the guest's folder (--dir)";

struct GuestFolder {
    root: Dir,
    path: PathBuf,
    entries_searched: AtomicUsize,
}

pub fn guest_folder(path: &Path) -> Result<Arc<dyn Files>> {
    let root = Dir::open_ambient_dir(path, cap_std::ambient_authority());
    let root = root.map_err(|cause| Error::of_file(path.display(), cause))?;
    Ok(Arc::new(GuestFolder { root, path: path.to_owned(), entries_searched: 0.into() }))
}

impl GuestFolder {
    fn in_any_case(&self, path: &Path) -> io::Result<PathBuf> {
        if self.entries_searched.load(Ordering::Relaxed) > MOST_ENTRIES_SEARCHED {
            let cause = "the guest has reached its limit of searches for missing files";
            return Err(io::Error::new(ErrorKind::QuotaExceeded, cause));
        }
        let (root, mut found) = (&self.root, PathBuf::new());
        for wanted in path {
            let entries =
                root.read_dir(Path::new(".").join(&found)).into_iter().flatten().flatten();
            let mut names = entries.map(|entry| {
                self.entries_searched.fetch_add(1, Ordering::Relaxed);
                entry.file_name()
            });
            let is_exact = root.exists(found.join(wanted));
            let other = (!is_exact).then(|| names.find(|name| name.eq_ignore_ascii_case(wanted)));
            found.push(other.flatten().as_deref().unwrap_or(wanted));
        }
        Ok(if root.exists(&found) && !root.is_file(&found) { path.to_owned() } else { found })
    }

    /// Where a link leads, as a path from the root. `cap_std` follows no absolute link at all.
    fn followed(&self, path: PathBuf) -> io::Result<PathBuf> {
        let is_link =
            |part: &Path| self.root.symlink_metadata(part).is_ok_and(|found| found.is_symlink());
        if !path.ancestors().any(is_link) {
            return Ok(path);
        }
        let (full, root) = (links::full_name(&self.path.join(path)), self.path.canonicalize()?);
        full.and_then(|full| Some(full.strip_prefix(root).ok()?.to_owned()))
            .ok_or(io::Error::other(OUTSIDE))
    }

    /// The same as `locate`, but a link stands for itself.
    fn locate_to_remove(&self, name: &str) -> io::Result<PathBuf> {
        let (target, own) = (self.locate(name)?, PathBuf::from(name.replace('\\', "/")));
        let path = if self.root.symlink_metadata(&own).is_ok_and(|found| found.is_symlink()) {
            own
        } else {
            target
        };
        self.refuse_output(&path).map(|()| path)
    }

    fn refuse_output(&self, path: &Path) -> io::Result<()> {
        let cause = "the run is writing this file itself";
        if ledger::is_an_output(&self.path.join(path)) {
            Err(io::Error::other(cause))
        } else {
            Ok(())
        }
    }

    fn locate(&self, name: &str) -> io::Result<PathBuf> {
        let path = self.followed(PathBuf::from(name.replace('\\', "/")))?;
        match self.root.metadata(&path) {
            Ok(found) if found.is_file() => Ok(path),
            Ok(_) => Err(io::Error::other("not a plain file")),
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                self.followed(self.in_any_case(&path)?)
            }
            Err(cause) if cause.raw_os_error().is_none() => Err(io::Error::other(OUTSIDE)),
            Err(cause) => Err(cause),
        }
    }
}

impl Files for GuestFolder {
    fn has(&self, name: &str) -> bool {
        self.locate(name).is_ok_and(|path| self.root.is_file(path))
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let path = self.locate(name)?;
        if self.root.is_file(&path) {
            ledger::note_input(&self.path.join(&path), Format::Unmarked)
                .map_err(io::Error::other)?;
        }
        let mut bytes = Vec::new();
        self.root.open(path)?.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let path = self.locate(name)?;
        self.refuse_output(&path)?;
        // Text and data are a guest's own business, but it never means to replace a snapshot or a recording.
        if let Ok(old) = self.root.open(&path)
            && let Some(old @ FileKind::Marked(_)) = FileKind::of_writable(old.into_std())?
            && let new = FileKind::of(bytes, bytes.len() as u64)
            && new != old
        {
            return Err(new.refusal_to_replace(old));
        }
        let (draft, mut file) = Draft::inside(&self.root, &path)?;
        file.write_all(bytes)?;
        draft.publish()
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        self.root.remove_file(self.locate_to_remove(name)?)
    }

    fn rename(&self, old: &str, new: &str) -> io::Result<()> {
        let (old, new) = (self.locate_to_remove(old)?, self.locate_to_remove(new)?);
        match self.root.exists(&new) {
            true => Err(ErrorKind::AlreadyExists.into()),
            false => self.root.rename(old, &self.root, new),
        }
    }
}
