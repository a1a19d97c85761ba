//! Where the M-3205 differs from the M-9097 in ways that a guest cannot easily show.

use super::*;
use crate::engine::Engine;
use crate::testing::{DEFINITIONS, lay, memory_with_primitives, word};
use ipsemu_base::ips::primitives::*;

/// An engine at the start of `thread`, with these cells on its stack.
fn threaded(thread: &[u32], stack: &[u32]) -> (Engine<WideContents>, WideContents) {
    let mut memory = memory_with_primitives();
    lay(&mut memory, CHAIN, thread);
    let mut engine = Engine::power_on(&mut memory);
    stack.iter().for_each(|&cell| engine.push(&mut memory, cell).unwrap());
    (engine, memory)
}

#[test]
fn a_long_move_leaves_room_for_a_tick_after_every_64_bytes() {
    let (mut engine, mut memory) = threaded(&[word(MOVE)], &[0x1000, 0x1001, 100]);
    memory.bytes[0x1000] = 7;
    let filled = |memory: &WideContents| memory.bytes[0x1000..].iter().position(|&byte| byte != 7);
    engine.run(&mut memory, 1);
    assert_eq!((engine.pointers.pseudo_pc, filled(&memory)), (CHAIN, Some(65)));
    engine.run(&mut memory, 1);
    assert_eq!((engine.pointers.pseudo_pc, filled(&memory)), (CHAIN + 4, Some(101)));
    assert_eq!(engine.pointers.stack, 0x1_FFF0);
}

#[test]
fn only_the_low_byte_of_a_code_field_counts_and_an_unknown_one_does_nothing() {
    let (mut engine, mut memory) = threaded(&[DEFINITIONS, DEFINITIONS + 4, word(EXECUTE)], &[5]);
    lay(&mut memory, DEFINITIONS, &[0x1234_5600 | u32::from(NEGATE), LOCK_CLOCK.into()]);
    assert_eq!(engine.run(&mut memory, 3), (3, Stop::OutOfWords));
    assert_eq!(engine.pop(&mut memory), Ok(5u32.wrapping_neg()));
}

#[test]
fn no_primitive_panics_on_wild_cells_or_a_wild_stack() {
    let edges = [0, 0x1_FFFD, 0x2_0000, 0x7FFF_FFFF, 0x8000_0000, u32::MAX];
    let mut overruns = 0;
    for index in 0..=SUBTRACT_LONG {
        for wild in edges {
            let (mut engine, mut memory) = threaded(&[word(index), wild], &[wild; 6]);
            lay(&mut memory, 0x430, &[wild; 4]);
            let mut astray = engine.clone();
            (astray.pointers.stack, astray.pointers.return_stack) = (wild, wild);
            for engine in [&mut engine, &mut astray] {
                overruns += u32::from(matches!(engine.run(&mut memory, 1).1, Stop::Overrun(_)));
            }
        }
    }
    assert!(overruns > 200, "{overruns}");
}
