//! The user's files. They are the guest's folder too, and the page keeps a copy in the browser.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, MIB, Opened};
use ipsemu_board::peripherals::files::{Files, Folder};
use ipsemu_description::machine_file::{self, Description};
use ipsemu_session::load::UserFiles;
use ipsemu_session::zip;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_BYTES: usize = 128 * MIB;
const MOST_FILES: usize = 1000;

/// A clone is the same shelf.
#[derive(Clone, Default)]
pub struct Shelf(Arc<Mutex<Contents>>);

#[derive(Default)]
struct Contents {
    files: BTreeMap<String, Vec<u8>>,
    /// The names of the files that the page has yet to hear of, deleted ones included.
    changed: BTreeSet<String>,
}

impl Contents {
    /// A guest's names come from DOS, so letter case counts only where it must.
    fn spelling(&self, name: &str) -> String {
        let name = name.replace('\\', "/");
        let alike = || self.files.keys().find(|known| known.eq_ignore_ascii_case(&name)).cloned();
        if self.files.contains_key(&name) { name } else { alike().unwrap_or(name) }
    }

    fn check_room(&self, name: &str, length: usize) -> io::Result<()> {
        let others = || self.files.iter().filter(|file| file.0 != name).map(|file| file.1.len());
        if others().count() >= MOST_FILES || others().sum::<usize>() + length > MOST_BYTES {
            let cause = "the page holds at most 1000 files, of 128 MiB together; delete some";
            return Err(io::Error::new(ErrorKind::StorageFull, cause));
        }
        Ok(())
    }

    fn insert(&mut self, name: &str, bytes: Vec<u8>) -> io::Result<()> {
        self.check_room(name, bytes.len())?;
        self.files.insert(name.to_owned(), bytes);
        Ok(())
    }
}

impl Shelf {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Follows the page, which so need not hear of it. `None` removes the file.
    pub fn mirror(&self, name: &str, bytes: Option<Vec<u8>>) -> Result<()> {
        let mut contents = self.contents();
        match bytes {
            Some(bytes) => contents.insert(name, bytes).map_err(|cause| Error::io(name, cause))?,
            None => drop(contents.files.remove(name)),
        }
        contents.changed.remove(name);
        Ok(())
    }

    pub fn exactly(&self, name: &str) -> Option<Vec<u8>> {
        self.contents().files.get(name).cloned()
    }

    pub fn names(&self) -> Vec<String> {
        self.contents().files.keys().cloned().collect()
    }

    pub fn has_changed(&self, counts: impl Fn(&str) -> bool) -> bool {
        self.contents().changed.iter().any(|name| counts(name))
    }

    pub fn take_changes(&self) -> Vec<String> {
        Vec::from_iter(std::mem::take(&mut self.contents().changed))
    }

    /// Adds to a file, which need not exist. `trim` may then shorten it.
    pub fn append(&self, name: &str, bytes: &[u8], trim: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let mut contents = self.contents();
        let length = contents.files.get(name).map_or(0, Vec::len) + bytes.len();
        contents.check_room(name, length).map_err(|cause| Error::io(name, cause))?;
        let file = contents.files.entry(name.to_owned()).or_default();
        file.extend(bytes);
        trim(file);
        contents.changed.insert(name.to_owned());
        Ok(())
    }

    /// `STEM-001.EXTENSION` or the like, with a higher number than any such file has.
    pub fn next_name(&self, stem: &str, extension: &str) -> String {
        let last = self.newest(stem, extension).map_or(0, |file| file.0);
        format!("{stem}-{:03}.{extension}", u64::from(last) + 1)
    }

    pub fn newest(&self, stem: &str, extension: &str) -> Option<(u32, String)> {
        let numbered = |name: String| {
            let digits = name.strip_prefix(stem)?.strip_prefix('-')?.strip_suffix(extension)?;
            Some((digits.strip_suffix('.')?.parse().ok()?, name))
        };
        self.names().into_iter().filter_map(numbered).max()
    }

    /// A zip file that holds a single file stands for that file.
    pub fn open_unwrapped(&self, name: &str) -> Result<Opened> {
        zip::unwrapped(self.open(name)?)
    }

    /// With the ROMs that it names.
    pub fn read_machine(&self, file: Opened) -> Result<Description> {
        let name = file.name.clone();
        machine_file::read(file, |rom| zip::unwrapped(self.open_beside(&name, rom)?))
    }

    pub fn as_folder(&self) -> Option<Arc<dyn Files>> {
        Some(Arc::new(self.clone()))
    }
}

impl Files for Shelf {
    fn has(&self, name: &str) -> bool {
        let contents = self.contents();
        contents.files.contains_key(&contents.spelling(name))
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let name = self.contents().spelling(name);
        self.exactly(&name).ok_or(ErrorKind::NotFound.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let mut contents = self.contents();
        let name = contents.spelling(name);
        if name.is_empty() {
            return Err(ErrorKind::InvalidFilename.into());
        }
        contents.insert(&name, bytes.to_vec())?;
        contents.changed.insert(name);
        Ok(())
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        let mut contents = self.contents();
        let name = contents.spelling(name);
        contents.files.remove(&name).ok_or(ErrorKind::NotFound)?;
        contents.changed.insert(name);
        Ok(())
    }

    fn rename(&self, old: &str, new: &str) -> io::Result<()> {
        if self.has(new) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        Files::write(self, new, &self.read(old)?).and_then(|()| self.delete(old))
    }
}

impl UserFiles for Shelf {
    /// `FILE.zip/MEMBER` is a member.
    fn open(&self, name: &str) -> Result<Opened> {
        if let Ok(bytes) = self.read(name) {
            let mut file = Opened::of_bytes(name, bytes)?;
            // A damaged file must be told so, and not pass for something else.
            let extension = name.rsplit_once('.').map(|parts| parts.1.to_ascii_lowercase());
            file.format = match (file.format, extension.as_deref()) {
                (Format::Unmarked, Some("wav")) => Format::Sound("WAV"),
                (Format::Unmarked, Some("ron")) => Format::Description,
                (format, _) => format,
            };
            return Ok(file);
        }
        let mut cuts = name.match_indices('/').map(|cut| cut.0);
        let missing = || Error::not_found(name, "there is no such file under Files; drop it here");
        let cut = cuts.find(|&cut| self.has(&name[..cut])).ok_or_else(missing)?;
        zip::member(self.open(&name[..cut])?, name[cut + 1..].split('/').map(str::to_owned), name)
    }

    /// A browser tells no folder of a dropped file, so its own name is enough.
    fn open_beside(&self, namer: &str, name: &str) -> Result<Opened> {
        let beside = namer.rsplit_once('/').map(|(folder, _)| format!("{folder}/{name}"));
        let alone = name.rsplit('/').next().unwrap_or(name);
        let found =
            beside.iter().map(String::as_str).chain([name]).find_map(|it| self.open(it).ok());
        found.map_or_else(|| self.open(alone), Ok)
    }

    fn folder_beside(&self, _: &str) -> Folder {
        Folder::of(self.as_folder())
    }

    fn check_room_for_trace(&self, name: &str) -> Result<()> {
        match self.has(name) {
            true => Err(Error::usage(name, "there is such a file already; choose another name")),
            false => Ok(()),
        }
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        Files::write(self, name, bytes).map_err(|cause| Error::io(name, cause))
    }
}
