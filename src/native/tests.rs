//! What a guest cannot easily show; the words themselves are tested on every machine.

use super::*;
use crate::ips::primitives::*;

const TABLE: u16 = 0x1000;

/// A machine whose chain holds these primitives.
fn threaded(indices: &[u16]) -> (Engine, Memory) {
    let mut memory = Memory::filled(0);
    for (slot, &index) in (0..).step_by(2).zip(indices) {
        memory.set_cell(TABLE + slot, index);
        memory.set_cell(system_page::CHAIN + slot, TABLE + slot);
    }
    (Engine::new(), memory)
}

#[test]
fn an_unknown_index_is_handed_to_the_owner() {
    let (mut engine, mut memory) = threaded(&[NO_OPERATION, 0x1234]);
    let stop = Stop::Foreign { index: 0x1234, code_field: TABLE + 2 };
    assert_eq!(engine.run(&mut memory, 10), (2, stop));
}

#[test]
fn a_ring_in_the_dictionary_stops_the_search() {
    let (mut engine, mut memory) = threaded(&[SEARCH]);
    memory.set_cell(system_page::SEARCH_START, 0x2000);
    memory.store(0x2000, &[1, 2, 3, 4, 0x00, 0x20]);
    assert!(matches!(engine.run(&mut memory, 1).1, Stop::Endless(_)));
}

#[test]
fn a_comment_stays_open_from_one_block_to_the_next() {
    let (mut engine, mut memory) = threaded(&[SCAN, SCAN]);
    let mut scan = |text: &[u8]| {
        memory.store(0x200, text);
        memory.set_cell(system_page::READ_POINTER, 0x200);
        memory.set_cell(system_page::INPUT_END, 0x1FF + text.len() as u16);
        engine.push(&mut memory, 1);
        engine.run(&mut memory, 1);
        (engine.pop(&memory), memory.cell(system_page::READ_POINTER))
    };
    assert_eq!(scan(b"( A"), (0, 0x203));
    assert_eq!(scan(b"B) C"), (2, 0x203));
}

#[test]
fn midnight_starts_the_next_day_and_a_stopwatch_borrows_minutes() {
    let mut memory = Memory::filled(0);
    memory.store(system_page::CLOCK, &[98, 59, 59, 23, 0xFF, 0]);
    memory.store(system_page::STOPWATCHES, &[0, 0, 0, 1]);
    clock::tick(&mut memory);
    assert_eq!(memory.array(system_page::CLOCK), [0, 0, 0, 0, 0, 1]);
    assert_eq!(memory.array(system_page::STOPWATCHES), [98, 59, 0xFF, 0, 1, 0, 0, 0]);
}
