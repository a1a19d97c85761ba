//! The M-9097's file words, and its words for hardware that is not there.

mod folder;
mod handles;
mod open_file;

pub use folder::Folder;
pub(super) use open_file::OpenFile;

use crate::ips::dictionary::Width;
use crate::ips::primitives::*;
use crate::media::block::BLOCK_LEN;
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
pub struct HostFiles {
    pub folder: Folder,
    pub new_script: Option<Script>,
    /// True from `READ` until the file has been entered or closed.
    pub reading: bool,
    pub(super) open: BTreeMap<u16, OpenFile>,
    pub(super) warned: BTreeSet<u16>,
    /// Warnings that have not been shown yet.
    pub notices: Vec<String>,
    /// The files whose last changes did not reach the disk.
    pub unwritten: BTreeSet<String>,
    /// Why the last file word failed.
    pub last_failure: Option<String>,
    /// `$CLOSEFILE`, which every refusal calls, has not run since the last input was entered.
    pub unclosed: bool,
}

/// The guest's memory as a device sees it.
pub trait Dma {
    /// The size of the guest's cells.
    fn width(&self) -> Width;
    /// The memory from address 0.
    fn bottom(&self) -> &[u8];
    fn load(&self, address: u32, length: usize) -> Vec<u8>;
    /// Writes nothing, unless all the bytes fit into RAM.
    fn store_in_ram(&mut self, address: u32, bytes: &[u8]) -> bool;
}

impl dyn Dma + '_ {
    fn name(&self, address: u32, length: u32) -> String {
        let bytes = self.load(address, length.min(LONGEST_NAME) as usize);
        crate::ips::plain(&bytes).trim().to_owned()
    }

    fn store(&mut self, address: u32, bytes: &[u8]) -> io::Result<()> {
        let cause = || io::Error::other(format!("it does not fit into RAM at #{address:04X}"));
        self.store_in_ram(address, bytes).then_some(()).ok_or_else(cause)
    }

    /// What `$SAVE` writes. The M-3205 goes on to the end of a block.
    fn saved(&self, start: u32, end: u32) -> io::Result<&[u8]> {
        let rest = self.bottom().get(start as usize..).unwrap_or_default();
        let block = if self.width() == Width::Bits32 { BLOCK_LEN } else { 1 };
        match end.saturating_sub(start) as usize {
            0 => Err(io::Error::other("the range to save is empty")),
            length if length > rest.len() => {
                Err(io::Error::other("the range to save passes the end of memory"))
            }
            length => Ok(&rest[..length.next_multiple_of(block).min(rest.len())]),
        }
    }
}

impl HostFiles {
    /// Serves one primitive. Arguments and results run from the bottom of the stack to the top.
    pub fn call(&mut self, index: u16, arguments: &[u32], dma: &mut dyn Dma) -> Vec<u32> {
        match (index, arguments) {
            (CLOSE_SOURCE, []) => {
                (self.reading, self.new_script, self.unclosed) = (false, None, false);
                Vec::new()
            }
            (OPEN_SOURCE, &[at, length]) => {
                self.on_named(&dma.name(at, length), &[], |files, name| {
                    let bytes = files.folder.read(name)?;
                    files.new_script = Some(Script { name: name.to_owned(), bytes });
                    files.reading = true;
                    Ok(1)
                })
            }
            (LOAD, &[address, at, length]) => {
                self.on_named(&dma.name(at, length), &[address], |files, name| {
                    match files.folder.read(name)?.as_slice() {
                        [] => Err(io::Error::other("the file is empty")),
                        bytes => dma.store(address, bytes).map(|()| 1),
                    }
                })
            }
            (SAVE, &[start, end, at, length]) => {
                self.on_named(&dma.name(at, length), &[start, end], |files, name| {
                    let bytes = dma.saved(start, end)?;
                    files.folder.write(name, bytes, bytes.len()).map(|()| 1)
                })
            }
            (OPEN, &[mode, at, length]) => {
                self.on_named(&dma.name(at, length), &[], |files, name| {
                    files.open(name, mode as u16)
                })
            }
            (DELETE, &[at, length]) => self.on_named(&dma.name(at, length), &[], |files, name| {
                files.folder.delete(name).map(|()| 1)
            }),
            (RENAME, &[at, length, new_at, new_length]) => {
                self.on_named(&dma.name(at, length), &[], |files, name| {
                    files.folder.rename(name, &dma.name(new_at, new_length)).map(|()| 1)
                })
            }
            // The other words exist only with cells of 16 bits, or ignore their arguments.
            _ => {
                let arguments: Vec<_> = arguments.iter().map(|&cell| cell as u16).collect();
                let results = match ABSENT.iter().find(|word| word.index == index) {
                    Some(word) => self.absent(word),
                    None => self.on_handle(index, &arguments, dma),
                };
                results.into_iter().map(u32::from).collect()
            }
        }
    }

    /// A failure leaves `debris` under its 0, as the DOS engine does.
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
                    self.warn(format!("{name}: {cause}"));
                }
                self.last_failure = Some(format!("{name}: {cause}"));
                [debris, &[0]].concat()
            }
        }
    }

    fn absent(&mut self, word: &Absent) -> Vec<u16> {
        if self.warned.insert(word.index) {
            self.warn(format!("{} does nothing: this machine has no {}", word.name, word.hardware));
        }
        word.result.into_iter().collect()
    }

    fn warn(&mut self, notice: String) {
        if self.notices.len() < MOST_NOTICES + ABSENT.len() {
            self.notices.push(notice);
        }
    }
}
