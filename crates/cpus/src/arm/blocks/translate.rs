//! Follows the likely path from an address, and works out its ops and their cycles.

use super::countdown::Countdown;
use super::op::{Code, Exit, Op, OpAction, REACH};
use super::select::{constant, op_for};
use super::thread::rehearse;
use crate::arm::alu::{Condition, Flags};
use crate::arm::instruction::{Data, Encoded, Instruction, Multiple, Operand, Transfer};
use crate::arm::registers::{Reg, Registers};

const MOST_OPS: usize = 40;
/// No instruction takes more cycles than this, nor makes more accesses.
const LONGEST_INSTRUCTION: u64 = 16;

/// It holds for a start at which no register is late.
#[derive(Default)]
pub struct Translation {
    /// The words of RAM that it was made from, each after its index in RAM.
    pub words: Vec<(u32, u32)>,
    pub ops: Vec<Op>,
    /// How things stand before each instruction.
    pub pauses: Vec<Exit>,
    /// If it starts with one.
    pub countdown: Option<Countdown>,
    /// Its last exit; no other takes more cycles.
    pub end: Exit,
    /// The registers that may differ from those at the start.
    changed: u16,
}

pub fn word_at(ram: &[u8], index: u32) -> Option<u32> {
    ram.as_chunks().0.get(index as usize).map(|&bytes| u32::from_le_bytes(bytes))
}

impl Translation {
    /// The registers only suggest which way the code will go.
    pub fn of(start: u32, ram: &mut [u8], code: &mut Code, registers: &Registers) -> Self {
        let end = Exit { pc: start, ..Exit::default() };
        let mut this = Self { end, changed: Reg::PC.bit(), ..Self::default() };
        let wait = code.ram_wait.max(code.rom.wait);
        // A block's cycles must fit a byte.
        let has_room = |end: Exit| u64::from(end.cycles) + LONGEST_INSTRUCTION * (1 + wait) <= 0xFF;
        let mut guess = registers.clone();
        // No block can start while a register is late, so one rather goes on a little.
        let is_long = |it: &Self| it.ops.len() >= MOST_OPS + it.end.late.map_or(0, |_| 8);
        while !is_long(&this) && has_room(this.end) && !this.end.needs_bus {
            let known = this.ops.len();
            match countdown_at(this.end.pc, ram, code) {
                Some(countdown) if known == 0 => {
                    this.countdown = Some(countdown);
                    let second = start / 4 + 1;
                    this.words.extend(word_at(ram, second).map(|word| (second, word)));
                }
                // It gets a block of its own.
                Some(_) if this.end.late.is_none() => break,
                _ => {}
            }
            this.pauses.push(Exit { op: known as u8, ..this.end });
            this.end.needs_bus = this.take_next(ram, code, registers, guess.flags).is_none();
            this.ops[known..].iter().for_each(|&op| rehearse(op, &mut guess, ram, code));
        }
        this.end.needs_bus |= this.end.late.is_some() || this.ops.is_empty();
        this.end.op = this.ops.len() as u8;
        this.ops.push(Op { exit: this.end, ..Op::new(OpAction::Leave) });
        this
    }

    /// `None` if the path ends here.
    fn take_next(
        &mut self,
        ram: &[u8],
        code: &mut Code,
        registers: &Registers,
        likely: Flags,
    ) -> Option<()> {
        let (before, address) = (self.end, self.end.pc);
        let in_ram = word_at(ram, address / 4).filter(|_| address as usize / 4 < REACH);
        self.words.extend(in_ram.map(|word| (address / 4, word)));
        let word = in_ram.or_else(|| Some(u32::from_le_bytes(*code.in_rom(address)?)))?;
        let (condition, instruction) = (Encoded(word).condition(), Encoded(word).decode());
        let data_wait = code.ram_wait as u8;
        let fetch_wait = if in_ram.is_some() { data_wait } else { code.rom.wait as u8 };
        let next = address.wrapping_add(4);
        let skipped = Exit { pc: next, cycles: before.cycles + 1 + fetch_wait, ..Exit::default() };
        // If it runs after all, a block of its own starts with it.
        if !condition.holds(likely) && !self.ops.is_empty() && before.late.is_none() {
            self.ops.push(Op {
                condition: condition.opposite(),
                exit: before,
                ..Op::new(OpAction::Require)
            });
            self.end = skipped;
            return Some(());
        }
        let (mut op, cycles) = op_for(Encoded(word), address)?;
        if condition != Condition::ALWAYS {
            self.ops.push(Op { condition, exit: skipped, ..Op::new(OpAction::Require) });
        }
        let sources = instruction.sources();
        if sources & Reg::PC.bit() != 0 && op.action != OpAction::SetConstant {
            self.ops.push(constant(Reg::PC, address.wrapping_add(8)));
        }
        op.exit = Exit { needs_bus: true, op: self.ops.len() as u8, ..before };
        let accesses = match instruction {
            Instruction::Multiple(_) => op.rotation,
            Instruction::Transfer(_) => 1,
            _ => 0,
        };
        op.cycles = before.cycles
            + cycles as u8
            + u8::from(before.late.is_some_and(|late| late.bit() & sources != 0))
            + fetch_wait
            + accesses * data_wait;
        self.end = Exit { pc: next, cycles: op.cycles, ..Exit::default() };
        match instruction {
            Instruction::Branch { distance, .. } => {
                self.end.pc = address.wrapping_add(8).wrapping_add(distance)
            }
            Instruction::Multiple(Multiple { loads, list, .. }) => {
                self.changed |= list * u16::from(loads)
            }
            Instruction::Data(Data {
                rd: Reg::PC,
                operand: Operand::Immediate { value, .. },
                ..
            }) if !op.action.jumps() => self.end.pc = value & !3,
            _ if op.action.jumps() => {
                let target =
                    likely_target(&op, ram, registers).filter(|_| sources & self.changed == 0);
                // An address beyond all reach ends the path, and no jump goes to an odd one.
                op.expected = target.map_or(u32::MAX, |target| target & !3);
                self.end.pc = op.expected;
            }
            Instruction::Transfer(Transfer { loads: true, .. }) | Instruction::Multiply(_) => {
                self.end.late = Some(op.rd)
            }
            _ => {}
        }
        self.changed |= op.rd.bit() | if op.step == 0 { 0 } else { op.rn.bit() };
        self.ops.push(op);
        Some(())
    }
}

fn countdown_at(address: u32, ram: &[u8], code: &Code) -> Option<Countdown> {
    let index = Some(address / 4).filter(|&index| index as usize + 1 < REACH)?;
    Countdown::of([word_at(ram, index)?, word_at(ram, index + 1)?], code.ram_wait)
}

fn likely_target(op: &Op, ram: &[u8], registers: &Registers) -> Option<u32> {
    match op.action {
        OpAction::Jump => Some(registers[op.rm]),
        OpAction::JumpToLoaded => word_at(ram, registers[op.rn].wrapping_add(op.constant) / 4),
        _ => None,
    }
}
