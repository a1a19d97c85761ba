//! The debugger's view of an Am1601.

use super::instruction::{Conditional, Instruction, Special};
use super::{Am1601, Lock, Trap, syntax};
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register, Stack};

/// The cells that an instruction can reach.
const PARAMETERS: [&str; 3] = ["P0", "P1", "P2"];

impl Am1601 {
    fn shown(&self) -> impl Iterator<Item = (&'static str, u16)> {
        let special = Special::ALL.into_iter().map(|which| (which.name(), self.special(which)));
        let cells = (0..).zip(PARAMETERS).map(|(depth, name)| (name, self.parameters.get(depth)));
        special.chain(cells).chain([("R0", self.returns.get(0))])
    }
}

impl Inspect for Am1601 {
    fn pc(&self) -> u16 {
        self.pc
    }

    fn register(&self, name: &str) -> Option<u16> {
        self.shown().find(|shown| shown.0 == name).map(|shown| shown.1)
    }

    fn registers(&self) -> Vec<Register> {
        self.shown().map(|(name, value)| Register { name, value: value.into(), bits: 16 }).collect()
    }

    fn stuck(&self) -> Option<Fault> {
        Some(match self.lock? {
            Lock::Undefined(_) if self.pc == Trap::OddPc as u16 => {
                Fault::OddAddress { pseudo_pc: self.pseudo_pc.into() }
            }
            Lock::Undefined(bytes) => Fault::NoInstruction { bytes, at: self.pc.into() },
            Lock::Underflow(at) => Fault::Underflow { at: at.into() },
        })
    }

    fn diversion(&self) -> Option<&'static str> {
        self.lock.map(|_| "stopped")
    }

    /// Whatever its condition: if the tick comes first, it too runs between two words.
    fn is_at_word_fetch(&self, peek: &dyn Fn(u16) -> u8) -> Option<bool> {
        let next = Instruction::decode(peek(self.pc), 0);
        Some(matches!(next, Some(Instruction::If(_, Conditional::Emulate))))
    }

    fn stack_on_chip(&self, stack: Stack, peek: &dyn Fn(u16) -> u8) -> Vec<u16> {
        let stack = if stack == Stack::Parameter { &self.parameters } else { &self.returns };
        stack.cells(peek).unwrap_or_default()
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match Instruction::decode(peek(self.pc), peek(self.pc.wrapping_add(1))) {
            Some(
                Instruction::ShortCall(_)
                | Instruction::ShortCallRelative(_)
                | Instruction::If(_, Conditional::Call(_) | Conditional::CallRelative),
            ) => Flow::Call,
            Some(Instruction::If(_, Conditional::Return)) => Flow::Return,
            _ => Flow::Onward,
        }
    }

    fn call_level(&self, peek: &dyn Fn(u16) -> u8) -> CallLevel {
        CallLevel::of_stack((self.stack_on_chip(Stack::Return, peek).len() as u16).wrapping_neg())
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        syntax::instruction(peek, address)
    }
}
