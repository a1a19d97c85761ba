//! The primitives that take constant time. The interpreter and the traces both run this code.

use crate::ips::memory::Contents;
use crate::ips::primitives::*;
use std::sync::atomic::{Ordering, compiler_fence};

/// A stack pointer. Its type says how much care its pushes need.
pub trait Pointer: Copy {
    /// Whether a push might hit a watched byte.
    const WATCHED: bool;
    fn address(self) -> usize;
    fn moved(self, cells: i16) -> Self;
}

/// A pointer that may be anywhere, and wraps at the ends of memory.
#[derive(Clone, Copy)]
pub struct Anywhere<const WATCHED: bool>(pub u16);

impl<const WATCHED: bool> Pointer for Anywhere<WATCHED> {
    const WATCHED: bool = WATCHED;

    #[inline(always)]
    fn address(self) -> usize {
        self.0.into()
    }

    #[inline(always)]
    fn moved(self, cells: i16) -> Self {
        Self(self.0.wrapping_add_signed(2 * cells))
    }
}

/// The engine's registers as locals. Both stacks stay in memory, where guests read them.
pub struct Inner<'a, P> {
    pub memory: &'a mut Contents,
    pub pseudo_pc: u16,
    pub stack: P,
    pub return_stack: P,
}

impl<P: Pointer> Inner<'_, P> {
    #[inline(always)]
    fn cell_at(&self, at: usize) -> u16 {
        u16::from_le_bytes([self.memory.bytes[at], self.memory.bytes[at + 1]])
    }

    #[inline(always)]
    pub fn cell(&self, address: u16) -> u16 {
        self.cell_at(address.into())
    }

    #[inline(always)]
    fn put(&mut self, pointer: P, value: u16) {
        let at = pointer.address();
        self.memory.bytes[at..at + 2].copy_from_slice(&value.to_le_bytes());
        if P::WATCHED {
            self.memory.watch.note_write(at as u16);
            self.memory.watch.note_write((at + 1) as u16);
        }
    }

    #[inline(always)]
    fn byte(&self, address: u16) -> u8 {
        self.memory.bytes[usize::from(address)]
    }

    #[inline(always)]
    fn set_byte(&mut self, address: u16, value: u8) {
        self.memory.bytes[usize::from(address)] = value;
        self.memory.watch.note_write(address);
    }

    #[inline(always)]
    pub fn operand(&mut self) -> u16 {
        let value = self.cell(self.pseudo_pc);
        self.pseudo_pc = self.pseudo_pc.wrapping_add(2);
        value
    }

    #[inline(always)]
    fn peek(&self, depth: i16) -> u16 {
        self.cell_at(self.stack.moved(depth).address())
    }

    #[inline(always)]
    fn peek_return(&self) -> u16 {
        self.cell_at(self.return_stack.address())
    }

    #[inline(always)]
    fn push(&mut self, value: u16) {
        self.stack = self.stack.moved(-1);
        self.put(self.stack, value);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> u16 {
        let value = self.peek(0);
        self.stack = self.stack.moved(1);
        value
    }

    #[inline(always)]
    fn push_return(&mut self, value: u16) {
        self.return_stack = self.return_stack.moved(-1);
        self.put(self.return_stack, value);
    }

    #[inline(always)]
    fn pop_return(&mut self) -> u16 {
        let value = self.peek_return();
        self.return_stack = self.return_stack.moved(1);
        value
    }

    /// Replaces the top `N` cells by `M` others; both run from the bottom to the top.
    #[inline(always)]
    fn apply<const N: usize, const M: usize>(&mut self, effect: impl FnOnce([u16; N]) -> [u16; M]) {
        let taken = std::array::from_fn(|i| self.peek((N - 1 - i) as i16));
        self.stack = self.stack.moved(N as i16);
        for (i, value) in effect(taken).into_iter().enumerate() {
            if i > 0 {
                keep_cells_apart();
            }
            self.push(value);
        }
    }

    /// The next index for one of the three loop words, which leaves the limit on the return stack.
    #[inline(always)]
    pub fn next_index(&mut self, primitive: u16) -> u16 {
        match primitive {
            LOOP_ENTRY => {
                let (limit, start) = (self.pop(), self.pop());
                self.push_return(limit);
                start
            }
            LOOP => self.pop_return().wrapping_add(1),
            _ => self.pop_return().wrapping_add(self.pop()),
        }
    }

    /// Like every IPS comparison, the test subtracts and looks at the sign.
    #[inline(always)]
    pub fn begins_round(&mut self, index: u16) -> bool {
        if (self.peek_return().wrapping_sub(index) as i16) < 0 {
            self.pop_return();
            return false;
        }
        self.push_return(index);
        true
    }

    #[inline(always)]
    fn continue_loop(&mut self, primitive: u16) {
        let (index, body) = (self.next_index(primitive), self.operand());
        if self.begins_round(index) {
            self.pseudo_pc = body;
        }
    }

    /// Returns false if `index` is none of the primitives here.
    #[inline(always)]
    pub fn execute(&mut self, index: u16, parameters: u16) -> bool {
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
                let value = [self.byte(address), self.byte(address.wrapping_add(1))];
                self.push(u16::from_le_bytes(value));
            }
            FETCH_BYTE => {
                let address = self.pop();
                let value = self.byte(address);
                self.push(value.into());
            }
            STORE => {
                let (address, [low, high]) = (self.pop(), self.pop().to_le_bytes());
                self.set_byte(address, low);
                self.set_byte(address.wrapping_add(1), high);
            }
            STORE_BYTE => {
                let (address, value) = (self.pop(), self.pop());
                self.set_byte(address, value as u8);
            }
            BYTE_LITERAL => {
                let value = self.byte(self.pseudo_pc);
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
                keep_cells_apart();
                self.push(self.peek(1));
            }
            SWAP => self.apply(|[a, b]| [b, a]),
            OVER => self.push(self.peek(1)),
            ROTATE_UNDER => self.apply(|[a, b, c]| [c, a, b]),
            ROTATE_OVER => self.apply(|[a, b, c]| [b, c, a]),
            SWAP_TRIPLES => self.apply(|[a, b, c, d, e, f]| [d, e, f, a, b, c]),
            INDEX => self.push(self.peek_return()),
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
                match (index, self.byte(address)) {
                    (CLEAR_BIT, old) => self.set_byte(address, old & !mask),
                    (SET_BIT, old) => self.set_byte(address, old | mask),
                    (_, old) => self.push((old & mask != 0).into()),
                }
            }
            LOOP_ENTRY => {
                self.pseudo_pc = self.operand();
                self.continue_loop(LOOP_ENTRY);
            }
            LOOP => self.continue_loop(LOOP),
            LOOP_BY => self.continue_loop(LOOP_BY),
            MULTIPLY => self.apply(|[a, b]| split(u32::from(a) * u32::from(b))),
            DIVIDE => self.apply(|[low, high, divisor]| divide(low, high, divisor)),
            ADD_LONG => self.apply(|[a, b, c, d]| split(join(a, b).wrapping_add(join(c, d)))),
            SUBTRACT_LONG => self.apply(|[a, b, c, d]| split(join(a, b).wrapping_sub(join(c, d)))),
            GET_STACK => self.push(self.stack.address() as u16),
            _ => return false,
        }
        true
    }
}

/// Keeps the compiler from moving two cells as one, at no cost. The host cannot serve such a load
/// from the two stores just before it, and stalls.
#[inline(always)]
fn keep_cells_apart() {
    compiler_fence(Ordering::Release);
}

fn join(low: u16, high: u16) -> u32 {
    u32::from(high) << 16 | u32::from(low)
}

fn split(long: u32) -> [u16; 2] {
    [long as u16, (long >> 16) as u16]
}
