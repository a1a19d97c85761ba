//! What a guest cannot easily show; the words themselves are tested on every machine.

use super::*;
use crate::page::M9097;
use ipsemu_base::ips::primitives::*;

const TABLE: u16 = 0x1000;

/// A machine whose chain holds these primitives.
fn threaded(indices: &[u16]) -> (Engine<Contents>, Memory) {
    let mut memory = Memory::filled(0);
    for (slot, &index) in (0..).step_by(2).zip(indices) {
        memory.set_cell(TABLE + slot, index);
        memory.set_cell(system_page::CHAIN + slot, TABLE + slot);
    }
    (Engine::power_on(memory.contents_mut()), memory)
}

#[test]
fn an_unknown_index_is_handed_to_the_owner() {
    let (mut engine, mut memory) = threaded(&[NO_OPERATION, 0x1234]);
    let stop = Stop::Foreign { index: 0x1234, code_field: u32::from(TABLE) + 2 };
    assert_eq!(engine.run(memory.contents_mut(), 10), (2, stop));
}

#[test]
fn a_ring_in_the_dictionary_stops_the_search() {
    let (mut engine, mut memory) = threaded(&[SEARCH]);
    memory.set_cell(M9097.search_start, 0x2000);
    memory.store(0x2000, &[1, 2, 3, 4, 0x00, 0x20]);
    assert!(matches!(engine.run(memory.contents_mut(), 1).1, Stop::Endless(_)));
}

#[test]
fn the_search_follows_a_header_round_the_end_of_memory() {
    for header in 0xFFF6..=0xFFFF_u16 {
        let (mut engine, mut memory) = threaded(&[SEARCH]);
        // The stack starts at the end of memory too.
        engine.pointers.stack = 0x8000;
        memory.set_cell(M9097.search_start, header);
        memory.store(header, &[1, 2, 3, 4, 0x00, 0x20]);
        memory.store(0x2000, &[0xC1, 2, 3, 5, 0, 0]);
        memory.store(0x3000, &[1, 2, 3, 5]);
        memory.set_cell(0x43E, 0x3000);
        engine.run(memory.contents_mut(), 1);
        assert_eq!(engine.take::<1>(&mut memory), [0x2006], "{header:X}");
    }
}

#[test]
fn a_comment_stays_open_from_one_block_to_the_next() {
    let (mut engine, mut memory) = threaded(&[SCAN, SCAN]);
    let mut scan = |text: &[u8]| {
        memory.store(0x200, text);
        memory.set_cell(M9097.read_pointer, 0x200);
        memory.set_cell(M9097.input_end, 0x1FF + text.len() as u16);
        engine.give(&mut memory, &[1]);
        engine.run(memory.contents_mut(), 1);
        (engine.take::<1>(&mut memory)[0], memory.cell(M9097.read_pointer))
    };
    assert_eq!(scan(b"( A"), (0, 0x203));
    assert_eq!(scan(b"B) C"), (2, 0x203));
}
