//! Machines, images and sources by their paths, with the files that they name in turn.

use super::guest_folder::guest_folder;
use super::opening::{has_extension, is_special, open, open_exactly};
use super::{FileKind, writing};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file::Opened;
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::files::Folder;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_session::load::{self, UserFiles};
use std::path::{Path, PathBuf};

fn beside(namer: &Path, name: &str) -> PathBuf {
    namer.parent().unwrap_or(Path::new("")).join(name)
}

/// The folder in which a source's own `read` and `$load` look.
pub fn folder_beside(source: &Path) -> Folder {
    Folder::of(guest_folder(&beside(source, ".")).ok())
}

/// A built-in profile by its name, or a RON file.
pub fn find_machine(name_or_path: &str) -> Result<Description> {
    let path = Path::new(name_or_path);
    let is_file = || path.exists() || has_extension(path, "ron");
    match machine_file::find(name_or_path) {
        Err(error) if error.kind == ErrorKind::NotFound && is_file() => read_machine(open(path)?),
        found => found,
    }
}

pub fn read_machine(file: Opened) -> Result<Description> {
    let path = PathBuf::from(&file.name);
    machine_file::read(file, |rom| open(&beside(&path, rom)))
}

pub fn source(path: &Path) -> Result<Source> {
    Source::from_file(open(path)?)
}

/// An image as it stands, or compiled from IPS-X source.
pub fn image(path: &Path) -> Result<Image> {
    let found = load::recognise(load::unzipped(open_exactly(path)?)?)?;
    load::system(&path.display().to_string(), vec![found], folder_beside(path))
}

/// The disk, for a file that is dropped on the machine or named in the debugger.
pub struct DiskFiles {
    /// Reading a pipe or a device could hold up a whole front end.
    pub opens_pipes: bool,
}

impl UserFiles for DiskFiles {
    fn open(&self, name: &str) -> Result<Opened> {
        let path = Path::new(name);
        if !self.opens_pipes && (name == "-" || is_special(path)) {
            return Err(Error::unsupported(name, "this is no ordinary file"));
        }
        open_exactly(path)
    }

    fn open_beside(&self, namer: &str, name: &str) -> Result<Opened> {
        self.open(&beside(Path::new(namer), name).to_string_lossy())
    }

    fn folder_beside(&self, name: &str) -> Folder {
        folder_beside(Path::new(name))
    }

    fn check_room_for_trace(&self, name: &str) -> Result<()> {
        writing::check_writable(Path::new(name), FileKind::Trace)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        // A trace may be empty, and then nothing shows its kind.
        let kind = if bytes.is_empty() {
            FileKind::Trace
        } else {
            FileKind::of(bytes, bytes.len() as u64)
        };
        writing::write_as(Path::new(name), bytes, kind)
    }

    fn write_data(&self, name: &str, bytes: &[u8]) -> Result<bool> {
        let was_there = Path::new(name).is_file();
        writing::write_as(Path::new(name), bytes, FileKind::Data).map(|()| was_there)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_front_end_opens_only_ordinary_files() {
        for name in [".", "-"] {
            let error = DiskFiles { opens_pipes: false }.open(name).err().unwrap();
            assert_eq!(error.to_string(), format!("{name}: this is no ordinary file"));
        }
    }
}
