//! What devices say of themselves so that software can be written for any wiring: the conditions that
//! a status register shows, and the facts from which our IPS gets its drivers.

use crate::pins::Pin;
use crate::wire::At;
use serde::Deserialize;

/// Something that a device knows and a program waits for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum Condition {
    KeyWaits,
    Tick,
    SerialReceived,
    SerialCanSend,
    TapeReceived,
    TapeCanSend,
}

/// The bits of a register that show a condition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StatusBit {
    pub condition: Condition,
    pub at: At,
    pub mask: u8,
    /// Whether they are 1 while it holds.
    pub is_high: bool,
}

impl StatusBit {
    pub fn high(condition: Condition, at: At, bit: u8) -> Self {
        Self { condition, at, mask: 1 << (bit % 8), is_high: true }
    }

    pub fn low(condition: Condition, at: At, bit: u8) -> Self {
        Self { is_high: false, ..Self::high(condition, at, bit) }
    }
}

/// Something regular, by which software can keep time.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    pub seconds: f64,
    /// The pin that it pulls.
    pub pin: Option<Pin>,
    /// The wire to another device that it pulses.
    pub wire: Option<u8>,
    /// What comes true each time.
    pub condition: Condition,
    /// The register to write each time.
    pub answer: Option<At>,
    /// Reading the condition's bit clears it.
    pub is_cleared_by_reading: bool,
}

impl Pace {
    /// A UART that is never left without a byte to send.
    pub(crate) fn of_sender(byte_time: u64, hertz: u64, condition: Condition, data: At) -> Self {
        let seconds = byte_time as f64 / hertz as f64;
        Self {
            seconds,
            pin: None,
            wire: None,
            condition,
            answer: Some(data),
            is_cleared_by_reading: false,
        }
    }
}

/// Something that the firmware is told under a name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fact {
    Number(u32),
    Register(At),
    Bit(StatusBit),
    Table(Vec<u8>),
}

pub type Facts = Vec<(&'static str, Fact)>;
