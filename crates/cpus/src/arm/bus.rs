//! What an ARM is wired to: 32 address lines, an abort line and two interrupt lines.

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

    /// Little-endian RAM from address 0 that has no wait states and that nothing watches. The core
    /// may use it in place of `read` and `write`, which is much faster. It may be empty.
    fn unwatched_ram(&mut self) -> &mut [u8];
    /// Whether that RAM's first `CACHED_CODE_LEN` bytes may have been written in any other way,
    /// `write` included, since this was last asked. Always saying so is correct, but slower.
    fn take_ram_change(&mut self) -> bool;
}
