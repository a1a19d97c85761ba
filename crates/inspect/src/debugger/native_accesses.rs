//! The native engine has no bus to trace. But what a word will read and write follows from its
//! primitive and the stack. Its use of the stacks and the threads is left out.

use ipsemu_base::ips::primitives::*;
use ipsemu_board::processor::Stack;
use ipsemu_board::{Access, AccessKind};
use ipsemu_session::guest::Guest;

/// A longer move of the 32-bit engine starts again for the rest.
const LONGEST_WIDE_MOVE: i32 = 64;
/// `$TUE` may execute `$TUE`.
const MOST_HOPS: i32 = 16;

pub fn of_next_word(guest: &Guest) -> Vec<Access> {
    let (cell, top) = (guest.cell_len() as u8, guest.pointers().stack);
    let is_wide = cell == 4;
    let from_top = |depth| guest.stack_cell(Stack::Parameter, guest.cells_after(top, depth));
    let index_of = |word| guest.cell(word) as u16 & if is_wide { 0xFF } else { 0xFFFF };
    let (mut word, mut hops) = (guest.cell(guest.pseudo_pc()), 0);
    while !is_wide && index_of(word) == EXECUTE && hops < MOST_HOPS {
        (word, hops) = (from_top(hops), hops + 1);
    }
    let [first, second, third] = [0, 1, 2].map(|depth| from_top(hops + depth));

    let access = |kind, address, bytes: u8, data: u32| Access {
        cycle: guest.machine.now().0,
        address: guest.machine.memory().wrap(address),
        data: data & u32::MAX >> (32 - 8 * bytes),
        bytes,
        kind,
    };
    let read = |address, bytes| access(AccessKind::Read, address, bytes, guest.cell(address));
    let write = |address, bytes, data| access(AccessKind::Write, address, bytes, data);
    let (bit, short_count) = (1 << (second & 7), (first.wrapping_sub(1) & 0xFF) + 1);
    match index_of(word) {
        CONSEX => vec![read(guest.cells_after(word, 1), cell)],
        FETCH => vec![read(first, cell)],
        FETCH_BYTE | TEST_BIT => vec![read(first, 1)],
        STORE => vec![write(first, cell, second)],
        STORE_BYTE => vec![write(first, 1, second)],
        ADD_TO if is_wide => {
            vec![read(first, cell), write(first, cell, guest.cell(first).wrapping_add(second))]
        }
        SET_BIT => vec![read(first, 1), write(first, 1, guest.cell(first) | bit)],
        CLEAR_BIT => vec![read(first, 1), write(first, 1, guest.cell(first) & !bit)],
        COMPARE_FIELDS => (0..short_count)
            .flat_map(|offset| [third, second].map(|field| read(field.wrapping_add(offset), 1)))
            .collect(),
        MOVE => {
            let count = if is_wide {
                (first as i32).clamp(0, LONGEST_WIDE_MOVE) as u32
            } else {
                short_count
            };
            // Where the fields overlap, the move reads what it has just written.
            let period =
                Some(second.wrapping_sub(third)).filter(|&gap| gap > 0).unwrap_or(u32::MAX);
            let moved = |offset: u32| {
                let data = guest.byte(third.wrapping_add(offset % period)).into();
                [
                    access(AccessKind::Read, third.wrapping_add(offset), 1, data),
                    write(second.wrapping_add(offset), 1, data),
                ]
            };
            (0..count).flat_map(moved).collect()
        }
        _ => Vec::new(),
    }
}
