//! Keys with a handshake: the next one comes only when the guest has taken the last.

use super::stored_as;
use ipsemu_base::mirror;
use std::collections::VecDeque;

#[derive(Clone, Default)]
pub struct KeyQueue {
    waiting: VecDeque<u8>,
    /// The guest has looked for a key and found none, so it is ready for input.
    pub starved: bool,
}

mirror! { StoredKeys of KeyQueue {
    waiting: VecDeque<u8>;
    starved: bool;
} }
stored_as!(KeyQueue, "keyboard", StoredKeys);

impl KeyQueue {
    /// They must be [keys](ipsemu_base::keyboard) that the keyboard has.
    pub fn press(&mut self, keys: &[u8]) {
        self.waiting.extend(keys);
        self.starved = false;
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.waiting.front().copied()
    }

    pub fn keys_waiting(&self) -> usize {
        self.waiting.len()
    }

    /// The guest looks whether a key waits.
    #[inline]
    pub fn poll(&mut self) -> bool {
        self.starved = self.waiting.is_empty();
        !self.starved
    }

    /// Whether another `poll` would change nothing.
    #[inline]
    pub fn is_polled(&self) -> bool {
        self.starved == self.waiting.is_empty()
    }

    pub fn take(&mut self) -> u8 {
        self.waiting.pop_front().unwrap_or(0)
    }
}
