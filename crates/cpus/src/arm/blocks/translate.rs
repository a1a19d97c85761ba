//! Follows the likely path from an address, and works out its ops and their cycles.

use super::op::{Exit, Op, OpAction, REACH};
use super::select::{constant, op_for};
use crate::arm::alu::Condition;
use crate::arm::instruction::{Encoded, Instruction, Transfer};
use crate::arm::registers::{Reg, Registers};

/// No op takes more than five cycles, so a block's cycles fit a byte.
const MOST_OPS: usize = 40;

/// It holds for a start at which no register is late.
#[derive(Default)]
pub struct Translation {
    /// The words that it was made from, each after its index in RAM.
    pub words: Vec<(u32, u32)>,
    pub ops: Vec<Op>,
    /// Its last exit; no other takes more cycles.
    pub end: Exit,
    /// The registers that may differ from those at the start.
    changed: u16,
}

pub fn word_at(ram: &[u8], index: u32) -> Option<u32> {
    ram.as_chunks().0.get(index as usize).map(|&bytes| u32::from_le_bytes(bytes))
}

impl Translation {
    /// The registers only suggest where jumps will go.
    pub fn of(start: u32, ram: &[u8], registers: &Registers) -> Self {
        let end = Exit { pc: start, ..Exit::default() };
        let mut this = Self { end, changed: Reg::PC.bit(), ..Self::default() };
        while this.ops.len() < MOST_OPS && !this.end.needs_bus {
            this.end.needs_bus = this.take_next(ram, registers).is_none();
        }
        this.end.needs_bus |= this.end.late != 0;
        this.ops.push(Op { exit: this.end, ..Op::new(OpAction::Leave) });
        this
    }

    /// `None` if the path ends here.
    fn take_next(&mut self, ram: &[u8], registers: &Registers) -> Option<()> {
        let (before, address) = (self.end, self.end.pc);
        let word = word_at(ram, address / 4).filter(|_| address as usize / 4 < REACH)?;
        self.words.push((address / 4, word));
        let (condition, instruction) = (Encoded(word).condition(), Encoded(word).decode());
        let (mut op, cycles) = op_for(instruction, address)?;
        if condition != Condition::ALWAYS {
            let exit = Exit { pc: address + 4, cycles: before.cycles + 1, ..Exit::default() };
            self.ops.push(Op { condition, exit, ..Op::new(OpAction::Require) });
        }
        let sources = instruction.sources();
        if sources & Reg::PC.bit() != 0 && op.action != OpAction::SetConstant {
            self.ops.push(constant(Reg::PC, address + 8));
        }
        op.exit = Exit { needs_bus: true, ..before };
        op.cycles = before.cycles + cycles as u8 + u8::from(before.late & sources != 0);
        self.end = Exit { pc: address + 4, cycles: op.cycles, ..Exit::default() };
        match instruction {
            Instruction::Branch { distance, .. } => {
                self.end.pc = (address + 8).wrapping_add(distance)
            }
            _ if cycles > 1 => {
                let target =
                    likely_target(&op, ram, registers).filter(|_| sources & self.changed == 0);
                // An address beyond all reach ends the path, and no jump goes to an odd one.
                op.expected = target.map_or(u32::MAX, |target| target & !3);
                self.end.pc = op.expected;
            }
            Instruction::Transfer(Transfer { loads: true, rd, .. }) => self.end.late = rd.bit(),
            _ => {}
        }
        self.changed |= op.rd.bit() | if op.step == 0 { 0 } else { op.rn.bit() };
        self.ops.push(op);
        Some(())
    }
}

fn likely_target(op: &Op, ram: &[u8], registers: &Registers) -> Option<u32> {
    match op.action {
        OpAction::Jump => Some(registers[op.rm]),
        OpAction::JumpToLoaded => word_at(ram, registers[op.rn].wrapping_add(op.constant) / 4),
        _ => None,
    }
}
