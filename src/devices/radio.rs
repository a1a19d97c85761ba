//! The command receiver. It strips the framing, so the computer sees only a block's bytes.

use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Receiver {
    /// Byte times until the bytes in the air start to arrive.
    silence: u16,
    in_the_air: VecDeque<u8>,
    pub latch: u8,
}

impl Receiver {
    pub fn transmit(&mut self, silence: u16, bytes: &[u8]) {
        self.silence = silence;
        self.in_the_air.extend(bytes);
    }

    pub fn bytes_to_come(&self) -> usize {
        self.in_the_air.len()
    }

    /// One byte time. Returns the byte that arrived.
    pub fn receive(&mut self) -> Option<u8> {
        if self.silence > 0 {
            self.silence -= 1;
            return None;
        }
        self.latch = self.in_the_air.pop_front()?;
        Some(self.latch)
    }
}
