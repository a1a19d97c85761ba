//! The folder on disk that a guest may use. No name and no link leads out of it.

use super::draft::Draft;
use super::ledger;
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

    fn locate(&self, name: &str) -> io::Result<PathBuf> {
        let path = PathBuf::from(name.replace('\\', "/"));
        match self.root.metadata(&path) {
            Ok(found) if found.is_file() => Ok(path),
            Ok(_) => Err(io::Error::other("not a plain file")),
            Err(cause) if cause.kind() == ErrorKind::NotFound => self.in_any_case(&path),
            Err(cause) if cause.raw_os_error().is_none() => {
                Err(io::Error::other("it lies outside the guest's folder (--dir)"))
            }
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
        if self.root.metadata(&path).is_ok_and(|found| found.permissions().readonly()) {
            return Err(io::Error::other("the file is read-only"));
        }
        let (draft, mut file) = Draft::inside(&self.root, &path)?;
        file.write_all(bytes)?;
        draft.publish()
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        self.root.remove_file(self.locate(name)?)
    }

    fn rename(&self, old: &str, new: &str) -> io::Result<()> {
        let (old, new) = (self.locate(old)?, self.locate(new)?);
        match self.root.exists(&new) {
            true => Err(ErrorKind::AlreadyExists.into()),
            false => self.root.rename(old, &self.root, new),
        }
    }
}
