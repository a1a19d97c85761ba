//! What a trace of the bus records.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub cycle: u64,
    pub address: u32,
    pub data: u32,
    pub bytes: u8,
    pub kind: AccessKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccessKind {
    Read,
    Write,
    In,
    Out,
    /// A byte that the board supplies in answer to an interrupt.
    Acknowledge,
    /// The Z80's refresh address, which moves no data.
    Refresh,
}

impl Access {
    #[inline]
    pub fn of_byte(cycle: u64, kind: AccessKind, address: u16, data: u8) -> Self {
        Self { cycle, address: address.into(), data: data.into(), bytes: 1, kind }
    }
}
