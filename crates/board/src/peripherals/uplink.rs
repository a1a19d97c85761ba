//! The bytes on their way to a spacecraft, without their framing, and the decoder that watches
//! them for the reset.

use super::stored_as;
use ipsemu_base::mirror;
use std::collections::VecDeque;

#[derive(Clone, Default)]
pub struct Uplink {
    /// Byte times until the bytes in the air start to arrive.
    silence: u16,
    in_the_air: VecDeque<u8>,
    /// How many bytes of the reset have arrived in a row.
    reset_bytes: usize,
}

mirror! { StoredUplink of Uplink {
    silence: u16;
    in_the_air: VecDeque<u8>;
    #[serde(default)] reset_bytes: usize;
} }
stored_as!(Uplink, "receiver", StoredUplink);

impl Uplink {
    /// The count is that of the decade counter in IHU-1's schematic.
    pub const RESET: [u8; 8] = [0xCF; 8];

    /// The bytes take the place of any that are still in the air.
    pub fn transmit(&mut self, silence: u16, bytes: &[u8]) {
        self.silence = silence;
        self.in_the_air = bytes.iter().copied().collect();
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
        let byte = self.in_the_air.pop_front()?;
        let continues = Self::RESET.get(self.reset_bytes) == Some(&byte);
        self.reset_bytes = if continues { self.reset_bytes + 1 } else { 0 };
        Some(byte)
    }

    /// Whether the last byte has completed a reset.
    pub fn take_reset(&mut self) -> bool {
        let is_complete = self.reset_bytes == Self::RESET.len();
        if is_complete {
            self.reset_bytes = 0;
        }
        is_complete
    }
}
