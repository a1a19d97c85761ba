//! The M-3205's memory, in which every access is checked.

use crate::cells::Cells;
use crate::page::{self, Page};
use crate::stop::Overrun;
use ipsemu_base::ips::memory::Watch;
use std::ops::Range;

/// The bytes and their watch, which covers only the first 64 KiB.
pub struct WideContents {
    pub bytes: Vec<u8>,
    pub watch: Watch,
}

impl WideContents {
    pub fn holding(bytes: Vec<u8>) -> Self {
        Self { bytes, watch: Watch::tripped() }
    }
}

impl Clone for WideContents {
    fn clone(&self) -> Self {
        Self::holding(self.bytes.clone())
    }
}

#[inline(always)]
fn beyond(address: u32) -> Overrun {
    std::hint::cold_path();
    Overrun::Memory(address)
}

impl Cells for WideContents {
    type Error = Overrun;
    const BITS: u32 = 32;
    const PAGE: Page = page::M3205;
    const RETURN_ROOM: Range<usize> = 0x500..0x600;

    #[inline(always)]
    fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    #[inline(always)]
    fn watch(&mut self) -> &mut Watch {
        &mut self.watch
    }

    #[inline(always)]
    fn byte(&self, address: u32) -> Result<u8, Overrun> {
        self.bytes.get(address as usize).copied().ok_or_else(|| beyond(address))
    }

    #[inline(always)]
    fn set_byte(&mut self, address: u32, value: u8) -> Result<(), Overrun> {
        *self.bytes.get_mut(address as usize).ok_or_else(|| beyond(address))? = value;
        self.watch.note_wide_write::<1>(address);
        Ok(())
    }

    #[inline(always)]
    fn cell(&self, address: u32) -> Result<u32, Overrun> {
        let at = address as usize;
        let bytes = self.bytes.get(at..at.wrapping_add(4)).and_then(<[u8]>::as_array);
        Ok(u32::from_le_bytes(*bytes.ok_or_else(|| beyond(address))?))
    }

    #[inline(always)]
    fn put<const WATCHED: bool>(&mut self, address: u32, value: u32) -> Result<(), Overrun> {
        let at = address as usize;
        let bytes = self.bytes.get_mut(at..at.wrapping_add(4)).and_then(<[u8]>::as_mut_array);
        *bytes.ok_or_else(|| beyond(address))? = value.to_le_bytes();
        if WATCHED {
            self.watch.note_wide_write::<4>(address);
        }
        Ok(())
    }

    #[inline(always)]
    fn fetch(&self, address: u32) -> Result<u32, Overrun> {
        self.cell(address)
    }

    #[inline(always)]
    fn store(&mut self, address: u32, value: u32) -> Result<(), Overrun> {
        self.put::<true>(address, value)
    }

    /// Only the low byte counts.
    #[inline(always)]
    fn index(code: u32) -> u16 {
        (code as u8).into()
    }

    #[inline(always)]
    fn check_return_stack(address: usize) -> Result<(), Overrun> {
        if address < Self::RETURN_ROOM.start {
            std::hint::cold_path();
            return Err(Overrun::ReturnStack);
        }
        Ok(())
    }

    /// The M-3205 compares without sign, so a negative step ends a loop.
    #[inline(always)]
    fn is_past(index: u64, limit: u32) -> bool {
        index > limit.into()
    }
}
