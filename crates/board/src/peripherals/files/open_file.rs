//! A file that the guest has open, held in memory.

use super::folder::LARGEST_FILE;
use std::sync::Arc;

#[derive(Clone)]
pub struct OpenFile {
    pub name: String,
    pub bytes: Arc<Vec<u8>>,
    pub position: usize,
    pub writable: bool,
    /// The length on disk, if the file has changed since.
    pub stale_length: Option<usize>,
}

impl OpenFile {
    pub(super) fn rest(&self) -> &[u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    pub(super) fn read(&mut self, most: u16) -> Vec<u8> {
        let bytes: Vec<_> = self.rest().iter().take(most.into()).copied().collect();
        self.position += bytes.len();
        bytes
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> bool {
        let end = self.position.saturating_add(bytes.len());
        let allowed = self.writable && end <= LARGEST_FILE;
        if allowed {
            self.stale_length.get_or_insert(self.bytes.len());
            let contents = Arc::make_mut(&mut self.bytes);
            contents.resize(contents.len().max(end), 0);
            contents[self.position..end].copy_from_slice(bytes);
            self.position = end;
        }
        allowed
    }

    pub(super) fn seek(&mut self, offset: i32, mode: u16) -> Option<usize> {
        let origin = *[0, self.position, self.bytes.len()].get(usize::from(mode))?;
        self.position =
            origin.checked_add_signed(offset as isize).filter(|&at| at <= LARGEST_FILE)?;
        Some(self.position)
    }
}
