//! Keys with a handshake: the next one comes only when the guest has taken the last.

use std::collections::VecDeque;

#[derive(Clone, Default)]
pub struct KeyQueue {
    pub(super) waiting: VecDeque<u8>,
    /// The guest has looked for a key and found none, so it is ready for input.
    pub starved: bool,
}

impl KeyQueue {
    pub fn press(&mut self, keys: &[u8]) {
        self.waiting.extend(keys.iter().map(|key| key & 0x7F));
        self.starved = false;
    }

    pub fn next(&self) -> Option<u8> {
        self.waiting.front().copied()
    }

    pub fn keys_waiting(&self) -> usize {
        self.waiting.len()
    }

    /// The guest looks whether a key waits.
    pub fn poll(&mut self) -> bool {
        self.starved = self.waiting.is_empty();
        !self.starved
    }

    /// Whether another `poll` would change nothing.
    pub fn is_polled(&self) -> bool {
        self.starved == self.waiting.is_empty()
    }

    pub fn take(&mut self) -> u8 {
        self.waiting.pop_front().unwrap_or(0)
    }
}
