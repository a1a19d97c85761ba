//! Everything outside the chip.

/// The memory and devices wired to the CPU.
///
/// Only [`read`](Bus::read) and [`write`](Bus::write) are required. The defaults describe a board
/// with nothing else connected.
#[expect(unused_variables, reason = "the defaults ignore their arguments")]
pub trait Bus {
    /// Reads a byte of memory that the CPU uses.
    fn read(&mut self, address: u16) -> u8;

    /// Signals a read whose byte the CPU discards: in `IDL`, LOAD mode, `IRX`, `NOP`, skips and
    /// branches not taken. [`Cpu::run`](crate::Cpu::run) leaves out those of a wait.
    fn discarded_read(&mut self, address: u16) {}

    /// Writes memory.
    fn write(&mut self, address: u16, value: u8);

    /// Supplies the byte for `INP n`, where `n` is the value on the N lines, 1 to 7.
    ///
    /// The undefined opcode `0x68` calls this with `n` = 0: no device is selected, so the result
    /// is whatever the board's data bus floats to.
    fn input(&mut self, n: u8) -> u8 {
        0
    }

    /// Takes the byte of `OUT n`, where `n` is the value on the N lines, 1 to 7.
    fn output(&mut self, n: u8, value: u8) {}

    /// Whether flag EF`n`, 1 to 4, is asserted (its pin is low), so that `B1` to `B4` branch.
    fn flag(&mut self, n: u8) -> bool {
        false
    }

    /// The request lines, which the CPU samples at the end of a machine cycle.
    ///
    /// They are levels: a device holds its line until it is served, and drops it in
    /// [`dma_in`](Bus::dma_in), [`dma_out`](Bus::dma_out) or
    /// [`acknowledge_interrupt`](Bus::acknowledge_interrupt). [`Cpu::run`](crate::Cpu::run)
    /// restricts when a line may rise.
    fn requests(&self) -> Requests {
        Requests::default()
    }

    /// Supplies the byte that a DMA-in cycle (S2) stores at R0.
    fn dma_in(&mut self) -> u8 {
        0
    }

    /// Takes the byte that a DMA-out cycle (S2) read at R0.
    fn dma_out(&mut self, value: u8) {}

    /// Signals an interrupt cycle (S3).
    fn acknowledge_interrupt(&mut self) {}

    /// Whether an access there must have its machine cycle to itself, as I/O has, in
    /// [`Cpu::advance`](crate::Cpu::advance). This is for a device that lies in memory.
    fn is_timed(&self, address: u16) -> bool {
        false
    }

    /// Reports a new level of Q. A fall caused by reset is reported by the next cycle.
    fn q_changed(&mut self, q: bool) {}
}

/// The three I/O request lines, highest priority first. `true` is asserted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Requests {
    /// DMA-IN: a device has a byte for memory.
    pub dma_in: bool,
    /// DMA-OUT: a device wants a byte from memory.
    pub dma_out: bool,
    /// INTERRUPT, which is ignored while IE is 0.
    pub interrupt: bool,
}
