//! Saves the files that a mission's spacecraft sends down in D blocks, each as soon as it is whole.

use super::{disk, output};
use ipsemu_base::error::{Result, counted};

use ipsemu_radio::telemetry::{Content, FilePart, assemble};
use ipsemu_session::operator::Session;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub struct Downloads {
    folder: PathBuf,
    /// The number of the last block that was looked at.
    seen: u64,
    /// Of the file that is on its way, each once.
    parts: Vec<FilePart>,
    saved: BTreeSet<String>,
}

impl Downloads {
    /// A run that is no mission has `--downlink` and `ipsemu telemetry --files` for this.
    pub fn of(session: &Session, folder: &Path) -> Option<Self> {
        let heard = session.agenda().and(session.station())?.heard();
        let seen = heard.back().map_or(0, |last| last.number);
        Some(Self { folder: folder.to_owned(), seen, parts: Vec::new(), saved: BTreeSet::new() })
    }

    /// After each frame.
    pub fn follow(&mut self, session: &Session) -> Result<()> {
        let last = session.station().and_then(|station| station.heard().back());
        let Some((heard, agenda)) = last.zip(session.agenda()) else { return Ok(()) };
        if std::mem::replace(&mut self.seen, heard.number) == heard.number {
            return Ok(());
        }
        let Content::FilePart(part) = Content::received(&heard.block) else { return Ok(()) };
        let id = part.id();
        self.parts
            .retain(|old| old.id() == id && old.blocks == part.blocks && old.index != part.index);
        self.parts.insert(self.parts.partition_point(|old| old.index < part.index), part);
        let whole = assemble(&self.parts).into_iter().find(|file| file.is_whole());
        let Some((name, Some(bytes))) = whole.map(|file| (file.name(), file.bytes())) else {
            return Ok(());
        };
        let mission = agenda.mission.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format!("{mission}-{id}.{}", name.rsplit('.').next().unwrap_or_default());
        let path = disk::add(&self.folder, &name, &bytes)?;
        self.parts.clear();
        self.saved.insert(path.strip_prefix(".").unwrap_or(&path).display().to_string());
        Ok(())
    }

    pub fn finish(self) {
        if let Some((first, last)) = self.saved.first().zip(self.saved.last()) {
            let names = if first == last { first.clone() } else { format!("{first} to {last}") };
            output::complain(format!("saved {}: {names}", counted(self.saved.len(), "file")));
        }
        if let Some(part) = self.parts.first() {
            let (id, count, of) = (part.id(), self.parts.len(), part.blocks);
            output::warn(format!(
                "file {id} is not saved: only {count} of its {of} blocks came down"
            ));
        }
    }
}
