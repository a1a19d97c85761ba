//! The room that is kept for the stacks. No trace is made from bytes in it, and an operation runs
//! only if it cannot push outside it. So its pushes need not be watched, wrapped or checked.

use crate::cells::Cells;
use crate::inner::Pointer;
use ipsemu_base::ips::primitives::*;
use ipsemu_base::ips::{Pointers, SCREEN_LEN};

/// All the memory from here up is the parameter stack's.
const START: usize = 0xF000;

/// An operation reaches at most this many bytes from a stack pointer, in either direction.
const fn reach<M: Cells>() -> usize {
    4 * M::CELL_LEN as usize
}

const fn lowest<M: Cells>() -> (usize, usize) {
    (START + reach::<M>(), M::RETURN_ROOM.start + reach::<M>())
}

/// The screen and the system page count too, so that a tick never disturbs a trace.
pub fn contains<M: Cells>(address: usize) -> bool {
    let page = usize::from(M::PAGE.clock.min(M::PAGE.ready_flag))..M::RETURN_ROOM.end;
    address < SCREEN_LEN || page.contains(&address) || address >= START
}

pub fn holds<M: Cells>(memory: &M, registers: &Pointers) -> bool {
    let (stack, return_stack) = heights_of::<M>(registers);
    pointers::<M, NO_OPERATION>(memory, stack, return_stack).is_some()
}

#[derive(Clone, Copy)]
pub struct InRoom(pub usize);

impl Pointer for InRoom {
    #[inline(always)]
    fn address(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn moved<M: Cells>(self, cells: i32) -> Self {
        Self(self.0.wrapping_add_signed(M::CELL_LEN as isize * cells as isize))
    }

    #[inline(always)]
    fn get<M: Cells>(self, memory: &M) -> Result<u32, M::Error> {
        let (mut cell, length) = ([0; 4], M::CELL_LEN as usize);
        cell[..length].copy_from_slice(&memory.bytes()[self.0..self.0 + length]);
        Ok(u32::from_le_bytes(cell))
    }

    #[inline(always)]
    fn put<M: Cells>(self, memory: &mut M, value: u32) -> Result<(), M::Error> {
        let length = M::CELL_LEN as usize;
        memory.bytes_mut()[self.0..self.0 + length].copy_from_slice(&value.to_le_bytes()[..length]);
        Ok(())
    }
}

/// The pointers as distances from their lowest places, which one comparison can check.
#[inline(always)]
pub fn heights<M: Cells>(stack: InRoom, return_stack: InRoom) -> (usize, usize) {
    let (lowest, lowest_return) = lowest::<M>();
    (stack.0.wrapping_sub(lowest), return_stack.0.wrapping_sub(lowest_return))
}

pub fn heights_of<M: Cells>(registers: &Pointers) -> (usize, usize) {
    heights::<M>(InRoom(registers.stack as usize), InRoom(registers.return_stack as usize))
}

/// Undoes [`heights`].
#[inline(always)]
pub fn addresses<M: Cells>(stack: usize, return_stack: usize) -> (InRoom, InRoom) {
    let (lowest, lowest_return) = lowest::<M>();
    (InRoom(stack.wrapping_add(lowest)), InRoom(return_stack.wrapping_add(lowest_return)))
}

/// The pointers for an operation that begins with this step, if the heights allow it.
#[inline(always)]
pub fn pointers<M: Cells, const FIRST: u16>(
    memory: &M,
    stack: usize,
    return_stack: usize,
) -> Option<(InRoom, InRoom)> {
    // These drop two cells, and a second step can reach three more.
    let beyond_reach = match FIRST {
        DROP_PAIR | STORE | STORE_BYTE | ADD_TO => M::CELL_LEN as usize,
        _ => 0,
    };
    let (lowest, lowest_return) = lowest::<M>();
    let fits = stack <= memory.size().checked_sub(lowest + reach::<M>() + beyond_reach)?
        && return_stack <= M::RETURN_ROOM.end - reach::<M>() - lowest_return;
    fits.then_some(addresses::<M>(stack, return_stack))
}
