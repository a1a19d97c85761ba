//! A 64 KiB address space of little-endian cells.

use serde::{Deserialize, Serialize};

pub const SIZE: usize = 0x1_0000;

/// One spare byte follows the last address, so that a cell can be loaded in one piece.
pub type Bytes = [u8; SIZE + 1];

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Memory(Box<Bytes>);

impl Memory {
    pub fn filled(byte: u8) -> Self {
        Self(Box::new([byte; SIZE + 1]))
    }

    #[inline(always)]
    pub fn byte(&self, address: u16) -> u8 {
        self.0[usize::from(address)]
    }

    #[inline(always)]
    pub fn set_byte(&mut self, address: u16, value: u8) {
        self.0[usize::from(address)] = value;
    }

    pub fn cell(&self, address: u16) -> u16 {
        u16::from_le_bytes(self.array(address))
    }

    pub fn set_cell(&mut self, address: u16, value: u16) {
        self.store(address, &value.to_le_bytes());
    }

    pub fn array<const N: usize>(&self, address: u16) -> [u8; N] {
        std::array::from_fn(|i| self.byte(address.wrapping_add(i as u16)))
    }

    /// `length` bytes from `address`, wrapping at the end of memory.
    pub fn load(&self, address: u16, length: usize) -> Vec<u8> {
        (0..length)
            .map(|i| self.byte(address.wrapping_add(i as u16)))
            .collect()
    }

    pub fn store(&mut self, address: u16, bytes: &[u8]) {
        for (i, &byte) in bytes.iter().enumerate() {
            self.set_byte(address.wrapping_add(i as u16), byte);
        }
    }

    pub fn all(&self) -> &[u8] {
        &self.0[..SIZE]
    }

    #[inline(always)]
    pub fn bytes_mut(&mut self) -> &mut Bytes {
        &mut self.0
    }
}

impl TryFrom<Vec<u8>> for Memory {
    type Error = &'static str;

    fn try_from(bytes: Vec<u8>) -> Result<Self, Self::Error> {
        bytes
            .try_into()
            .map(Self)
            .map_err(|_| "the memory has the wrong size")
    }
}

impl From<Memory> for Vec<u8> {
    fn from(memory: Memory) -> Self {
        memory.0.to_vec()
    }
}
