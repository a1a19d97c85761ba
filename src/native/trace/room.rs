//! The room that is kept for the stacks. No trace is made from bytes in it, and an operation runs
//! only if it cannot push outside it. So its pushes need not be watched, and do not wrap.

use crate::ips::SCREEN_LEN;
use crate::ips::primitives::*;
use crate::native::inner::Pointer;
use crate::native::system_page::{CLOCK, RETURN_STACK_BASE, STACK_BASE};

/// An operation reaches at most this many bytes from a stack pointer, in either direction.
const REACH: u16 = 8;
const LOWEST: u16 = 0xF000 + REACH;
/// The return stack comes down towards the chain.
const LOWEST_RETURN: u16 = CLOCK + REACH;

/// The screen and the system page count too, so that a tick never disturbs a trace.
pub fn contains(address: u16) -> bool {
    usize::from(address) < SCREEN_LEN
        || (LOWEST_RETURN - REACH..RETURN_STACK_BASE + REACH).contains(&address)
        || address >= LOWEST - REACH
}

pub fn holds(stack: u16, return_stack: u16) -> bool {
    (LOWEST..=STACK_BASE).contains(&stack)
        && (LOWEST_RETURN..=RETURN_STACK_BASE).contains(&return_stack)
}

#[derive(Clone, Copy)]
pub struct InRoom(pub usize);

impl Pointer for InRoom {
    const WATCHED: bool = false;

    #[inline(always)]
    fn address(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn moved(self, cells: i16) -> Self {
        Self(self.0.wrapping_add_signed(2 * isize::from(cells)))
    }
}

/// The pointers as distances from their lowest places, which one comparison can check.
#[inline(always)]
pub fn heights(stack: InRoom, return_stack: InRoom) -> (usize, usize) {
    (stack.0.wrapping_sub(LOWEST.into()), return_stack.0.wrapping_sub(LOWEST_RETURN.into()))
}

/// Undoes [`heights`].
pub fn addresses(stack: usize, return_stack: usize) -> (u16, u16) {
    (LOWEST.wrapping_add(stack as u16), LOWEST_RETURN.wrapping_add(return_stack as u16))
}

/// The pointers for an operation of these two steps, if the heights allow it.
#[inline(always)]
pub fn pointers<const FIRST: u16>(stack: usize, return_stack: usize) -> Option<(InRoom, InRoom)> {
    // These drop two cells, and a second step can reach three more.
    let beyond_reach = match FIRST {
        DROP_PAIR | STORE | STORE_BYTE => 2,
        _ => 0,
    };
    let fits = stack <= usize::from(STACK_BASE - beyond_reach - LOWEST)
        && return_stack <= usize::from(RETURN_STACK_BASE - LOWEST_RETURN);
    fits.then_some((
        InRoom(stack.wrapping_add(LOWEST.into())),
        InRoom(return_stack.wrapping_add(LOWEST_RETURN.into())),
    ))
}
