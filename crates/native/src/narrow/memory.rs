//! The M-9097's memory, in which every address exists.

use crate::cells::Cells;
use crate::page::{self, Page};
use ipsemu_base::ips::memory::{Contents, SIZE, Watch};
use std::convert::Infallible;
use std::ops::Range;

impl Cells for Contents {
    type Error = Infallible;
    const BITS: u32 = 16;
    const PAGE: Page = page::M9097;
    /// The return stack comes down towards the chain.
    const RETURN_ROOM: Range<usize> = page::M9097.clock as usize..0x500;

    #[inline(always)]
    fn size(&self) -> usize {
        SIZE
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
    fn byte(&self, address: u32) -> Result<u8, Infallible> {
        Ok(self.bytes[usize::from(address as u16)])
    }

    #[inline(always)]
    fn set_byte(&mut self, address: u32, value: u8) -> Result<(), Infallible> {
        self.bytes[usize::from(address as u16)] = value;
        self.watch.note_write(address as u16);
        Ok(())
    }

    #[inline(always)]
    fn cell(&self, address: u32) -> Result<u32, Infallible> {
        let at = usize::from(address as u16);
        Ok(u16::from_le_bytes([self.bytes[at], self.bytes[at + 1]]).into())
    }

    #[inline(always)]
    fn put<const WATCHED: bool>(&mut self, address: u32, value: u32) -> Result<(), Infallible> {
        let at = usize::from(address as u16);
        self.bytes[at..at + 2].copy_from_slice(&(value as u16).to_le_bytes());
        if WATCHED {
            self.watch.note_write(at as u16);
            self.watch.note_write((at + 1) as u16);
        }
        Ok(())
    }

    /// Wraps at the end of memory, as does [`Self::store`].
    #[inline(always)]
    fn fetch(&self, address: u32) -> Result<u32, Infallible> {
        Ok(u16::from_le_bytes([self.byte(address)?, self.byte(address.wrapping_add(1))?]).into())
    }

    #[inline(always)]
    fn store(&mut self, address: u32, value: u32) -> Result<(), Infallible> {
        self.set_byte(address, value as u8)?;
        self.set_byte(address.wrapping_add(1), (value >> 8) as u8)
    }

    #[inline(always)]
    fn index(code: u32) -> u16 {
        code as u16
    }

    #[inline(always)]
    fn check_return_stack(_: usize) -> Result<(), Infallible> {
        Ok(())
    }

    /// Like every IPS comparison, the test subtracts and looks at the sign.
    #[inline(always)]
    fn is_past(index: u64, limit: u32) -> bool {
        ((limit as u16).wrapping_sub(index as u16) as i16) < 0
    }
}
