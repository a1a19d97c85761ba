//! The M-9097, which has cells of 16 bits.

mod finish;
mod memory;
#[cfg(test)]
mod tests;

use super::engine::{Engine, VirtualComputer};
use super::field_words::Typing;
use super::interpreter::{self, Watched};
use super::stop::Stop;
use ipsemu_base::ips::Pointers;
use ipsemu_base::ips::memory::{Contents, Memory};

/// The places of the M-9097 that the cross-compiler shares with it.
pub mod system_page {
    pub const CHAIN: u16 = 0x400;
    pub const HERE: u16 = 0x439;
    pub const RETURN_STACK_BASE: u16 = 0x4F8;
    pub const STACK_BASE: u16 = 0xFFF8;
}

impl VirtualComputer for Contents {
    fn start(_: &mut Self) -> Pointers {
        Pointers {
            pseudo_pc: system_page::CHAIN.into(),
            stack: system_page::STACK_BASE.into(),
            return_stack: system_page::RETURN_STACK_BASE.into(),
        }
    }

    fn finish(
        inner: &mut Watched<Self>,
        typing: &mut Typing,
        code_field: u32,
    ) -> Result<u64, Stop> {
        finish::finish(inner, typing, code_field)
    }
}

impl Engine<Contents> {
    /// The top `N` cells, bottom first.
    pub fn take<const N: usize>(&mut self, memory: &mut Memory) -> [u16; N] {
        let Ok(cells) =
            interpreter::with::<true, _, _>(&mut self.pointers, memory.contents_mut(), |it| {
                it.take()
            });
        cells.map(|cell| cell as u16)
    }

    pub fn give(&mut self, memory: &mut Memory, cells: &[u16]) {
        for &cell in cells {
            let Ok(()) = self.push(memory.contents_mut(), cell.into());
        }
    }
}
