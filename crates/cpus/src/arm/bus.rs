//! What an ARM is wired to: 32 address lines, an abort line and two interrupt lines.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccessWidth {
    Byte = 1,
    Half = 2,
    Word = 4,
}

impl AccessWidth {
    pub fn bytes(self) -> usize {
        self as usize
    }

    /// The bits that an access of this width carries.
    pub fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self as u32)
    }

    pub fn align(self, address: u32) -> u32 {
        address & !(self as u32 - 1)
    }
}

/// The board has refused an access.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Abort;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InterruptLines {
    pub irq: bool,
    pub fiq: bool,
}

#[derive(Default)]
pub struct PlainMemory {
    /// So much RAM from address 0 has the same wait states.
    pub ram_len: usize,
    pub ram_wait: u64,
    pub rom: PlainRom,
}

/// A copy of a ROM that has the same wait states throughout.
#[derive(Default)]
pub struct PlainRom {
    pub start: u32,
    pub bytes: Box<[u8]>,
    pub wait: u64,
}

/// The bus owns the clock. An access takes no time of its own, but the board adds its wait states.
pub trait ArmBus {
    fn now(&self) -> u64;
    fn pass(&mut self, cycles: u64);
    /// Until this cycle the lines change only if a device is accessed.
    fn next_event(&self) -> u64;
    /// The lines in the cycle `now`.
    fn lines(&mut self) -> InterruptLines;
    /// The processor enters an IRQ.
    fn take_irq(&mut self) {}

    /// The address is a multiple of the width, and the value lies in the low bits.
    fn read(&mut self, address: u32, width: AccessWidth) -> Result<u32, Abort>;
    fn write(&mut self, address: u32, width: AccessWidth, value: u32) -> Result<(), Abort>;

    /// What blocks may use in place of `read` and `write`, which is much faster. It is asked once.
    fn plain_memory(&self) -> PlainMemory;
    /// Little-endian RAM from address 0. It is empty while a trace watches it.
    fn unwatched_ram(&mut self) -> &mut [u8];
    /// A block has changed that RAM beyond its first `CACHED_CODE_LEN` bytes.
    fn note_high_change(&mut self) {}
    /// The words among those bytes that may have been written in any other way, `write` included,
    /// since this was last asked. Naming too many is correct, but slower.
    fn take_written_words(&mut self) -> Range<usize>;
}
