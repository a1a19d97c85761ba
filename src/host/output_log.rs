//! Each change of a machine's named outputs, as a line of JSON. A flight's track is written alike.

use crate::host::disk::Draft;
use ipsemu_base::error::{Error, Result};
use ipsemu_board::OutputChange;
use ipsemu_session::machine::Machine;
use ipsemu_ui::logs::{self, OutputLine};
use serde::Serialize;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The log stops here, so that a guest cannot fill the disk.
const LONGEST_LOG: usize = 256 << 20;

/// An older file of that name survives until the first change. From then on the log can be read
/// as it grows. A resumed run adds to it.
pub struct OutputLog {
    path: PathBuf,
    draft: Option<Draft>,
    file: File,
    written: usize,
}

impl OutputLog {
    pub fn create(path: &Path, machine: &Machine, resumed: bool) -> Result<Self> {
        if machine.outputs().names.is_empty() {
            let cause = "this machine has no named outputs; the IHUs do";
            return Err(Error::unsupported(&machine.description().name, cause));
        }
        Self::open(path, resumed)
    }

    /// For lines of any kind.
    pub fn open(path: &Path, resumed: bool) -> Result<Self> {
        let old = if resumed { Draft::continuing(path).transpose() } else { None };
        let opened = old.unwrap_or_else(|| Draft::create(path));
        let (draft, file) = opened.map_err(|cause| Error::io(path.display(), cause))?;
        Ok(Self { path: path.to_owned(), draft: Some(draft), file, written: 0 })
    }

    pub fn push(&mut self, machine: &Machine, changes: &[OutputChange]) -> Result<()> {
        if changes.is_empty() {
            return Ok(());
        }
        self.add(changes.iter().map(|change| OutputLine::of(machine, change)))
    }

    pub fn add(&mut self, entries: impl IntoIterator<Item: Serialize>) -> Result<()> {
        self.write(entries).map_err(|cause| Error::io(self.path.display(), cause))
    }

    fn write(&mut self, entries: impl IntoIterator<Item: Serialize>) -> io::Result<()> {
        let lines = logs::json_lines(entries)?;
        self.written += lines.len();
        if self.written > LONGEST_LOG {
            return Err(io::Error::other("the log has reached its limit of 256 MiB"));
        }
        self.file.write_all(&lines)?;
        self.draft.take().map_or(Ok(()), Draft::publish)
    }

    pub fn finish(self) -> Result<()> {
        self.draft.map_or(Ok(()), Draft::publish).map_err(|e| Error::io(self.path.display(), e))
    }
}
