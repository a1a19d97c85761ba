//! Holds the traces, and leads from one to the next.

use super::operation::{self, TraceStep};
use super::room;
use super::tables::{CAPACITY, LONGEST_TRACE, NO_TRACE, Tables, TracePoint};
use crate::cells::Cells;
use ipsemu_base::ips::Pointers;

pub struct Code<M> {
    tables: Box<Tables<M>>,
    last_used: usize,
    traced_addresses: Vec<u32>,
}

impl<M: Cells> Code<M> {
    /// The room comes first, so that the tables can be made in it. Out of line, because they may still pass
    /// through a large stack frame.
    #[inline(never)]
    pub fn new() -> Self {
        Self {
            tables: Box::write(
                Box::new_uninit(),
                Tables {
                    functions: [operation::give_up::<M, 0>; _],
                    operands: [[0; 2]; _],
                    words_at_exit: [[0; 2]; _],
                    before: [[TracePoint::default(); 2]; _],
                    starts: [NO_TRACE; _],
                },
            ),
            last_used: 0,
            traced_addresses: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        for address in self.traced_addresses.drain(..) {
            self.tables.starts[address as usize] = NO_TRACE;
        }
        self.last_used = 0;
    }

    /// Whether another trace might not fit.
    pub fn is_full(&self) -> bool {
        self.last_used + usize::from(LONGEST_TRACE) + 1 >= CAPACITY
    }

    /// Whether a trace could start at `address`, and none does.
    pub fn lacks_trace_at(&self, address: u32) -> bool {
        self.tables.starts.get(address as usize) == Some(&NO_TRACE)
    }

    pub fn add(&mut self, address: u32, mut steps: &[TraceStep]) {
        self.tables.starts[address as usize] = self.last_used as u16 + 1;
        self.traced_addresses.push(address);
        while let [first, later @ ..] = steps {
            let fused = later
                .first()
                .and_then(|second| Some((operation::pair(first.kind, second.kind)?, second)));
            let (function, last) = fused
                .or_else(|| Some((operation::single(first.kind)?, first)))
                .expect("a trace holds only steps that exist");
            self.last_used += 1;
            self.tables.functions[self.last_used] = function;
            let operands = [first.operand, last.operand];
            self.tables.operands[self.last_used] = operands.map(|point| point.pseudo_pc);
            self.tables.words_at_exit[self.last_used] = operands.map(|point| point.words);
            self.tables.before[self.last_used] = [first.before, last.before];
            steps = &later[usize::from(fused.is_some())..];
        }
    }

    /// Runs trace after trace, for as long as there is one that can run. Returns the words done.
    pub fn run(&self, memory: &mut M, registers: &mut Pointers, words: usize) -> usize {
        let (stack, return_stack) = room::heights_of::<M>(registers);
        let exit = self.tables.enter(memory, registers.pseudo_pc, stack, return_stack, words);
        let [pseudo_pc, stack, return_stack, words_left] = exit.parts();
        let (stack, return_stack) = room::addresses::<M>(stack as usize, return_stack as usize);
        let [stack, return_stack] = [stack, return_stack].map(|at| M::cut(at.0 as u32));
        *registers = Pointers { pseudo_pc, stack, return_stack };
        words - words_left as usize
    }
}
