//! The one folder that a guest may use, and the limits on what it does there.
//!
//! A machine is copied to look ahead, to undo and to step back. Such a copy never reaches the folder.
//! It reads what the original has read or written, and its own changes succeed and go nowhere.

use super::memory_files::MemoryFiles;
use crate::ThreadSafe;
use ipsemu_base::file::MIB;
use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const LARGEST_FILE: usize = MIB;
/// These three hold for one run.
const MOST_GROWTH: usize = 64 * MIB;
const MOST_WRITES: usize = 10_000;
const MOST_TRAFFIC: u64 = 4096 * MIB as u64;
/// Each use of the folder counts as this much traffic, and a new file as this much growth.
const OVERHEAD: usize = 16 << 10;
const MOST_FAILURES_KEPT: usize = 1000;

/// Where a guest's files are kept. Names come from DOS and RISC OS, so letter case does not count,
/// and `\` may stand for `/`.
pub trait Files: ThreadSafe {
    fn has(&self, name: &str) -> bool;

    /// It may stop one byte after [`LARGEST_FILE`].
    fn read(&self, name: &str) -> io::Result<Vec<u8>>;

    /// Replaces the file in one step.
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()>;

    fn delete(&self, name: &str) -> io::Result<()>;

    /// As under DOS, the new name must be free.
    fn rename(&self, old: &str, new: &str) -> io::Result<()>;
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Request {
    Read,
    Write,
    Delete,
    Rename,
}

/// What a machine has learnt of its folder. All its copies share it.
#[derive(Default)]
struct Known {
    files: MemoryFiles,
    /// Why the latest request of each kind for a name failed, if it did.
    failures: Mutex<BTreeMap<(Request, String), (io::ErrorKind, String)>>,
}

impl Known {
    fn failures(&self) -> MutexGuard<'_, BTreeMap<(Request, String), (io::ErrorKind, String)>> {
        self.failures.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Copy, Default)]
struct Spent {
    growth: usize,
    writes: usize,
    traffic: u64,
}

#[derive(Default)]
pub struct Folder {
    /// `None` in a copy.
    files: Option<Arc<dyn Files>>,
    /// `None` if the guest has never had a folder.
    known: Option<Arc<Known>>,
    spent: Spent,
}

impl Clone for Folder {
    fn clone(&self) -> Self {
        Self { files: None, known: self.known.clone(), spent: self.spent }
    }
}

fn over_quota(limit: &str) -> io::Error {
    io::Error::new(
        io::ErrorKind::QuotaExceeded,
        format!("the guest has reached its limit of {limit}"),
    )
}

impl Folder {
    pub fn of(files: Option<Arc<dyn Files>>) -> Self {
        let mut folder = Self::default();
        folder.connect(files);
        folder
    }

    /// This is also how a copy takes over from its original.
    pub fn connect(&mut self, files: Option<Arc<dyn Files>>) {
        if files.is_some() {
            self.known.get_or_insert_default();
        }
        self.files = files;
    }

    pub fn files(&self) -> Option<Arc<dyn Files>> {
        self.files.clone()
    }

    /// Counts work that the guest causes, so that it cannot keep the host busy without end.
    pub fn spend(&mut self, bytes: usize) -> io::Result<()> {
        self.spent.traffic += bytes as u64;
        if self.spent.traffic > MOST_TRAFFIC {
            Err(over_quota("4 GiB read and written"))
        } else {
            Ok(())
        }
    }

    /// Passes a request on, and notes how it ended. In a copy it fails as the original's last did,
    /// and otherwise `in_a_copy` answers it.
    fn ask<T>(
        &mut self,
        request: Request,
        name: &str,
        in_the_original: impl FnOnce(&dyn Files, &MemoryFiles) -> io::Result<T>,
        in_a_copy: impl FnOnce(&MemoryFiles) -> io::Result<T>,
    ) -> io::Result<T> {
        self.spend(OVERHEAD)?;
        let known = self.known.as_ref().ok_or(io::Error::other("the guest has no folder"))?;
        let key = (request, name.to_owned());
        let Some(files) = &self.files else {
            return match known.failures().get(&key) {
                Some((kind, cause)) => Err(io::Error::new(*kind, cause.clone())),
                None => in_a_copy(&known.files),
            };
        };
        let (outcome, mut failures) = (in_the_original(&**files, &known.files), known.failures());
        match &outcome {
            Err(cause) if failures.len() < MOST_FAILURES_KEPT => {
                failures.insert(key, (cause.kind(), cause.to_string()))
            }
            _ => failures.remove(&key),
        };
        outcome
    }

    pub fn has(&mut self, name: &str) -> bool {
        self.spend(OVERHEAD).is_ok()
            && match (&self.files, &self.known) {
                (Some(files), _) => files.has(name),
                (None, known) => known.as_ref().is_some_and(|known| known.files.has(name)),
            }
    }

    pub fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let read = |files: &dyn Files, known: &MemoryFiles| {
            let bytes = files.read(name)?;
            if bytes.len() > LARGEST_FILE {
                let cause = "larger than 1 MiB, the limit for a guest's file";
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
            }
            known.write(name, &bytes).ok();
            Ok(bytes)
        };
        let outcome = self.ask(Request::Read, name, read, |known| known.read(name));
        let is_too_large = |cause: &io::Error| cause.kind() == io::ErrorKind::FileTooLarge;
        self.spent.traffic += match &outcome {
            Ok(bytes) => bytes.len() as u64,
            Err(cause) => u64::from(is_too_large(cause)) * LARGEST_FILE as u64,
        };
        outcome
    }

    /// `growth` is how many of the bytes are new.
    pub fn write(&mut self, name: &str, bytes: &[u8], growth: usize) -> io::Result<()> {
        let growth = growth + if self.has(name) { 0 } else { OVERHEAD };
        self.spend(bytes.len())?;
        self.spent.growth = self.spent.growth.saturating_add(growth);
        self.spent.writes = self.spent.writes.saturating_add(1);
        if self.spent.growth > MOST_GROWTH || self.spent.writes > MOST_WRITES {
            return Err(over_quota("64 MiB or 10,000 writes"));
        }
        self.change(Request::Write, name, |files| files.write(name, bytes))
    }

    pub fn delete(&mut self, name: &str) -> io::Result<()> {
        self.change(Request::Delete, name, |files| files.delete(name))
    }

    pub fn rename(&mut self, old: &str, new: &str) -> io::Result<()> {
        self.change(Request::Rename, old, |files| files.rename(old, new))
    }

    fn change(
        &mut self,
        request: Request,
        name: &str,
        make: impl Fn(&dyn Files) -> io::Result<()>,
    ) -> io::Result<()> {
        // What is known need not hold the file at all, so a failure there means nothing.
        let in_both =
            |files: &dyn Files, known: &MemoryFiles| make(files).map(|()| drop(make(known)));
        self.ask(request, name, in_both, |_| Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_two_files() -> (Arc<MemoryFiles>, Folder) {
        let files = Arc::new(MemoryFiles::default());
        files.write("seen", b"1").and(files.write("unseen", b"2")).unwrap();
        (files.clone(), Folder::of(Some(files)))
    }

    #[test]
    fn a_copy_reads_what_its_original_has_read_even_later_and_nothing_else() {
        let (_, mut original) = with_two_files();
        let mut copy = original.clone();
        original.read("SEEN").unwrap();
        assert_eq!(copy.read("seen").unwrap(), b"1");
        assert!(copy.read("unseen").is_err() && !copy.has("unseen"));
    }

    #[test]
    fn a_copy_changes_nothing_until_it_takes_over() {
        let (files, original) = with_two_files();
        let mut copy = original.clone();
        copy.write("new", b"3", 1)
            .and(copy.delete("seen"))
            .and(copy.rename("unseen", "x"))
            .unwrap();
        assert_eq!(["new", "seen", "unseen"].map(|name| files.has(name)), [false, true, true]);

        copy.connect(original.files());
        copy.write("new", b"3", 1).unwrap();
        assert_eq!(files.read("new").unwrap(), b"3");
    }

    #[test]
    fn a_copy_fails_where_its_original_did() {
        let (_, mut original) = with_two_files();
        let refusal = original.rename("seen", "unseen").unwrap_err().to_string();
        assert_eq!(original.clone().rename("seen", "unseen").unwrap_err().to_string(), refusal);
    }
}
