//! The M-3205, which has cells of 32 bits and runs IPS-32.

mod cordic;
mod finish;
mod memory;
#[cfg(test)]
mod tests;

pub use memory::WideContents;

use super::cells::Cells;
use super::engine::VirtualComputer;
use super::field_words::Typing;
use super::interpreter::Watched;
use super::stop::Stop;
use ipsemu_base::ips::Pointers;

const CHAIN: u32 = 0x400;
/// `$SIZE`, from which IPS works out where its stack lies.
const MEMORY_SIZE: u32 = 0x464;
const RETURN_STACK_BASE: u32 = 0x5F0;
/// The room above the stack, for a program that takes too much from it.
const STACK_MARGIN: u32 = 16;

impl VirtualComputer for WideContents {
    fn start(memory: &mut Self) -> Pointers {
        let size = memory.size() as u32;
        // A valid machine has this cell.
        memory.store(MEMORY_SIZE, size).ok();
        let stack = size.wrapping_sub(STACK_MARGIN);
        Pointers { pseudo_pc: CHAIN, stack, return_stack: RETURN_STACK_BASE }
    }

    fn finish(
        inner: &mut Watched<Self>,
        typing: &mut Typing,
        code_field: u32,
    ) -> Result<u64, Stop> {
        finish::finish(inner, typing, code_field)
    }
}
