//! The inner interpreter, and the primitives that take constant time.

use super::{Engine, Stop, cordic};
use crate::ips::memory::{Bytes, Memory};
use crate::ips::primitives::*;

/// Enough to empty a stack that fills the memory.
const LONGEST_EXECUTE_RUN: u32 = 0x8000;

/// The engine's registers as locals. Both stacks stay in memory, where guests read them.
struct Inner<'a> {
    bytes: &'a mut Bytes,
    pseudo_pc: u16,
    stack: u16,
    return_stack: u16,
}

impl Inner<'_> {
    #[inline(always)]
    fn cell(&self, address: u16) -> u16 {
        let at = usize::from(address);
        u16::from_le_bytes([self.bytes[at], self.bytes[at + 1]])
    }

    #[inline(always)]
    fn set_cell(&mut self, address: u16, value: u16) {
        let at = usize::from(address);
        self.bytes[at..at + 2].copy_from_slice(&value.to_le_bytes());
    }

    #[inline(always)]
    fn byte(&mut self, address: u16) -> &mut u8 {
        &mut self.bytes[usize::from(address)]
    }

    #[inline(always)]
    fn operand(&mut self) -> u16 {
        let value = self.cell(self.pseudo_pc);
        self.pseudo_pc = self.pseudo_pc.wrapping_add(2);
        value
    }

    #[inline(always)]
    fn peek(&self, depth: u16) -> u16 {
        self.cell(self.stack.wrapping_add(2 * depth))
    }

    #[inline(always)]
    fn push(&mut self, value: u16) {
        self.stack = self.stack.wrapping_sub(2);
        self.set_cell(self.stack, value);
    }

    #[inline(always)]
    fn pop(&mut self) -> u16 {
        let value = self.cell(self.stack);
        self.stack = self.stack.wrapping_add(2);
        value
    }

    #[inline(always)]
    fn push_return(&mut self, value: u16) {
        self.return_stack = self.return_stack.wrapping_sub(2);
        self.set_cell(self.return_stack, value);
    }

    #[inline(always)]
    fn pop_return(&mut self) -> u16 {
        let value = self.cell(self.return_stack);
        self.return_stack = self.return_stack.wrapping_add(2);
        value
    }

    /// Replaces the top `N` cells by `M` others; both run from the bottom to the top.
    #[inline(always)]
    fn apply<const N: usize, const M: usize>(&mut self, effect: impl FnOnce([u16; N]) -> [u16; M]) {
        let taken = std::array::from_fn(|i| self.peek((N - 1 - i) as u16));
        self.stack = self.stack.wrapping_add(2 * N as u16);
        for value in effect(taken) {
            self.push(value);
        }
    }

    /// Like every IPS comparison, the test subtracts and looks at the sign.
    #[inline(always)]
    fn continue_loop(&mut self, index: u16) {
        let body = self.operand();
        if (self.cell(self.return_stack).wrapping_sub(index) as i16) < 0 {
            self.pop_return();
        } else {
            self.push_return(index);
            self.pseudo_pc = body;
        }
    }

    /// Returns false if `index` is none of the primitives here.
    #[inline(always)]
    fn execute(&mut self, index: u16, parameters: u16) -> bool {
        match index {
            NO_OPERATION | SLEEP_IF_IDLE => {}
            DEFEX => {
                self.push_return(self.pseudo_pc);
                self.pseudo_pc = parameters;
            }
            CONSEX => self.push(self.cell(parameters)),
            VAREX => self.push(parameters),
            RETEX => self.pseudo_pc = self.pop_return(),
            FETCH => {
                let address = self.pop();
                let value = [*self.byte(address), *self.byte(address.wrapping_add(1))];
                self.push(u16::from_le_bytes(value));
            }
            FETCH_BYTE => {
                let address = self.pop();
                let value = *self.byte(address);
                self.push(value.into());
            }
            STORE => {
                let (address, [low, high]) = (self.pop(), self.pop().to_le_bytes());
                *self.byte(address) = low;
                *self.byte(address.wrapping_add(1)) = high;
            }
            STORE_BYTE => {
                let (address, value) = (self.pop(), self.pop());
                *self.byte(address) = value as u8;
            }
            BYTE_LITERAL => {
                let value = *self.byte(self.pseudo_pc);
                self.pseudo_pc = self.pseudo_pc.wrapping_add(1);
                self.push(value.into());
            }
            CELL_LITERAL => {
                let value = self.operand();
                self.push(value);
            }
            BRANCH_IF_EVEN => {
                let target = self.operand();
                if self.pop() & 1 == 0 {
                    self.pseudo_pc = target;
                }
            }
            JUMP => self.pseudo_pc = self.operand(),
            DROP | LOCK_CLOCK | SLEEP_TIME => self.apply(|[_]| []),
            DROP_PAIR => self.apply(|[_, _]| []),
            ADD => self.apply(|[a, b]| [a.wrapping_add(b)]),
            SUBTRACT => self.apply(|[a, b]| [a.wrapping_sub(b)]),
            DUP => self.push(self.peek(0)),
            DUP_PAIR => {
                self.push(self.peek(1));
                self.push(self.peek(1));
            }
            SWAP => self.apply(|[a, b]| [b, a]),
            OVER => self.push(self.peek(1)),
            ROTATE_UNDER => self.apply(|[a, b, c]| [c, a, b]),
            ROTATE_OVER => self.apply(|[a, b, c]| [b, c, a]),
            SWAP_TRIPLES => self.apply(|[a, b, c, d, e, f]| [d, e, f, a, b, c]),
            INDEX => self.push(self.cell(self.return_stack)),
            TO_RETURN => {
                let value = self.pop();
                self.push_return(value);
            }
            FROM_RETURN => {
                let value = self.pop_return();
                self.push(value);
            }
            IS_ZERO => self.apply(|[a]| [(a == 0).into()]),
            IS_POSITIVE => self.apply(|[a]| [(a as i16 > 0).into()]),
            IS_NEGATIVE => self.apply(|[a]| [a >> 15]),
            AT_LEAST => self.apply(|[a, b]| [(a >= b).into()]),
            INVERT => self.apply(|[a]| [!a]),
            NEGATE => self.apply(|[a]| [a.wrapping_neg()]),
            AND => self.apply(|[a, b]| [a & b]),
            OR => self.apply(|[a, b]| [a | b]),
            XOR => self.apply(|[a, b]| [a ^ b]),
            BIT => self.apply(|[bit]| [1 << (bit & 15)]),
            CLEAR_BIT | SET_BIT | TEST_BIT => {
                let (address, mask) = (self.pop(), 1 << (self.pop() & 7));
                match (index, *self.byte(address)) {
                    (CLEAR_BIT, old) => *self.byte(address) = old & !mask,
                    (SET_BIT, old) => *self.byte(address) = old | mask,
                    (_, old) => self.push((old & mask != 0).into()),
                }
            }
            LOOP_ENTRY => {
                self.pseudo_pc = self.operand();
                let (limit, start) = (self.pop(), self.pop());
                self.push_return(limit);
                self.continue_loop(start);
            }
            LOOP => {
                let index = self.pop_return().wrapping_add(1);
                self.continue_loop(index);
            }
            LOOP_BY => {
                let index = self.pop_return().wrapping_add(self.pop());
                self.continue_loop(index);
            }
            MULTIPLY => self.apply(|[a, b]| split(u32::from(a) * u32::from(b))),
            DIVIDE => self.apply(|[low, high, divisor]| divide(low, high, divisor)),
            ADD_LONG => self.apply(|[a, b, c, d]| split(join(a, b).wrapping_add(join(c, d)))),
            SUBTRACT_LONG => self.apply(|[a, b, c, d]| split(join(a, b).wrapping_sub(join(c, d)))),
            GET_STACK => self.push(self.stack),
            SET_STACK => self.stack = self.pop(),
            _ => return false,
        }
        true
    }
}

fn join(low: u16, high: u16) -> u32 {
    u32::from(high) << 16 | u32::from(low)
}

fn split(long: u32) -> [u16; 2] {
    [long as u16, (long >> 16) as u16]
}

impl Engine {
    /// Runs for `words` words, and returns the time taken in words. A primitive that loops is
    /// charged by its work, so the time can pass `words` a little.
    pub fn run(&mut self, memory: &mut Memory, words: u64) -> (u64, Stop) {
        let mut used = 0;
        while used < words {
            let (count, unfinished) = self.run_simple(memory, words - used);
            used += count;
            match unfinished.map(|code_field| self.finish(memory, code_field)) {
                Some(Ok(extra)) => used += extra,
                Some(Err(stop)) => return (used, stop),
                None => {}
            }
        }
        (used, Stop::OutOfWords)
    }

    fn inner<'a>(&self, memory: &'a mut Memory) -> Inner<'a> {
        let Self {
            pseudo_pc,
            stack,
            return_stack,
            ..
        } = *self;
        Inner {
            bytes: memory.bytes_mut(),
            pseudo_pc,
            stack,
            return_stack,
        }
    }

    fn store(&mut self, inner: &Inner) {
        (self.pseudo_pc, self.stack, self.return_stack) =
            (inner.pseudo_pc, inner.stack, inner.return_stack);
    }

    /// Stops early at a word that [`Inner`] cannot execute, and returns its code field.
    #[inline(never)]
    fn run_simple(&mut self, memory: &mut Memory, words: u64) -> (u64, Option<u16>) {
        let mut inner = self.inner(memory);
        let (mut left, mut unfinished) = (words, None);
        while left > 0 {
            left -= 1;
            let code_field = inner.operand();
            if !inner.execute(inner.cell(code_field), code_field.wrapping_add(2)) {
                unfinished = Some(code_field);
                break;
            }
        }
        self.store(&inner);
        (words - left, unfinished)
    }

    /// Executes any one word, and returns the extra time that it took.
    fn finish(&mut self, memory: &mut Memory, mut code_field: u16) -> Result<u64, Stop> {
        let mut hops = 0;
        while memory.cell(code_field) == EXECUTE {
            code_field = self.pop(memory);
            hops += 1;
            if hops > LONGEST_EXECUTE_RUN {
                return Err(Stop::Endless("$TUE executes itself without end"));
            }
        }
        let index = memory.cell(code_field);
        let extra = match index {
            SET_CURSOR => {
                self.cursor = self.pop(memory) & 0x3FF;
                0
            }
            TO_POLAR | ROTATE_VECTOR => {
                let [angle, x, y, _] = self.take(memory);
                let results = if index == TO_POLAR {
                    cordic::to_polar
                } else {
                    cordic::rotate
                };
                self.give(memory, &results(angle, x, y));
                cordic::STEPS as u64
            }
            MOVE | COMPARE_FIELDS | HASH | SEARCH | SCAN | CRC => {
                self.work_on_text(memory, index)?
            }
            _ => {
                let mut inner = self.inner(memory);
                if !inner.execute(index, code_field.wrapping_add(2)) {
                    return Err(Stop::Foreign { index, code_field });
                }
                self.store(&inner);
                0
            }
        };
        Ok(extra + u64::from(hops))
    }
}
