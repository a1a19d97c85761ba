//! The guest's end of a serial line. It is only two buffers: the front end moves their bytes to and
//! from the host's port between frames, so no copy of a machine can reach that port.

use super::stored_as;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::fmt;
use std::str::FromStr;

/// The size of each buffer, as in the DOS engine.
pub const BUFFER_LEN: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LineFormat {
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
}

impl Default for LineFormat {
    fn default() -> Self {
        Self { baud: 9600, data_bits: 8, parity: Parity::None, stop_bits: 1 }
    }
}

/// As in the DOS engine's configuration: `1200,N,8,1`, or the rate alone.
impl FromStr for LineFormat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let fields: Vec<_> = text.split(',').map(str::trim).collect();
        let (baud, parity, data_bits, stop_bits) = match fields[..] {
            [baud] => (baud, "N", "8", "1"),
            [baud, parity, data_bits, stop_bits] => (baud, parity, data_bits, stop_bits),
            _ => return Err("expected a rate such as 1200, or all of 1200,N,8,1"),
        };
        let within = |text: &str, range: std::ops::RangeInclusive<u32>| {
            text.parse().ok().filter(|number| range.contains(number))
        };
        Ok(Self {
            baud: within(baud, 1..=4_000_000).ok_or("the rate must be from 1 to 4000000")?,
            data_bits: within(data_bits, 5..=8).ok_or("there must be 5 to 8 data bits")? as u8,
            stop_bits: within(stop_bits, 1..=2).ok_or("there must be 1 or 2 stop bits")? as u8,
            parity: match parity {
                "N" | "n" => Parity::None,
                "E" | "e" => Parity::Even,
                "O" | "o" => Parity::Odd,
                _ => return Err("the parity must be N, E or O"),
            },
        })
    }
}

impl fmt::Display for LineFormat {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parity = ["N", "E", "O"][self.parity as usize];
        write!(out, "{},{parity},{},{}", self.baud, self.data_bits, self.stop_bits)
    }
}

#[derive(Clone, Default)]
pub struct SerialLine {
    pub incoming: VecDeque<u8>,
    pub outgoing: VecDeque<u8>,
    /// What the guest has asked for, if it has a say. Its device sets this again after a snapshot.
    pub format: Option<LineFormat>,
    pub is_connected: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredLine {
    incoming: VecDeque<u8>,
    outgoing: VecDeque<u8>,
}

impl From<SerialLine> for StoredLine {
    fn from(SerialLine { incoming, outgoing, format: _, is_connected: _ }: SerialLine) -> Self {
        Self { incoming, outgoing }
    }
}

impl From<StoredLine> for SerialLine {
    fn from(StoredLine { incoming, outgoing }: StoredLine) -> Self {
        Self { incoming, outgoing, ..Self::default() }
    }
}

stored_as!(SerialLine, "serial", StoredLine);

impl SerialLine {
    /// Returns false if the byte is lost, because nothing is connected or the buffer is full.
    pub fn send(&mut self, byte: u8) -> bool {
        let fits = self.is_connected && self.outgoing.len() < BUFFER_LEN;
        self.outgoing.extend(fits.then_some(byte));
        fits
    }

    pub fn receive(&mut self) -> Option<u8> {
        self.incoming.pop_front()
    }

    pub fn waiting(&self) -> usize {
        self.incoming.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_is_a_rate_or_all_four_fields() {
        let read = |text: &str| text.parse::<LineFormat>().map(|format| format.to_string());
        assert_eq!(read("1200").as_deref(), Ok("1200,N,8,1"));
        assert_eq!(read("300, e, 7, 2").as_deref(), Ok("300,E,7,2"));
        for wrong in ["", "0", "fast", "1200,N", "1200,X,8,1", "1200,N,9,1", "1200,N,8,3"] {
            assert!(read(wrong).is_err(), "{wrong}");
        }
    }
}
