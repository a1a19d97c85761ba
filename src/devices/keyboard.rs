//! An ASCII keyboard with a handshake: the next key comes only when the guest has taken the last.

use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

const KEY_BITS: u8 = 7;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Keyboard {
    waiting: VecDeque<u8>,
    /// Strobes since the serial start bit.
    strobes: u8,
    /// The guest has looked for a key and found none, so it is ready for input.
    pub starved: bool,
}

impl Keyboard {
    pub fn press(&mut self, keys: &[u8]) {
        self.waiting.extend(keys.iter().map(|key| key & 0x7F));
        self.starved = false;
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn keys_waiting(&self) -> usize {
        self.waiting.len()
    }

    pub fn poll(&mut self) -> bool {
        self.starved = self.waiting.is_empty();
        !self.starved
    }

    pub fn take(&mut self) -> u8 {
        self.waiting.pop_front().unwrap_or(0)
    }

    /// The serial line: high while a key waits, then one bit a strobe, lowest first.
    pub fn serial_line(&mut self) -> bool {
        match (self.strobes, self.waiting.front()) {
            (1..=KEY_BITS, Some(key)) => key >> (self.strobes - 1) & 1 == 1,
            _ => self.poll(),
        }
    }

    /// The strobe after the last bit releases the key.
    pub fn strobe(&mut self) {
        if self.strobes >= KEY_BITS {
            self.strobes = 0;
            self.take();
        } else if !self.is_empty() {
            self.strobes += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_serial_line_gives_a_start_bit_and_seven_bits_lowest_first() {
        let mut keyboard = Keyboard::default();
        keyboard.press(&[0b100_0110]);
        let levels = [0; 9].map(|_| (u8::from(keyboard.serial_line()), keyboard.strobe()).0);
        assert_eq!(levels, [1, 0, 1, 1, 0, 0, 0, 1, 0]);
        assert!(keyboard.starved);
    }
}
