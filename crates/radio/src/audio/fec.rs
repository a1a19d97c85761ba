//! Notices the coded frames of AO-40 and QO-100, which are not decoded.
//!
//! Such a frame has 5200 bits. Every 80th is one of a sync vector of 65.

use super::framer::SoftBit;

const STRIDE: usize = 80;
const SYNC_BITS: u32 = 65;
/// Noise comes this close about once in a century.
const MOST_ERRORS: u32 = 6;

/// The output of a seven-bit shift register that starts full, with taps at its bits 6 and 3.
const SYNC_VECTOR: u128 = {
    let (mut register, mut vector, mut count) = (0x7F_u8, 0, 0);
    while count < SYNC_BITS {
        vector = vector << 1 | (register >> 6 & 1) as u128;
        register = register << 1 | ((register & 0x48).count_ones() & 1) as u8;
        count += 1;
    }
    vector
};

pub struct FecSpotter {
    /// There is a bit for each chip, so twice as many.
    columns: [u128; 2 * STRIDE],
    turn: usize,
}

impl FecSpotter {
    pub fn new() -> Self {
        Self { columns: [0; 2 * STRIDE], turn: 0 }
    }

    /// Whether a frame's sync vector ends with this bit.
    pub fn push(&mut self, bit: SoftBit) -> bool {
        self.turn = (self.turn + 1) % self.columns.len();
        let column = &mut self.columns[self.turn];
        *column = *column << 1 | u128::from(bit.value > 0.0);
        ((*column ^ SYNC_VECTOR) << (128 - SYNC_BITS)).count_ones() <= MOST_ERRORS
    }
}
