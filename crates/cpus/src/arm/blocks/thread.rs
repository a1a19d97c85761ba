//! Ops as threaded code: each handler does one or two, and ends by calling the next handler.

use super::op::{Code, Exit, Op, OpAction};
use crate::arm::registers::Registers;

type Handler = fn(&mut Registers, &mut [u8], &mut Code, &[BlockLink]) -> Exit;

pub struct BlockLink {
    handler: Handler,
    pub op: Op,
}

macro_rules! handlers {
    (single $($action:literal)*) => { [$(single::<$action>),*] };
    (pair $first:ident $($second:literal)*) => { [$(pair::<$first, $second>),*] };
    (rows $($first:literal)*) => { [$(pairs_after::<$first>()),*] };
}

const SINGLES: [Handler; OpAction::ALL.len()] = handlers!(single 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26
        27 28 29 30 31 32 33 34 35);
/// The commonest actions come first, and any two of those share a handler.
const PAIRS: [[Handler; 12]; 10] = handlers!(rows 0 1 2 3 4 5 6 7 8 9);

const fn pairs_after<const FIRST: usize>() -> [Handler; 12] {
    handlers!(pair FIRST 0 1 2 3 4 5 6 7 8 9 10 11)
}

/// The last op must leave the block.
pub fn link(ops: &[Op]) -> Box<[BlockLink]> {
    let spare = Op::new(OpAction::Leave);
    let linked = |at: usize| {
        let [op, next] = [at, at + 1].map(|at| *ops.get(at).unwrap_or(&spare));
        let pair = PAIRS.get(op.action as usize).and_then(|row| row.get(next.action as usize));
        BlockLink { handler: *pair.unwrap_or(&SINGLES[op.action as usize]), op }
    };
    // With one more at the end, a handler checks the length only once.
    (0..=ops.len()).map(linked).collect()
}

#[inline(always)]
pub fn run(r: &mut Registers, ram: &mut [u8], code: &mut Code, links: &[BlockLink]) -> Exit {
    (links[0].handler)(r, ram, code, links)
}

/// Runs from the op at `from`, and leaves by `pause` if it gets that far.
pub fn run_until(
    r: &mut Registers,
    ram: &mut [u8],
    code: &mut Code,
    links: &mut [BlockLink],
    from: usize,
    pause: Exit,
) -> Exit {
    let Some([.., last, next]) = links.get_mut(from..=pause.op.into()) else { return pause };
    let kept = (last.handler, next.handler, next.op.exit);
    last.handler = SINGLES[last.op.action as usize];
    (next.handler, next.op.exit) = (SINGLES[OpAction::Leave as usize], pause);
    let exit = run(r, ram, code, &links[from..]);
    let at = usize::from(pause.op);
    (links[at - 1].handler, links[at].handler, links[at].op.exit) = kept;
    exit
}

fn single<const A: usize>(
    r: &mut Registers,
    ram: &mut [u8],
    code: &mut Code,
    links: &[BlockLink],
) -> Exit {
    assert!(links.len() > 1);
    match links[0].op.perform::<A>(r, ram, code) {
        Ok(()) => run(r, ram, code, &links[1..]),
        Err(exit) => exit,
    }
}

fn pair<const A: usize, const B: usize>(
    r: &mut Registers,
    ram: &mut [u8],
    code: &mut Code,
    links: &[BlockLink],
) -> Exit {
    assert!(links.len() > 2);
    if let Err(exit) = links[0].op.perform::<A>(r, ram, code) {
        return exit;
    }
    match links[1].op.perform::<B>(r, ram, code) {
        Ok(()) => run(r, ram, code, &links[2..]),
        Err(exit) => exit,
    }
}

/// Does one op on registers that only serve as a guess. It stores nothing.
pub fn rehearse(op: Op, guess: &mut Registers, ram: &mut [u8], code: &mut Code) {
    if !op.action.stores() {
        let refund = code.refund;
        run(guess, ram, code, &link(&[op, Op::new(OpAction::Leave)]));
        code.refund = refund;
    }
}
