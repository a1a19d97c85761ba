//! ANTIC's way through its display list, one scan line at a time.

use crate::AddressSpace;
use serde::{Deserialize, Serialize};

/// Bits of DMACTL.
const LIST_DMA: u8 = 0x20;
const WIDTH: u8 = 0x03;
/// Bits of an instruction.
const LOAD_OR_WAIT: u8 = 0x40;
const INTERRUPT: u8 = 0x80;
const REFRESH_CYCLES: u8 = 9;

/// For each mode, the scan lines of a row and its bytes at the normal width.
const HEIGHTS: [u8; 16] = [0, 1, 8, 10, 8, 16, 8, 16, 8, 4, 4, 2, 1, 2, 1, 1];
const BYTES: [u8; 16] = [0, 0, 40, 40, 40, 40, 20, 20, 10, 10, 20, 20, 20, 40, 40, 40];

/// This is a stored form, and may only be added to.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Walk {
    pub list: u16,
    /// Where the row's bytes start.
    data: u16,
    pub bytes: u8,
    instruction: u8,
    pub line: u8,
    pub height: u8,
    waits_for_frame: bool,
}

/// A counter whose upper bits do not take the carry.
fn within(block: u16, address: u16, step: u16) -> u16 {
    address & !(block - 1) | address.wrapping_add(step) & (block - 1)
}

impl Walk {
    pub fn mode(&self) -> u8 {
        self.instruction & 0x0F
    }

    pub fn is_text(&self) -> bool {
        (2..=7).contains(&self.mode())
    }

    pub fn interrupts(&self) -> bool {
        self.instruction & INTERRUPT != 0 && self.line.saturating_add(1) == self.height
    }

    pub fn row<'a>(&self, memory: &'a AddressSpace) -> impl Iterator<Item = u8> + use<'a> {
        let data = self.data;
        (0..self.bytes.into()).map(move |offset| memory.byte(within(0x1000, data, offset).into()))
    }

    pub fn end_frame(&mut self) {
        (self.height, self.waits_for_frame) = (0, false);
    }

    fn fetch(&mut self, memory: &AddressSpace) -> u8 {
        let next = within(0x400, self.list, 1);
        memory.byte(std::mem::replace(&mut self.list, next).into())
    }

    /// Returns the bytes of the list that it has read.
    fn begin_row(&mut self, control: u8, memory: &AddressSpace) -> u8 {
        self.data = within(0x1000, self.data, self.bytes.into());
        (self.instruction, self.bytes, self.line, self.height) = (0, 0, 0, 1);
        if self.waits_for_frame || control & LIST_DMA == 0 {
            return 0;
        }
        self.instruction = self.fetch(memory);
        let (mode, is_flagged) = (usize::from(self.mode()), self.instruction & LOAD_OR_WAIT != 0);
        self.height = if mode == 0 { (self.instruction >> 4 & 7) + 1 } else { HEIGHTS[mode] };
        self.bytes = BYTES[mode] / 5 * [0, 4, 5, 6][usize::from(control & WIDTH)];
        if mode == 0 || mode > 1 && !is_flagged {
            return 1;
        }
        let address = u16::from_le_bytes([self.fetch(memory), self.fetch(memory)]);
        if mode == 1 {
            (self.list, self.waits_for_frame) = (address, is_flagged);
        } else {
            self.data = address;
        }
        3
    }

    /// Moves on to the next scan line, and returns the cycles that the processor loses in it.
    pub fn step(&mut self, control: u8, memory: &AddressSpace) -> u64 {
        self.line = self.line.saturating_add(1);
        let is_first = self.line >= self.height;
        let of_list = if is_first { self.begin_row(control, memory) } else { 0 };
        let fetches = u64::from(is_first) + u64::from(self.is_text());
        // A row of 40 characters leaves room for only one refresh in its first line.
        let refresh = if fetches == 2 && self.bytes >= 32 { 1 } else { REFRESH_CYCLES };
        u64::from(of_list + refresh) + fetches * u64::from(self.bytes.min(48))
    }

    /// How many of the next scan lines neither read the list nor interrupt, and the cycles that the
    /// processor loses in each.
    pub fn plain_lines(&self, control: u8) -> (u64, u64) {
        match self.height.saturating_sub(self.line.saturating_add(1)) {
            0 if self.waits_for_frame || control & LIST_DMA == 0 => (u64::MAX, Self::blank_line()),
            rest => (
                rest.saturating_sub((self.instruction & INTERRUPT != 0).into()).into(),
                Self::blank_line() + u64::from(self.is_text()) * u64::from(self.bytes.min(48)),
            ),
        }
    }

    pub fn blank_line() -> u64 {
        REFRESH_CYCLES.into()
    }
}
