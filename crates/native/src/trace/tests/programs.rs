//! Random threaded programs that live long, and change themselves.

use crate::testing::*;
use ipsemu_base::ips::primitives::*;
use proptest::prelude::*;

const DATA: u32 = 0x8000;

/// A piece of a definition. Most leave the stacks as they were, so that a program lives long.
#[derive(Debug, Clone)]
pub enum Phrase {
    /// Literals, two primitives on them, and as many drops.
    Compute([u16; 2], [u32; 3]),
    Bare(u16),
    /// One of the earlier definitions and constants, directly or by `$TUE`.
    Call(u16, bool),
    /// A way of writing, the place in the program, and the primitive whose word is written.
    Patch(u16, u16, u16),
    /// Pushes a cell onto the program.
    PushOntoCode(u16),
    LeaveCaller,
    SkipCallersNextWord,
    EveryOtherTime(Vec<Phrase>),
    Loop(u16, u8, Vec<Phrase>),
}

pub fn phrases() -> impl Strategy<Value = Vec<Phrase>> {
    let simple = || prop_oneof![8 => DROP..=OVER, 8 => IS_ZERO..=BIT, 1 => FETCH..=FETCH_BYTE, 1 => HASH..=HASH];
    let any_primitive = || 0..=SUBTRACT_LONG;
    let writers = prop::sample::select(&[STORE, STORE_BYTE, SET_BIT, CLEAR_BIT, MOVE, ADD_TO][..]);
    let leaf = prop_oneof![
        30 => ([simple(), simple()], any::<[u32; 3]>()).prop_map(|(a, b)| Phrase::Compute(a, b)),
        3 => any_primitive().prop_map(Phrase::Bare),
        20 => (any::<u16>(), prop::bool::weighted(0.1)).prop_map(|(a, b)| Phrase::Call(a, b)),
        3 => (writers, any::<u16>(), simple()).prop_map(|(a, b, c)| Phrase::Patch(a, b, c)),
        1 => any::<u16>().prop_map(Phrase::PushOntoCode),
        1 => Just(Phrase::LeaveCaller),
        1 => Just(Phrase::SkipCallersNextWord),
    ];
    let phrase = leaf.prop_recursive(2, 12, 3, |inner| {
        let body = || prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            body().prop_map(Phrase::EveryOtherTime),
            (LOOP..=LOOP_BY, 0..6u8, body()).prop_map(|(a, b, c)| Phrase::Loop(a, b, c)),
        ]
    });
    prop::collection::vec(phrase, 0..6)
}

pub struct Compiler<M> {
    memory: M,
    here: u32,
    words: Vec<u32>,
}

impl<M: Testable> Compiler<M> {
    /// Returns the memory and the end of the program, whose last definition the chain calls.
    pub fn program(definitions: &[Vec<Phrase>]) -> (M, u32) {
        let mut compiler = Self {
            memory: memory_with_primitives(),
            here: DEFINITIONS,
            words: vec![DEFINITIONS, DEFINITIONS + 2 * M::CELL_LEN],
        };
        compiler.cells(&[CONSEX.into(), 7, VAREX.into(), 0]);
        for definition in definitions {
            let code_field = compiler.here;
            compiler.cells(&[DEFEX.into()]);
            compiler.compile(definition);
            compiler.primitives(&[RETEX]);
            compiler.words.push(code_field);
        }
        let end = std::mem::replace(&mut compiler.here, CHAIN);
        compiler.literal(M::first_pointers().stack - 64);
        let main = compiler.words[compiler.words.len() - 1];
        compiler.cells(&[word(SET_STACK), main, main, word(JUMP), CHAIN]);
        (compiler.memory, end)
    }

    fn cells(&mut self, cells: &[u32]) {
        lay(&mut self.memory, self.here, cells);
        self.here += M::CELL_LEN * cells.len() as u32;
    }

    fn primitives(&mut self, indices: &[u16]) {
        indices.iter().for_each(|&index| self.cells(&[word(index)]));
    }

    fn literal(&mut self, value: u32) {
        let is_byte = M::BITS == 16 && value < 0x100;
        self.cells(&[word(if is_byte { BYTE_LITERAL } else { CELL_LITERAL }), value]);
        self.here -= u32::from(is_byte);
    }

    /// Compiles `body` after a word whose operand is the address that follows `body`.
    fn skippable(&mut self, index: u16, body: impl FnOnce(&mut Self)) {
        self.cells(&[word(index), 0]);
        let operand = self.here - M::CELL_LEN;
        body(self);
        lay(&mut self.memory, operand, &[self.here]);
    }

    fn compile(&mut self, phrases: &[Phrase]) {
        phrases.iter().for_each(|phrase| self.phrase(phrase));
    }

    fn phrase(&mut self, phrase: &Phrase) {
        // Reaches a little ahead, into the trace that is running.
        let in_program = |place: u16| {
            PRIMITIVES + u32::from(place) % (self.here + 20 * M::CELL_LEN - PRIMITIVES)
        };
        match *phrase {
            Phrase::Compute(indices, values) => {
                values.iter().for_each(|value| self.literal(M::cut(*value) >> (value % M::BITS)));
                self.primitives(&indices);
                self.primitives(&[DROP_PAIR, DROP]);
            }
            Phrase::Bare(index) => self.primitives(&[index]),
            Phrase::Call(choice, by_execute) => {
                let callee = self.words[usize::from(choice) % self.words.len()];
                if by_execute && M::BITS == 16 {
                    self.literal(callee);
                    self.primitives(&[EXECUTE]);
                } else {
                    self.cells(&[callee]);
                }
            }
            Phrase::Patch(writer, place, index) => {
                let address = in_program(place);
                // The value changes from one time to the next.
                self.literal(DATA);
                self.primitives(&[FETCH]);
                self.literal(4);
                self.primitives(&[AND]);
                self.literal(word(index));
                self.primitives(&[ADD]);
                self.literal(address);
                if writer == MOVE {
                    self.literal(1);
                }
                self.primitives(&[writer]);
            }
            Phrase::PushOntoCode(place) => {
                let address = in_program(place);
                self.primitives(&[GET_STACK, TO_RETURN]);
                self.literal(address);
                self.primitives(&[SET_STACK, FROM_RETURN, SET_STACK]);
            }
            Phrase::LeaveCaller => self.primitives(&[FROM_RETURN, DROP]),
            Phrase::SkipCallersNextWord => {
                self.primitives(&[FROM_RETURN]);
                self.literal(M::CELL_LEN);
                self.primitives(&[ADD, TO_RETURN]);
            }
            Phrase::EveryOtherTime(ref body) => {
                self.literal(DATA);
                self.primitives(&[FETCH]);
                self.literal(1);
                self.primitives(&[ADD, DUP]);
                self.literal(DATA);
                self.primitives(&[STORE]);
                self.skippable(BRANCH_IF_EVEN, |compiler| compiler.compile(body));
            }
            Phrase::Loop(end, limit, ref body) => {
                self.literal(1);
                self.literal(limit.into());
                let first = self.here + 2 * M::CELL_LEN;
                self.skippable(LOOP_ENTRY, |compiler| {
                    compiler.compile(body);
                    if end == LOOP_BY {
                        compiler.literal(2);
                    }
                    compiler.primitives(&[end]);
                });
                self.cells(&[first]);
            }
        }
    }
}
