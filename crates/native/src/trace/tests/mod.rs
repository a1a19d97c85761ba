//! Traces against the plain interpreter: the same time, registers and memory, to the last byte.

mod programs;

use super::{Code, translate};
use crate::engine::Engine;
use crate::interpreter::{Watched, interpret};
use crate::stop::{Overrun, Stop};
use crate::testing::*;
use crate::wide::WideContents;
use ipsemu_base::ips::Pointers;
use ipsemu_base::ips::memory::Contents;
use ipsemu_base::ips::primitives::*;
use programs::{Compiler, Phrase, phrases};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

struct Rig<M: Testable> {
    engine: Engine<M>,
    memory: M,
}

/// One machine twice: with traces, and word by word.
struct Twins<M: Testable> {
    traced: Rig<M>,
    plain: Rig<M>,
}

impl<M: Testable> Twins<M> {
    fn new(memory: &M) -> Self {
        let rig = || Rig { engine: Engine::power_on(&mut M::blank()), memory: memory.copy() };
        let mut twins = Self { traced: rig(), plain: rig() };
        twins.end_rest();
        twins
    }

    fn change(&mut self, change: impl Fn(&mut Rig<M>)) {
        change(&mut self.traced);
        change(&mut self.plain);
    }

    fn run(&mut self, words: u64) -> Stop {
        let Rig { engine, memory } = &mut self.traced;
        let outcome = engine.run(memory, words);
        let Rig { engine: Engine { pointers, typing, .. }, memory: plain_memory } = &mut self.plain;
        let finish = &mut |inner: &mut Watched<M>, at| M::finish(inner, typing, at);
        assert_eq!(outcome, interpret::<false, M>(pointers, plain_memory, words, finish));
        assert_eq!((engine.pointers, engine.typing.cursor), (*pointers, typing.cursor));
        assert!(memory.bytes() == plain_memory.bytes(), "the memories differ");
        outcome.1
    }

    fn end_rest(&mut self) {
        self.traced.engine.cache.rest = 0;
    }
}

/// What the engine's owner does between two runs.
#[derive(Debug, Clone)]
enum Intervention {
    Nothing,
    /// The place in the program, and the primitive whose word is written.
    Write(u16, u16),
    /// Puts the whole program back, as loading a file does.
    Reload,
    ForgetCache,
    ReplaceMemory,
}

fn slices() -> impl Strategy<Value = Vec<(u64, Intervention)>> {
    let words = prop_oneof![1 => 1..4u64, 2 => 120..300u64, 2 => 300..6000u64];
    let event = prop_oneof![
        8 => Just(Intervention::Nothing),
        3 => (any::<u16>(), DROP..=OVER).prop_map(|(place, index)| Intervention::Write(place, index)),
        3 => Just(Intervention::Reload),
        1 => Just(Intervention::ForgetCache),
        1 => Just(Intervention::ReplaceMemory),
    ];
    prop::collection::vec((words, event), 1..40)
}

fn run_program<M: Testable>(definitions: &[Vec<Phrase>], slices: &[(u64, Intervention)]) {
    let (program, end) = Compiler::<M>::program(definitions);
    let mut twins = Twins::new(&program);
    for &(words, ref event) in slices {
        if twins.run(words) != Stop::OutOfWords {
            twins.change(|rig| rig.engine.pointers = M::first_pointers());
        }
        twins.change(|rig| match *event {
            Intervention::Nothing => {}
            Intervention::Write(place, index) => {
                let address = PRIMITIVES + u32::from(place) % (end - PRIMITIVES);
                lay(&mut rig.memory, address, &[word(index)]);
            }
            Intervention::Reload => {
                for (address, &byte) in (0..end).zip(program.bytes()) {
                    rig.memory.set_byte(address, byte).ok();
                }
                rig.engine.pointers = M::first_pointers();
            }
            Intervention::ForgetCache => rig.engine = rig.engine.clone(),
            Intervention::ReplaceMemory => {
                (rig.memory, rig.engine.pointers) = (program.copy(), M::first_pointers())
            }
        });
        if words % 4 != 0 {
            twins.end_rest();
        }
    }
}

fn run_programs<M: Testable>(cases: u32) {
    let rng_seed = RngSeed::Fixed(9097);
    let config =
        ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() };
    proptest!(config, |(definitions in prop::collection::vec(phrases(), 1..7), slices in slices())| {
        run_program::<M>(&definitions, &slices);
    });
}

const PROGRAMS: u32 = if cfg!(quick_build) { 500 } else { 2000 };

#[test]
fn traces_of_16_bits_change_nothing_however_the_guest_and_the_host_behave() {
    run_programs::<Contents>(PROGRAMS);
}

#[test]
fn traces_of_32_bits_change_nothing_however_the_guest_and_the_host_behave() {
    run_programs::<WideContents>(PROGRAMS);
}

fn agree_at_the_edges<M: Testable>() {
    let (Pointers { stack, return_stack, .. }, reach) = (M::first_pointers(), 4 * M::CELL_LEN);
    let edges = [
        (stack, return_stack),
        (stack - 1, return_stack - 1),
        (stack - M::CELL_LEN, M::RETURN_ROOM.start as u32 + reach),
        (0xF000 + reach, return_stack),
    ];
    // The thread borders on the room, so a push beyond that would change it.
    let (pseudo_pc, blank) = (0xF000 - reach, memory_with_primitives::<M>());
    let mut twins = Twins::new(&blank);
    for first in 0..=SUBTRACT_LONG {
        for second in 0..=SUBTRACT_LONG {
            for (stack, return_stack) in edges {
                twins.change(|rig| {
                    rig.memory.bytes_mut().copy_from_slice(blank.bytes());
                    let thread = [word(first), word(second), word(JUMP), pseudo_pc];
                    lay(&mut rig.memory, pseudo_pc, &thread);
                    rig.engine.pointers = Pointers { pseudo_pc, stack, return_stack };
                });
                // A run would first interpret some words, and those would move the stacks.
                let Rig { engine: Engine { cache, .. }, memory } = &mut twins.traced;
                cache.empty(memory);
                let (steps, _) = translate::trace_from(memory, pseudo_pc);
                cache.code.get_or_insert_with(Code::new).add(pseudo_pc, &steps);
                twins.end_rest();
                twins.run(200);
            }
        }
    }
}

#[test]
fn any_two_primitives_agree_at_the_edges_of_the_stacks_room() {
    agree_at_the_edges::<Contents>();
    agree_at_the_edges::<WideContents>();
}

/// Twins at the start of this thread, which repeats for ever.
fn looping<M: Testable>(start: u32, thread: &[u32]) -> Twins<M> {
    let mut memory = memory_with_primitives::<M>();
    lay(&mut memory, start, &[thread, &[word(JUMP), start]].concat());
    let mut twins = Twins::new(&memory);
    twins.change(|rig| rig.engine.pointers.pseudo_pc = start);
    twins
}

#[test]
fn a_program_too_large_for_the_cache_runs_as_before() {
    let mut twins = looping::<Contents>(DEFINITIONS, &[word(NEGATE); 0x6C00]);
    twins.run(20_000);
    assert!(twins.traced.engine.cache.rest > 0);
    twins.run(2_000_000);
}

#[test]
fn a_thread_beyond_64_kib_runs_as_before() {
    let mut twins = looping::<WideContents>(0x1_0000 - 40, &[word(NEGATE); 20]);
    assert_eq!(twins.run(20_000), Stop::OutOfWords);
}

#[test]
fn a_wild_address_stops_a_trace_at_the_same_word() {
    for filler in [NO_OPERATION, NEGATE] {
        let (literal, filler) = (word(CELL_LITERAL), word(filler));
        let thread = [literal, 8, word(ADD), word(DUP), word(FETCH), word(DROP), filler, filler];
        let mut twins = looping::<WideContents>(DEFINITIONS, &thread);
        assert_eq!(twins.run(1_000_000), Stop::Overrun(Overrun::Memory(0x2_0000)));
        assert!(twins.traced.engine.cache.words_translated > 0);
    }
}

#[test]
fn changing_a_constant_keeps_the_traces() {
    let constant = DEFINITIONS;
    let thread = [constant, word(INVERT), word(CELL_LITERAL), constant + 2, word(STORE)];
    let mut twins = looping::<Contents>(DEFINITIONS + 4, &thread);
    twins.change(|rig| lay(&mut rig.memory, constant, &[CONSEX.into(), 0]));
    twins.run(1000);
    assert_eq!(twins.traced.engine.cache.rest, 0);
    assert!(twins.traced.engine.cache.words_translated > 0);
}
