//! A guest's files in memory, for whoever has no disk or must not touch it.

use super::Files;
use ipsemu_base::file::MIB;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::sync::{Mutex, MutexGuard, PoisonError};

const MOST_BYTES: usize = 64 * MIB;
const MOST_FILES: usize = 10_000;

#[derive(Default)]
pub struct MemoryFiles(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    /// By their names in lower case, with `/` between folders.
    files: BTreeMap<String, Vec<u8>>,
    bytes: usize,
}

fn key(name: &str) -> String {
    name.to_ascii_lowercase().replace('\\', "/")
}

impl MemoryFiles {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for MemoryFiles {
    fn has(&self, name: &str) -> bool {
        self.contents().files.contains_key(&key(name))
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.contents().files.get(&key(name)).cloned().ok_or(ErrorKind::NotFound.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let (mut contents, key) = (self.contents(), key(name));
        let old_length = contents.files.get(&key).map(Vec::len);
        let total = contents.bytes - old_length.unwrap_or(0) + bytes.len();
        if total > MOST_BYTES || old_length.is_none() && contents.files.len() >= MOST_FILES {
            return Err(ErrorKind::StorageFull.into());
        }
        contents.files.insert(key, bytes.to_vec());
        contents.bytes = total;
        Ok(())
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        let mut contents = self.contents();
        contents.bytes -= contents.files.remove(&key(name)).ok_or(ErrorKind::NotFound)?.len();
        Ok(())
    }

    fn rename(&self, old: &str, new: &str) -> io::Result<()> {
        let files = &mut self.contents().files;
        if files.contains_key(&key(new)) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        let bytes = files.remove(&key(old)).ok_or(ErrorKind::NotFound)?;
        files.insert(key(new), bytes);
        Ok(())
    }
}
