//! What a trace is made of: functions that each do one or two steps and then call the next.
//!
//! The optimiser makes those calls jumps, which the host predicts each on its own.

use super::room::{self, InRoom};
use super::tables::{Exit, Function, Tables, TracePoint};
use crate::cells::Cells;
use crate::inner::Inner;
use ipsemu_base::ips::primitives::*;

/// Ends a trace, to go on with the one at the operand. It is no word.
pub const LEAVE: u16 = 0x100;
/// A `RETEX` whose call is not in the trace.
pub const RETURN_AND_LEAVE: u16 = 0x101;
/// Ends a trace before a word that is left to the interpreter.
pub const GIVE_UP: u16 = 0x102;

#[derive(Clone, Copy)]
pub struct TraceStep {
    /// A primitive's index, or one of the ways to end a trace.
    pub kind: u16,
    pub before: TracePoint,
    /// Where the step leaves the trace for. If it never does, `pseudo_pc` is a value for its use.
    pub operand: TracePoint,
}

impl TraceStep {
    pub fn ending(kind: u16, place: TracePoint) -> Self {
        Self { kind, before: place, operand: place }
    }
}

pub fn exists<M: Cells>(kind: u16) -> bool {
    single::<M>(kind).is_some()
}

/// Whether pairs that begin with this step have a function of their own. A quick build keeps only one
/// step of each sort: a call, a return, a branch, a store, and one that can neither leave nor write.
const fn begins_pairs(kind: u16) -> bool {
    cfg!(not(quick_build)) || matches!(kind, DEFEX | RETEX | BRANCH_IF_EVEN | STORE | SWAP)
}

/// Defines the look-up of functions. Any two common steps have one together, so each kind
/// added there costs compile time.
macro_rules! functions {
    (common: $($common:ident)*; last: $($last:ident)*; rare: $($rare:ident)*;) => {
        pub fn single<M: Cells>(kind: u16) -> Option<Function<M>> {
            Some(match kind {
                $($common => perform::<M, $common, NO_OPERATION>,)*
                $($last => perform::<M, $last, NO_OPERATION>,)*
                $($rare => perform::<M, $rare, NO_OPERATION>,)*
                GIVE_UP => give_up::<M, 0>,
                _ => return None,
            })
        }

        pub fn pair<M: Cells>(first: u16, second: u16) -> Option<Function<M>> {
            match first {
                $($common if const { begins_pairs($common) } => pair_with::<M, $common>(second),)*
                _ => None,
            }
        }

        fn pair_with<M: Cells, const FIRST: u16>(second: u16) -> Option<Function<M>> {
            Some(match second {
                $($common => perform::<M, FIRST, $common>,)*
                $($last => perform::<M, FIRST, $last>,)*
                _ => return None,
            })
        }
    };
}

functions! {
    common: DEFEX RETEX CONSEX VAREX BRANCH_IF_EVEN LOOP FETCH FETCH_BYTE STORE STORE_BYTE
        DROP DROP_PAIR DUP DUP_PAIR SWAP OVER ROTATE_UNDER ROTATE_OVER INDEX TO_RETURN FROM_RETURN
        ADD SUBTRACT IS_ZERO IS_POSITIVE IS_NEGATIVE INVERT AND;
    last: LEAVE RETURN_AND_LEAVE;
    rare: LOOP_ENTRY LOOP_BY AT_LEAST OR XOR NEGATE BIT CLEAR_BIT SET_BIT TEST_BIT
        MULTIPLY DIVIDE ADD_LONG SUBTRACT_LONG GET_STACK ADD_TO HASH;
}

fn perform<M: Cells, const FIRST: u16, const SECOND: u16>(
    memory: &mut M,
    tables: &Tables<M>,
    at: usize,
    stack: usize,
    return_stack: usize,
    words_left: usize,
) -> Exit {
    let at = Tables::<M>::bounded(at);
    let Some(pointers) = room::pointers::<M, FIRST>(memory, stack, return_stack) else {
        return give_up::<M, 0>(memory, tables, at, stack, return_stack, words_left);
    };
    let mut inner = Inner { memory, pseudo_pc: 0, stack: pointers.0, return_stack: pointers.1 };
    let [first, second] = &tables.operands[at];
    // A step that fails has written nothing, and the interpreter will meet the same fault.
    let Ok(has_left) = leaves::<M, FIRST>(&mut inner, *first) else {
        return give_up::<M, 0>(memory, tables, at, stack, return_stack, words_left);
    };
    let words = if has_left {
        tables.words_at_exit[at][0]
    } else {
        let (stack, return_stack) = room::heights::<M>(inner.stack, inner.return_stack);
        match leaves::<M, SECOND>(&mut inner, *second) {
            Err(_) => return give_up::<M, 1>(memory, tables, at, stack, return_stack, words_left),
            Ok(true) => tables.words_at_exit[at][1],
            Ok(false) => {
                let (stack, return_stack) = room::heights::<M>(inner.stack, inner.return_stack);
                let next = tables.functions[at + 1];
                return next(memory, tables, at + 1, stack, return_stack, words_left);
            }
        }
    };
    let (stack, return_stack) = room::heights::<M>(inner.stack, inner.return_stack);
    let words_left = words_left - usize::from(words);
    if const { stores(FIRST) || stores(SECOND) } && inner.memory.watch().has_tripped() {
        return Exit::new(inner.pseudo_pc, stack, return_stack, words_left);
    }
    tables.enter(inner.memory, inner.pseudo_pc, stack, return_stack, words_left)
}

/// Returns to the interpreter before this step of the operation `at`.
#[cold]
#[inline(never)]
pub fn give_up<M, const STEP: usize>(
    _: &mut M,
    tables: &Tables<M>,
    at: usize,
    stack: usize,
    return_stack: usize,
    words_left: usize,
) -> Exit {
    let TracePoint { pseudo_pc, words } = tables.before[Tables::<M>::bounded(at)][STEP];
    Exit::new(pseudo_pc, stack, return_stack, words_left - usize::from(words))
}

const fn stores(kind: u16) -> bool {
    matches!(kind, STORE | STORE_BYTE | ADD_TO | SET_BIT | CLEAR_BIT)
}

/// Does one step. If that leaves the trace, the pseudo-PC says where to.
#[inline(always)]
fn leaves<M: Cells, const KIND: u16>(
    inner: &mut Inner<M, InRoom>,
    operand: u32,
) -> Result<bool, M::Error> {
    // This is also the return address that `DEFEX` pushes.
    inner.pseudo_pc = M::cut(operand);
    Ok(match KIND {
        LEAVE => true,
        RETURN_AND_LEAVE | RETEX => {
            inner.execute(RETEX, 0)?;
            KIND == RETURN_AND_LEAVE || inner.pseudo_pc != operand
        }
        BRANCH_IF_EVEN => inner.pop()? & 1 == 0,
        LOOP_ENTRY | LOOP | LOOP_BY => {
            let index = inner.next_index(KIND)?;
            !inner.begins_round(index)?
        }
        _ => {
            inner.execute(KIND, operand)?;
            stores(KIND) && inner.memory.watch().has_tripped()
        }
    })
}
