//! Puts together the files that a mission's spacecraft sends down in D blocks.

use crate::operator::Session;
use ipsemu_radio::telemetry::{Content, FilePart, assemble};

pub struct Downloads {
    /// The number of the last block that was looked at.
    seen: u64,
    /// Of the file that is on its way, each once.
    parts: Vec<FilePart>,
}

impl Downloads {
    /// `None` unless it flies a mission.
    pub fn of(session: &Session) -> Option<Self> {
        let heard = session.agenda().and(session.station())?.heard();
        Some(Self { seen: heard.back().map_or(0, |last| last.number), parts: Vec::new() })
    }

    /// To be called after each frame. Returns the name and bytes of a file that has become whole.
    pub fn follow(&mut self, session: &Session) -> Option<(String, Vec<u8>)> {
        let (heard, agenda) = (session.station()?.heard().back()?, session.agenda()?);
        if std::mem::replace(&mut self.seen, heard.number) == heard.number {
            return None;
        }
        let Content::FilePart(part) = Content::received(&heard.block) else { return None };
        let id = part.id();
        self.parts
            .retain(|old| old.id() == id && old.blocks == part.blocks && old.index != part.index);
        self.parts.insert(self.parts.partition_point(|old| old.index < part.index), part);
        let whole = assemble(&self.parts).into_iter().find(|file| file.is_whole())?;
        let (name, bytes) = (whole.name(), whole.bytes()?);
        let mission = agenda.mission.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        self.parts.clear();
        Some((format!("{mission}-{id}.{}", name.rsplit('.').next().unwrap_or_default()), bytes))
    }

    /// Tells of the file that is still on its way.
    pub fn unfinished(&self) -> Option<String> {
        let (part, count) = (self.parts.first()?, self.parts.len());
        let (id, of) = (part.id(), part.blocks);
        Some(format!("file {id} is not saved: only {count} of its {of} blocks came down"))
    }
}
