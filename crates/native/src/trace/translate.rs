//! Follows a thread, and lists what its words do.

use super::operation::{self, GIVE_UP, LEAVE, RETURN_AND_LEAVE, TraceStep};
use super::room;
use super::tables::{LONGEST_TRACE, TracePoint};
use crate::cells::Cells;
use ipsemu_base::ips::primitives::*;

/// From this length on a trace ends at the next transfer of control, where others may start too.
const LONG_ENOUGH: u16 = 64;

/// The steps of the trace that starts at `address`, and its length in words, which can be 0.
pub fn trace_from<M: Cells>(memory: &mut M, address: u32) -> (Vec<TraceStep>, u64) {
    let mut walk = Walk {
        memory,
        pseudo_pc: address,
        words: 0,
        return_depth: 0,
        return_addresses: Vec::new(),
    };
    let mut steps = Vec::new();
    loop {
        let before = walk.place(walk.pseudo_pc);
        let Some((kind, operand)) = walk.word() else {
            steps.push(TraceStep::ending(GIVE_UP, before));
            break;
        };
        walk.words += 1;
        if kind != NO_OPERATION {
            steps.push(TraceStep { kind, before, operand: walk.place(operand) });
        }
        if kind == RETURN_AND_LEAVE {
            break;
        }
        let has_jumped = walk.pseudo_pc.wrapping_sub(before.pseudo_pc) > 2 * M::CELL_LEN;
        if walk.words == LONGEST_TRACE || (has_jumped && walk.words >= LONG_ENOUGH) {
            steps.push(TraceStep::ending(LEAVE, walk.place(walk.pseudo_pc)));
            break;
        }
    }
    (steps, walk.words.into())
}

struct Walk<'a, M> {
    memory: &'a mut M,
    pseudo_pc: u32,
    words: u16,
    /// The cells that the trace has added to the return stack.
    return_depth: i16,
    /// For each call not yet returned from, the depth that it left and the address that it pushed.
    return_addresses: Vec<(i16, u32)>,
}

impl<M: Cells> Walk<'_, M> {
    fn place(&self, pseudo_pc: u32) -> TracePoint {
        TracePoint { pseudo_pc, words: self.words }
    }

    /// Reads a byte on which the trace will depend.
    fn byte(&mut self, address: u32) -> Option<u8> {
        if room::contains::<M>(address as usize) {
            return None;
        }
        self.memory.watch().mark(address as u16);
        self.memory.byte(address).ok()
    }

    fn cell(&mut self, address: u32) -> Option<u32> {
        (0..M::CELL_LEN)
            .try_fold(0, |cell, i| Some(cell | u32::from(self.byte(address + i)?) << (8 * i)))
    }

    fn operand(&mut self) -> Option<u32> {
        let value = self.cell(self.pseudo_pc)?;
        self.pseudo_pc += M::CELL_LEN;
        Some(value)
    }

    /// The next word's kind of step and operand, or `None` if the trace must end before it.
    fn word(&mut self) -> Option<(u16, u32)> {
        let code_field = self.operand()?;
        let index = M::index(self.cell(code_field)?);
        let parameters = code_field + M::CELL_LEN;
        self.return_depth += match index {
            LOOP_ENTRY => 2,
            DEFEX | TO_RETURN => 1,
            RETEX | FROM_RETURN => -1,
            _ => 0,
        };
        Some(match index {
            NO_OPERATION | SLEEP_IF_IDLE => (NO_OPERATION, 0),
            JUMP => {
                self.pseudo_pc = self.operand()?;
                (NO_OPERATION, 0)
            }
            // A constant is read as the trace runs, so a guest can change it at no cost.
            CONSEX | VAREX => (index, parameters),
            CELL_LITERAL => (VAREX, self.operand()?),
            BYTE_LITERAL if M::BITS == 16 => {
                let value = self.byte(self.pseudo_pc)?;
                self.pseudo_pc += 1;
                (VAREX, value.into())
            }
            DEFEX => {
                self.return_addresses.push((self.return_depth, self.pseudo_pc));
                (DEFEX, std::mem::replace(&mut self.pseudo_pc, parameters))
            }
            RETEX => self.return_from_call(),
            BRANCH_IF_EVEN => (index, self.operand()?),
            // The trace runs into the body, and is left when the loop ends.
            LOOP_ENTRY | LOOP | LOOP_BY => {
                if index == LOOP_ENTRY {
                    self.pseudo_pc = self.operand()?;
                }
                let body = self.operand()?;
                (index, std::mem::replace(&mut self.pseudo_pc, body))
            }
            HASH if M::BITS != 16 => return None,
            // The operand is where to go on if the step writes to a watched byte.
            _ if index < LEAVE && operation::exists::<M>(index) => (index, self.pseudo_pc),
            _ => return None,
        })
    }

    /// The address is only a guess, which the step checks: guests play with the return stack.
    fn return_from_call(&mut self) -> (u16, u32) {
        while let Some((depth, address)) =
            self.return_addresses.pop_if(|call| call.0 > self.return_depth)
        {
            if depth == self.return_depth + 1 {
                self.pseudo_pc = address;
                return (RETEX, address);
            }
        }
        (RETURN_AND_LEAVE, 0)
    }
}
