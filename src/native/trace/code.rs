//! Holds the traces, and leads from one to the next.

use super::operation::{self, Place, Step};
use super::{LONGEST_TRACE, room};
use crate::ips::memory::{Contents, SIZE};

/// In operations. A power of two, so that a mask can stand in for a bounds check.
const CAPACITY: usize = 0x2000;
/// No trace starts with the operation of this index.
const NO_TRACE: u16 = 0;

/// Takes the operation's index, the stacks' [`room::heights`] and the words left. Six arguments
/// and the result are what x86-64 passes in registers.
pub type Function = fn(&mut Contents, &Tables, usize, usize, usize, usize) -> Exit;

pub struct Registers {
    pub pseudo_pc: u16,
    pub stack: u16,
    pub return_stack: u16,
    pub words_left: u16,
}

/// [`Registers`] as one number. A call that returns a structure does not become a jump.
pub struct Exit(u64);

impl Exit {
    /// Out of line, because every operation has a way here.
    #[cold]
    #[inline(never)]
    pub fn new(pseudo_pc: u16, stack: usize, return_stack: usize, words_left: usize) -> Self {
        let (stack, return_stack) = room::addresses(stack, return_stack);
        let cells = [pseudo_pc, stack, return_stack, words_left as u16];
        Self(cells.into_iter().fold(0, |all, cell| all << 16 | u64::from(cell)))
    }

    fn registers(self) -> Registers {
        Registers {
            pseudo_pc: (self.0 >> 48) as u16,
            stack: (self.0 >> 32) as u16,
            return_stack: (self.0 >> 16) as u16,
            words_left: self.0 as u16,
        }
    }
}

/// The operations, by index.
pub struct Tables {
    pub functions: [Function; CAPACITY + 1],
    pub operands: [[Place; 2]; CAPACITY],
    pub before: [Place; CAPACITY],
    /// For each address, the first operation of the trace that starts there.
    starts: [u16; SIZE],
}

impl Tables {
    #[inline(always)]
    pub fn bounded(at: usize) -> usize {
        at % CAPACITY
    }

    /// Goes on with the trace at `pseudo_pc`, if there is one and it is sure to end in time.
    #[inline(always)]
    pub fn enter(
        &self,
        memory: &mut Contents,
        pseudo_pc: u16,
        stack: usize,
        return_stack: usize,
        words_left: usize,
    ) -> Exit {
        let start = self.starts[usize::from(pseudo_pc)];
        if start == NO_TRACE || words_left < LONGEST_TRACE.into() {
            return Exit::new(pseudo_pc, stack, return_stack, words_left);
        }
        let at = Self::bounded(start.into());
        self.functions[at](memory, self, at, stack, return_stack, words_left)
    }
}

pub struct Code {
    tables: Box<Tables>,
    last_used: usize,
    traced_addresses: Vec<u16>,
}

impl Code {
    /// Out of line, because the tables may pass through a large stack frame.
    #[inline(never)]
    pub fn new() -> Self {
        Self {
            tables: Box::new(Tables {
                functions: [operation::give_up; _],
                operands: [[Place::default(); 2]; _],
                before: [Place::default(); _],
                starts: [NO_TRACE; _],
            }),
            last_used: 0,
            traced_addresses: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        for address in self.traced_addresses.drain(..) {
            self.tables.starts[usize::from(address)] = NO_TRACE;
        }
        self.last_used = 0;
    }

    /// Whether another trace might not fit.
    pub fn is_full(&self) -> bool {
        self.last_used + usize::from(LONGEST_TRACE) + 1 >= CAPACITY
    }

    pub fn has_trace_at(&self, address: u16) -> bool {
        self.tables.starts[usize::from(address)] != NO_TRACE
    }

    pub fn add(&mut self, address: u16, mut steps: &[Step]) {
        self.tables.starts[usize::from(address)] = self.last_used as u16 + 1;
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
            self.tables.operands[self.last_used] = [first.operand, last.operand];
            self.tables.before[self.last_used] = first.before;
            steps = &later[usize::from(fused.is_some())..];
        }
    }

    /// Runs trace after trace, for as long as there is one that can run.
    pub fn run(&self, memory: &mut Contents, start: Registers) -> Registers {
        let (stack, return_stack) = room::heights(
            room::InRoom(start.stack.into()),
            room::InRoom(start.return_stack.into()),
        );
        let words_left = start.words_left.into();
        let exit = self.tables.enter(memory, start.pseudo_pc, stack, return_stack, words_left);
        exit.registers()
    }
}
