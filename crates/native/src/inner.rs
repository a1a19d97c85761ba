//! The primitives that take constant time, at either width of cell. The interpreters and the traces
//! all run this code.

use super::cells::Cells;
use ipsemu_base::ips::dictionary;
use ipsemu_base::ips::primitives::*;
use std::sync::atomic::{Ordering, compiler_fence};

/// A stack pointer. Its type says how much care its accesses need.
pub trait Pointer: Copy {
    fn address(self) -> usize;
    fn moved<M: Cells>(self, cells: i32) -> Self;
    fn get<M: Cells>(self, memory: &M) -> Result<u32, M::Error>;
    fn put<M: Cells>(self, memory: &mut M, value: u32) -> Result<(), M::Error>;
}

/// A pointer that may be anywhere. `WATCHED` says whether a push might hit a watched byte.
#[derive(Clone, Copy)]
pub struct Anywhere<const WATCHED: bool>(pub u32);

impl<const WATCHED: bool> Pointer for Anywhere<WATCHED> {
    #[inline(always)]
    fn address(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    fn moved<M: Cells>(self, cells: i32) -> Self {
        Self(M::cut(self.0.wrapping_add_signed(M::CELL_LEN as i32 * cells)))
    }

    #[inline(always)]
    fn get<M: Cells>(self, memory: &M) -> Result<u32, M::Error> {
        memory.cell(self.0)
    }

    #[inline(always)]
    fn put<M: Cells>(self, memory: &mut M, value: u32) -> Result<(), M::Error> {
        memory.put::<WATCHED>(self.0, value)
    }
}

/// An engine's registers as locals. Both stacks stay in memory, where guests read them.
pub struct Inner<'a, M, P> {
    pub memory: &'a mut M,
    pub pseudo_pc: u32,
    pub stack: P,
    pub return_stack: P,
}

impl<M: Cells, P: Pointer> Inner<'_, M, P> {
    #[inline(always)]
    fn operand(&mut self) -> Result<u32, M::Error> {
        let value = self.memory.cell(self.pseudo_pc)?;
        self.pseudo_pc = M::cut(self.pseudo_pc.wrapping_add(M::CELL_LEN));
        Ok(value)
    }

    #[inline(always)]
    fn peek(&self, depth: usize) -> Result<u32, M::Error> {
        self.stack.moved::<M>(depth as i32).get(self.memory)
    }

    #[inline(always)]
    fn discard(&mut self, cells: usize) {
        self.stack = self.stack.moved::<M>(cells as i32);
    }

    #[inline(always)]
    pub fn push(&mut self, value: u32) -> Result<(), M::Error> {
        self.stack = self.stack.moved::<M>(-1);
        self.stack.put(self.memory, value)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result<u32, M::Error> {
        let value = self.peek(0)?;
        self.discard(1);
        Ok(value)
    }

    #[inline(always)]
    fn push_return(&mut self, value: u32) -> Result<(), M::Error> {
        let lower = self.return_stack.moved::<M>(-1);
        M::check_return_stack(lower.address())?;
        self.return_stack = lower;
        lower.put(self.memory, value)
    }

    #[inline(always)]
    fn pop_return(&mut self) -> Result<u32, M::Error> {
        let value = self.return_stack.get(self.memory)?;
        self.return_stack = self.return_stack.moved::<M>(1);
        Ok(value)
    }

    /// The top `N` cells, bottom first.
    #[inline(always)]
    pub fn take<const N: usize>(&mut self) -> Result<[u32; N], M::Error> {
        let mut cells = [0; N];
        for (i, cell) in cells.iter_mut().enumerate() {
            *cell = self.peek(N - 1 - i)?;
        }
        self.discard(N);
        Ok(cells)
    }

    /// Replaces the top `N` cells by `R` others; both run from the bottom to the top.
    #[inline(always)]
    pub fn apply<const N: usize, const R: usize>(
        &mut self,
        effect: impl FnOnce([u32; N]) -> [u32; R],
    ) -> Result<(), M::Error> {
        for (i, value) in effect(self.take()?).into_iter().enumerate() {
            if i > 0 {
                keep_cells_apart();
            }
            self.push(value)?;
        }
        Ok(())
    }

    /// The next index for one of the three loop words, which leaves the limit on the return stack.
    #[inline(always)]
    pub fn next_index(&mut self, primitive: u16) -> Result<u64, M::Error> {
        Ok(match primitive {
            LOOP_ENTRY => {
                let [start, limit] = self.take()?;
                self.push_return(limit)?;
                start.into()
            }
            LOOP => u64::from(self.pop_return()?) + 1,
            _ => u64::from(self.pop_return()?) + u64::from(self.pop()?),
        })
    }

    #[inline(always)]
    pub fn begins_round(&mut self, index: u64) -> Result<bool, M::Error> {
        if M::is_past(index, self.return_stack.get(self.memory)?) {
            self.pop_return()?;
            return Ok(false);
        }
        self.push_return(index as u32)?;
        Ok(true)
    }

    #[inline(always)]
    fn continue_loop(&mut self, primitive: u16) -> Result<(), M::Error> {
        let (index, body) = (self.next_index(primitive)?, self.operand()?);
        if self.begins_round(index)? {
            self.pseudo_pc = body;
        }
        Ok(())
    }

    /// Runs words while `left` has any. Stops early at one that [`Self::execute`] does not know,
    /// and returns its code field.
    #[inline(always)]
    pub fn run(&mut self, left: &mut u64) -> Result<Option<u32>, M::Error> {
        while *left > 0 {
            *left -= 1;
            let code_field = self.operand()?;
            let index = M::index(self.memory.cell(code_field)?);
            if !self.execute(index, M::cut(code_field.wrapping_add(M::CELL_LEN)))? {
                return Ok(Some(code_field));
            }
        }
        Ok(None)
    }

    /// Returns false if `index` is none of the primitives here.
    #[inline(always)]
    pub fn execute(&mut self, index: u16, parameters: u32) -> Result<bool, M::Error> {
        let join = |low: u32, high: u32| u64::from(high) << M::BITS | u64::from(low);
        let split = |long: u64| [long as u32, (long >> M::BITS) as u32];
        let signed = |cell: u32| (cell << (32 - M::BITS)) as i32;
        match index {
            NO_OPERATION | SLEEP_IF_IDLE => {}
            DEFEX => {
                self.push_return(self.pseudo_pc)?;
                self.pseudo_pc = parameters;
            }
            CONSEX => self.push(self.memory.cell(parameters)?)?,
            VAREX => self.push(parameters)?,
            RETEX => self.pseudo_pc = self.pop_return()?,
            FETCH => {
                let address = self.pop()?;
                self.push(self.memory.fetch(address)?)?;
            }
            FETCH_BYTE => {
                let address = self.pop()?;
                self.push(self.memory.byte(address)?.into())?;
            }
            STORE => {
                let [value, address] = self.take()?;
                self.memory.store(address, value)?;
            }
            STORE_BYTE => {
                let [value, address] = self.take()?;
                self.memory.set_byte(address, value as u8)?;
            }
            BYTE_LITERAL if M::BITS == 16 => {
                let value = self.memory.byte(self.pseudo_pc)?;
                self.pseudo_pc = M::cut(self.pseudo_pc + 1);
                self.push(value.into())?;
            }
            ADD_TO => {
                let [step, address] = self.take()?;
                self.memory.store(address, self.memory.fetch(address)?.wrapping_add(step))?;
            }
            CELL_LITERAL => {
                let value = self.operand()?;
                self.push(value)?;
            }
            BRANCH_IF_EVEN => {
                let target = self.operand()?;
                if self.pop()? & 1 == 0 {
                    self.pseudo_pc = target;
                }
            }
            JUMP => self.pseudo_pc = self.operand()?,
            DROP => self.discard(1),
            LOCK_CLOCK | SLEEP_TIME if M::BITS == 16 => self.discard(1),
            DROP_PAIR => self.discard(2),
            ADD => self.apply(|[a, b]| [a.wrapping_add(b)])?,
            SUBTRACT => self.apply(|[a, b]| [a.wrapping_sub(b)])?,
            DUP => self.push(self.peek(0)?)?,
            DUP_PAIR => {
                self.push(self.peek(1)?)?;
                keep_cells_apart();
                self.push(self.peek(1)?)?;
            }
            SWAP => self.apply(|[a, b]| [b, a])?,
            OVER => self.push(self.peek(1)?)?,
            ROTATE_UNDER => self.apply(|[a, b, c]| [c, a, b])?,
            ROTATE_OVER => self.apply(|[a, b, c]| [b, c, a])?,
            SWAP_TRIPLES => self.apply(|[a, b, c, d, e, f]| [d, e, f, a, b, c])?,
            INDEX => self.push(self.return_stack.get(self.memory)?)?,
            TO_RETURN => {
                let value = self.pop()?;
                self.push_return(value)?;
            }
            FROM_RETURN => {
                let value = self.pop_return()?;
                self.push(value)?;
            }
            IS_ZERO => self.apply(|[a]| [(a == 0).into()])?,
            IS_POSITIVE => self.apply(|[a]| [(signed(a) > 0).into()])?,
            IS_NEGATIVE => self.apply(|[a]| [(signed(a) < 0).into()])?,
            AT_LEAST => self.apply(|[a, b]| [(a >= b).into()])?,
            INVERT => self.apply(|[a]| [!a])?,
            NEGATE => self.apply(|[a]| [a.wrapping_neg()])?,
            AND => self.apply(|[a, b]| [a & b])?,
            OR => self.apply(|[a, b]| [a | b])?,
            XOR => self.apply(|[a, b]| [a ^ b])?,
            BIT => self.apply(|[bit]| [1 << (bit % M::BITS)])?,
            CLEAR_BIT | SET_BIT | TEST_BIT => {
                let [bit, address] = self.take()?;
                let mask = 1 << (bit & 7);
                match (index, self.memory.byte(address)?) {
                    (CLEAR_BIT, old) => self.memory.set_byte(address, old & !mask)?,
                    (SET_BIT, old) => self.memory.set_byte(address, old | mask)?,
                    (_, old) => self.push((old & mask != 0).into())?,
                }
            }
            LOOP_ENTRY => {
                self.pseudo_pc = self.operand()?;
                self.continue_loop(LOOP_ENTRY)?;
            }
            LOOP => self.continue_loop(LOOP)?,
            LOOP_BY => self.continue_loop(LOOP_BY)?,
            MULTIPLY => self.apply(|[a, b]| split(u64::from(a) * u64::from(b)))?,
            DIVIDE => self.apply(|[low, high, by]| divide_long(join(low, high), by, M::BITS))?,
            ADD_LONG => self.apply(|[a, b, c, d]| split(join(a, b).wrapping_add(join(c, d))))?,
            SUBTRACT_LONG => {
                self.apply(|[a, b, c, d]| split(join(a, b).wrapping_sub(join(c, d))))?;
            }
            HASH if M::BITS == 16 => self.apply(|[upper, lowest, character]| {
                let state = u32::from((upper as u16).swap_bytes()) << 8 | lowest & 0xFF;
                let state = dictionary::hash_step(state, character as u8);
                [((state >> 8) as u16).swap_bytes().into(), state & 0xFF]
            })?,
            GET_STACK => self.push(self.stack.address() as u32)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Keeps the compiler from moving two cells as one, at no cost. The host cannot serve such a load
/// from the two stores just before it, and stalls.
#[inline(always)]
fn keep_cells_apart() {
    compiler_fence(Ordering::Release);
}
