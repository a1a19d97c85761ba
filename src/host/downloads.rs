//! Saves the files that a mission's spacecraft sends down in D blocks, each as soon as it is whole.

use super::{disk, output};
use ipsemu_base::error::{Result, counted};
use ipsemu_session::agenda;
use ipsemu_session::operator::Session;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub struct Downloads {
    folder: PathBuf,
    incoming: agenda::Downloads,
    saved: BTreeSet<String>,
}

impl Downloads {
    /// A run that is no mission has `--downlink` and `ipsemu telemetry --files` for this.
    pub fn of(session: &Session, folder: &Path) -> Option<Self> {
        let incoming = agenda::Downloads::of(session)?;
        Some(Self { folder: folder.to_owned(), incoming, saved: BTreeSet::new() })
    }

    /// After each frame.
    pub fn follow(&mut self, session: &Session) -> Result<()> {
        let Some((name, bytes)) = self.incoming.follow(session) else { return Ok(()) };
        let path = disk::add(&self.folder, &name, &bytes)?;
        self.saved.insert(path.strip_prefix(".").unwrap_or(&path).display().to_string());
        Ok(())
    }

    pub fn finish(self) {
        if let Some((first, last)) = self.saved.first().zip(self.saved.last()) {
            let names = if first == last { first.clone() } else { format!("{first} to {last}") };
            output::complain(format!("saved {}: {names}", counted(self.saved.len(), "file")));
        }
        self.incoming.unfinished().into_iter().for_each(output::warn);
    }
}
