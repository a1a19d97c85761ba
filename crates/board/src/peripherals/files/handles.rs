//! The DOS file words. An open file lives in memory and replaces its original in one step, so a
//! snapshot holds it and an interruption cannot damage it.

use super::open_file::OpenFile;
use super::{GuestFiles, store};
use crate::AddressSpace;
use ipsemu_base::error::Error;
use ipsemu_base::ips::primitives::*;
use std::io;
use std::sync::Arc;

const HANDLES: std::ops::Range<u16> = 5..13;
const READ_ONLY: u16 = 0;
const CREATE: u16 = 1;
const APPEND: u16 = 2;

impl GuestFiles {
    pub(super) fn open(&mut self, name: &str, mode: u16) -> io::Result<u16> {
        let free = HANDLES.into_iter().find(|handle| !self.open.contains_key(handle));
        let handle = free.ok_or(io::Error::other("too many files are open"))?;
        let existing = match mode {
            READ_ONLY => Some(self.folder.read(name)?),
            CREATE => None,
            APPEND if self.folder.has(name) => Some(self.folder.read(name)?),
            APPEND => None,
            _ => return Err(io::Error::other("the modes are 0, 1 and 2")),
        };
        // Creating a missing file at once reports a bad name here, and not when it is closed.
        if !self.folder.has(name) {
            self.folder.write(name, &[], 0)?;
        }
        let bytes = existing.unwrap_or_default();
        let file = OpenFile {
            name: name.to_owned(),
            position: if mode == APPEND { bytes.len() } else { 0 },
            writable: mode != READ_ONLY,
            stale_length: (mode == CREATE).then_some(0),
            bytes: Arc::new(bytes),
        };
        self.open.insert(handle, file);
        Ok(handle)
    }

    fn flush(&mut self, handle: u16) -> bool {
        let Some(file) = self.open.get_mut(&handle) else {
            return false;
        };
        let Some(old_length) = file.stale_length else {
            return true;
        };
        let growth = file.bytes.len().saturating_sub(old_length);
        match self.folder.write(&file.name, &file.bytes, growth) {
            Ok(()) => {
                self.unwritten.remove(&file.name);
                file.stale_length.take().is_some()
            }
            Err(cause) => {
                self.unwritten.insert(file.name.clone());
                let notice = Error::io(&file.name, format!("not written: {cause}"));
                if self.warned.insert(FLUSH) {
                    self.warn(notice);
                }
                false
            }
        }
    }

    /// Writes the files that the guest has left open.
    pub fn flush_all(&mut self) {
        self.warned.remove(&FLUSH);
        for handle in HANDLES {
            self.flush(handle);
        }
    }

    pub(super) fn on_handle(
        &mut self,
        index: u16,
        arguments: &[u16],
        memory: &mut AddressSpace,
    ) -> Vec<u16> {
        let Some((&handle, arguments)) = arguments.split_last() else {
            return Vec::new();
        };
        if let (READ | WRITE, &[count, _]) = (index, arguments)
            && self.folder.spend(count.into()).is_err()
        {
            return vec![0];
        }
        let file = self.open.get_mut(&handle);
        let result = match (index, arguments, file) {
            (FLUSH, ..) => self.flush(handle).into(),
            (CLOSE, ..) => (self.flush(handle) & self.open.remove(&handle).is_some()).into(),
            (AT_END, _, file) => file.is_none_or(|file| file.rest().is_empty()).into(),
            (SEEK, &[low, high, mode], file) => {
                let offset = i32::from(high as i16) << 16 | i32::from(low);
                let position = file.and_then(|file| file.seek(offset, mode));
                return position
                    .map_or(vec![low, high, 0], |at| vec![at as u16, (at >> 16) as u16, 1]);
            }
            (GET_BYTE, _, Some(file)) => {
                file.read(1).first().map_or(0, |&byte| 0x100 | u16::from(byte))
            }
            (PUT_BYTE, &[byte], Some(file)) => file.write(&[byte as u8]).into(),
            (READ, &[count, address], Some(file)) => {
                let bytes = file.read(count);
                store(memory, address.into(), &bytes).map_or(0, |()| bytes.len() as u16)
            }
            (WRITE, &[count, address], Some(file)) => {
                count * u16::from(file.write(&memory.load(address.into(), count.into())))
            }
            _ => 0,
        };
        vec![result]
    }
}
