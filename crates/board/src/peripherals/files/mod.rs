//! The M-9097's file words, and its words for hardware that is not there.

mod folder;
mod handles;
mod memory_files;
mod open_file;
mod stored;

pub use folder::{Files, Folder, LARGEST_FILE};
pub use memory_files::MemoryFiles;

use crate::AddressSpace;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::{Error, ErrorKind};
use ipsemu_base::ips::dictionary::Width;
use ipsemu_base::ips::primitives::*;
use ipsemu_base::remedy::Remedy;
use open_file::OpenFile;
use std::collections::{BTreeMap, BTreeSet};
use std::io;

const LONGEST_NAME: u32 = 256;
const MOST_NOTICES: usize = 16;

/// A file that `READ` has opened, for the operator to enter.
#[derive(Clone)]
pub struct Script {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Default)]
pub struct GuestFiles {
    pub folder: Folder,
    pub new_script: Option<Script>,
    /// True from `READ` until the file has been entered or closed.
    pub reading: bool,
    open: BTreeMap<u16, OpenFile>,
    warned: BTreeSet<u16>,
    /// Warnings that have not been shown yet.
    pub notices: Vec<Error>,
    /// The files whose last changes did not reach the disk.
    pub unwritten: BTreeSet<String>,
    /// Why the last file word failed.
    pub last_failure: Option<String>,
    /// `$CLOSEFILE`, which every refusal calls, has not run since the last input was entered.
    pub unclosed: bool,
}

fn name_at(memory: &AddressSpace, address: u32, length: u32) -> String {
    let bytes = memory.load(address, length.min(LONGEST_NAME) as usize);
    ipsemu_base::ips::as_text(&bytes).trim().to_owned()
}

fn store(memory: &mut AddressSpace, address: u32, bytes: &[u8]) -> io::Result<()> {
    let cause = || io::Error::other(format!("it does not fit into RAM at #{address:04X}"));
    memory.store_in_ram(address, bytes).then_some(()).ok_or_else(cause)
}

/// What `$SAVE` writes. The M-3205 goes on to the end of a block.
fn saved(memory: &AddressSpace, start: u32, end: u32) -> io::Result<&[u8]> {
    let rest = memory.bottom().get(start as usize..).unwrap_or_default();
    let block = if memory.width() == Width::Bits32 { BLOCK_LEN } else { 1 };
    match end.saturating_sub(start) as usize {
        0 => Err(io::Error::other("the range to save is empty")),
        length if length > rest.len() => {
            Err(io::Error::other("the range to save passes the end of memory"))
        }
        length => Ok(&rest[..length.next_multiple_of(block).min(rest.len())]),
    }
}

impl GuestFiles {
    /// Serves one primitive. Arguments and results run from the bottom of the stack to the top.
    pub fn call(&mut self, index: u16, arguments: &[u32], memory: &mut AddressSpace) -> Vec<u32> {
        match (index, arguments) {
            (CLOSE_SOURCE, []) => {
                (self.reading, self.new_script, self.unclosed) = (false, None, false);
                Vec::new()
            }
            (OPEN_SOURCE, &[at, length]) => {
                self.on_named(&name_at(memory, at, length), &[], |files, name| {
                    let bytes = files.folder.read(name)?;
                    files.new_script = Some(Script { name: name.to_owned(), bytes });
                    files.reading = true;
                    Ok(1)
                })
            }
            (LOAD, &[address, at, length]) => {
                self.on_named(&name_at(memory, at, length), &[address], |files, name| {
                    match files.folder.read(name)?.as_slice() {
                        [] => Err(io::Error::other("the file is empty")),
                        bytes => store(memory, address, bytes).map(|()| 1),
                    }
                })
            }
            (SAVE, &[start, end, at, length]) => {
                self.on_named(&name_at(memory, at, length), &[start, end], |files, name| {
                    let bytes = saved(memory, start, end)?;
                    files.folder.write(name, bytes, bytes.len()).map(|()| 1)
                })
            }
            (OPEN, &[mode, at, length]) => {
                self.on_named(&name_at(memory, at, length), &[], |files, name| {
                    files.open(name, mode as u16)
                })
            }
            (DELETE, &[at, length]) => {
                self.on_named(&name_at(memory, at, length), &[], |files, name| {
                    files.folder.delete(name).map(|()| 1)
                })
            }
            (RENAME, &[at, length, new_at, new_length]) => {
                self.on_named(&name_at(memory, at, length), &[], |files, name| {
                    files.folder.rename(name, &name_at(memory, new_at, new_length)).map(|()| 1)
                })
            }
            // The other words exist only with cells of 16 bits, or ignore their arguments.
            _ => {
                let arguments: Vec<_> = arguments.iter().map(|&cell| cell as u16).collect();
                let results = match ABSENT.iter().find(|word| word.index == index) {
                    Some(word) => self.absent(word),
                    None => self.on_handle(index, &arguments, memory),
                };
                results.into_iter().map(u32::from).collect()
            }
        }
    }

    /// Carries out a word that names a file. If that fails the result is 0, and `debris` stays on the
    /// stack below it, as in the archive's engine for DOS.
    fn on_named(
        &mut self,
        name: &str,
        debris: &[u32],
        action: impl FnOnce(&mut Self, &str) -> io::Result<u16>,
    ) -> Vec<u32> {
        match action(self, name) {
            Ok(result) => vec![result.into()],
            Err(cause) => {
                if cause.kind() == io::ErrorKind::QuotaExceeded && self.warned.insert(SAVE) {
                    self.warn(Error::too_large(name, &cause));
                }
                self.last_failure = Some(format!("{name}: {cause}"));
                [debris, &[0]].concat()
            }
        }
    }

    fn absent(&mut self, word: &Absent) -> Vec<u16> {
        if self.warned.insert(word.index) {
            let cause =
                format!("{} does nothing: this machine has no {}", word.name, word.hardware);
            let remedy = (word.hardware == NO_SERIAL).then_some(Remedy::ConnectSerialPort);
            self.warn(ErrorKind::Unsupported.because(cause).with_remedy(remedy));
        }
        word.result.into_iter().collect()
    }

    fn warn(&mut self, notice: Error) {
        if self.notices.len() < MOST_NOTICES + ABSENT.len() {
            self.notices.push(notice);
        }
    }
}
