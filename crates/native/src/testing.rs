//! Threads by hand, for the tests of either engine.

use super::cells::Cells;
use super::engine::VirtualComputer;
use super::wide::WideContents;
use ipsemu_base::ips::Pointers;
use ipsemu_base::ips::memory::{Contents, SIZE, Watch};
use ipsemu_base::ips::primitives::SUBTRACT_LONG;

pub const CHAIN: u32 = 0x400;
/// The code fields of the primitives, in the order of their indices.
pub const PRIMITIVES: u32 = 0x600;
pub const DEFINITIONS: u32 = 0x740;

pub trait Testable: VirtualComputer {
    fn blank() -> Self;

    fn first_pointers() -> Pointers {
        Self::start(&mut Self::blank())
    }

    fn copy(&self) -> Self {
        let mut copy = Self::blank();
        copy.bytes_mut().copy_from_slice(self.bytes());
        copy
    }
}

impl Testable for Contents {
    fn blank() -> Self {
        Self { bytes: [0; _], watch: Watch::tripped() }
    }
}

impl Testable for WideContents {
    fn blank() -> Self {
        Self::holding(vec![0; 2 * SIZE])
    }
}

pub fn word(index: u16) -> u32 {
    PRIMITIVES + 4 * u32::from(index)
}

pub fn lay<M: Cells>(memory: &mut M, start: u32, cells: &[u32]) {
    for (address, &cell) in (start..).step_by(M::CELL_LEN as usize).zip(cells) {
        assert!(memory.store(address, cell).is_ok());
    }
}

pub fn memory_with_primitives<M: Testable>() -> M {
    let mut memory = M::blank();
    (0..=SUBTRACT_LONG).for_each(|index| lay(&mut memory, word(index), &[index.into()]));
    memory
}
