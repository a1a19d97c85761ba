//! The file that keeps a machine's flash between runs.

use super::disk::{self, FileKind};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_board::devices::FlashChips;
use ipsemu_session::machine::Machine;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LIMIT: file::Limit = file::Limit { kind: "a flash file", bytes: 1 << 20, ..file::ANYTHING };

pub struct FlashFile {
    path: PathBuf,
    at_start: Arc<Vec<u8>>,
    latest: Arc<Vec<u8>>,
}

impl FlashFile {
    /// The file need not exist yet.
    pub fn read(path: &Path) -> Result<Self> {
        let existing = path.exists().then(|| disk::open_to_update(path)?.read_whole(LIMIT));
        let at_start = Arc::new(existing.transpose()?.unwrap_or_default());
        Ok(Self { path: path.to_owned(), latest: at_start.clone(), at_start })
    }

    pub fn contents(&self) -> &[u8] {
        &self.latest
    }

    /// A file that is shorter than the flash fills only its start.
    pub fn fit(&mut self, machine: &mut Machine) -> Result<()> {
        let Some(FlashChips(flash)) = machine.peripheral_mut() else { return Ok(()) };
        let (size, room) = (self.latest.len(), flash.len());
        let too_long = format!("{size} bytes do not fit into {room} bytes of flash");
        let start = Arc::make_mut(flash).get_mut(..size);
        start.ok_or(Error::too_large(self.path.display(), too_long))?.copy_from_slice(&self.latest);
        (self.at_start, self.latest) = (flash.clone(), flash.clone());
        Ok(())
    }

    pub fn claim(&self) -> Result<()> {
        disk::claim(&self.path, FileKind::Data)
    }

    fn follow(&mut self, machine: &Machine) {
        if let Some(FlashChips(flash)) = machine.peripheral()
            && flash.len() == self.latest.len()
        {
            self.latest = flash.clone();
        }
    }

    /// The chips keep their contents when the machine is switched off, or gives way to another.
    pub fn hand_over(&mut self, old: &Machine, new: &mut Machine) {
        self.follow(old);
        if let Some(FlashChips(flash)) = new.peripheral_mut()
            && flash.len() == self.latest.len()
        {
            *flash = self.latest.clone();
        }
    }

    pub fn finish(mut self, machine: &Machine) -> Result<()> {
        self.follow(machine);
        let is_up_to_date = self.path.exists() && self.latest == self.at_start;
        if is_up_to_date {
            Ok(())
        } else {
            disk::write_as(&self.path, &self.latest, FileKind::Data)
        }
    }
}
