//! A memory as the primitives see it. Its type gives the width of a cell.

use super::page::Page;
use super::stop::Stop;
use ipsemu_base::ips::memory::Watch;
use std::ops::Range;

/// Cells and addresses travel as `u32`. A memory of narrower cells cuts them as it takes them.
pub trait Cells: 'static {
    /// What an access outside the memory gives.
    type Error: Into<Stop>;
    const BITS: u32;
    const CELL_LEN: u32 = Self::BITS / 8;
    const PAGE: Page;
    /// Where the return stack belongs, with the margin above its base.
    const RETURN_ROOM: Range<usize>;

    fn size(&self) -> usize;
    /// For accesses that are known to lie inside the memory. Whoever writes must mind the watch.
    fn bytes(&self) -> &[u8];
    fn bytes_mut(&mut self) -> &mut [u8];
    fn watch(&mut self) -> &mut Watch;

    fn byte(&self, address: u32) -> Result<u8, Self::Error>;
    fn set_byte(&mut self, address: u32, value: u8) -> Result<(), Self::Error>;
    /// A cell of a thread, a constant or a stack.
    fn cell(&self, address: u32) -> Result<u32, Self::Error>;
    /// The counterpart of [`Self::cell`].
    fn put<const WATCHED: bool>(&mut self, address: u32, value: u32) -> Result<(), Self::Error>;
    /// A cell as `@` reads it.
    fn fetch(&self, address: u32) -> Result<u32, Self::Error>;
    /// A cell as `!` writes it.
    fn store(&mut self, address: u32, value: u32) -> Result<(), Self::Error>;

    /// The primitive that a code field of this value names.
    fn index(code: u32) -> u16;
    fn check_return_stack(address: usize) -> Result<(), Self::Error>;
    /// Whether a loop has ended. The index is the sum with its step, and has not been cut.
    fn is_past(index: u64, limit: u32) -> bool;

    #[inline(always)]
    fn cut(value: u32) -> u32 {
        value & u32::MAX >> (32 - Self::BITS)
    }
}
