//! The registers that a program can see.

/// The registers that a program can see, under their data sheet names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Registers {
    /// The scratchpad registers R0 to RF.
    pub r: [u16; 16],
    /// The data register (accumulator).
    pub d: u8,
    /// The data flag: a carry, the absence of a borrow, or the bit shifted out.
    pub df: bool,
    /// Which register is the program counter. Only the low four bits count.
    pub p: u8,
    /// Which register is the data pointer. Only the low four bits count.
    pub x: u8,
    /// X (high digit) and P as the last interrupt or `MARK` found them.
    pub t: u8,
    /// Interrupt enable.
    pub ie: bool,
    /// The output flip-flop.
    pub q: bool,
}
