//! Lends our state to an `iz80::Cpu` for a stretch of instructions.
//!
//! Such a CPU cannot be cloned and takes thousands of allocations to build, so each thread keeps
//! one of each model. All its state is loaded before use: nothing passes between two borrowers.

use std::cell::Cell;

use iz80::{Cpu, Reg8, Reg16};

use super::serialised::{self, interrupts_enabled, restore};
use super::{Intel, InterruptMode, Model, i8080, z80};
use crate::Bus;

thread_local! {
    static SPARE_8080: Cell<Option<Box<Cpu>>> = const { Cell::new(None) };
    static SPARE_Z80: Cell<Option<Box<Cpu>>> = const { Cell::new(None) };
}

impl Intel {
    /// Runs at least one instruction, then stops at `end`, at a halt, for an interrupt, or where the
    /// program counter is `goal`.
    pub(super) fn execute(&mut self, bus: &mut impl Bus, end: u64, goal: Option<u16>) {
        let (spare, constructor): (_, fn() -> Cpu) = match self.model {
            Model::I8080 => (&SPARE_8080, Cpu::new_8080),
            Model::Z80(_) => (&SPARE_Z80, Cpu::new_z80),
        };
        let mut cpu = spare.take().unwrap_or_else(|| build(constructor));
        self.load_into(&mut cpu);
        let Self { model, previous, .. } = self;
        self.due = loop {
            let until = if goal.is_some() { bus.now() + 1 } else { end };
            let due = match model {
                Model::I8080 => i8080::execute(&mut cpu, bus, previous, until),
                Model::Z80(state) => z80::execute(&mut cpu, bus, state, previous, until),
            };
            let is_there = goal.is_none_or(|goal| goal == cpu.immutable_registers().pc());
            if is_there || due.is_some() || cpu.is_halted() || bus.now() >= end {
                break due;
            }
        };
        self.store_from(&cpu);
        spare.set(Some(cpu));
    }

    fn load_into(&self, cpu: &mut Cpu) {
        let mut bytes = [0; serialised::SIZE];
        let mut put = |offset: usize, pair: u16| {
            bytes[offset..offset + 2].copy_from_slice(&pair.to_be_bytes());
        };
        put(Reg16::AF as usize, self.af);
        put(Reg16::BC as usize, self.bc);
        put(Reg16::DE as usize, self.de);
        put(Reg16::HL as usize, self.hl);
        put(Reg16::SP as usize, self.sp);
        if let Model::Z80(z80) = &self.model {
            put(Reg16::IX as usize, z80.ix);
            put(Reg16::IY as usize, z80.iy);
            put(alternate(Reg16::AF), z80.alternate_af);
            put(alternate(Reg16::BC), z80.alternate_bc);
            put(alternate(Reg16::DE), z80.alternate_de);
            put(alternate(Reg16::HL), z80.alternate_hl);
            bytes[Reg8::I as usize] = z80.i;
            bytes[serialised::IFF2] = z80.iff2.into();
            bytes[serialised::INTERRUPT_MODE] = z80.interrupt_mode as u8;
        }
        bytes[serialised::IFF1] = self.interrupts_enabled.into();
        restore(cpu, &bytes);
        cpu.registers().set_pc(self.pc);
    }

    fn store_from(&mut self, cpu: &Cpu) {
        let bytes = cpu.serialize();
        let pair = |offset: usize| u16::from_be_bytes([bytes[offset], bytes[offset + 1]]);
        self.pc = cpu.immutable_registers().pc();
        self.af = pair(Reg16::AF as usize);
        self.bc = pair(Reg16::BC as usize);
        self.de = pair(Reg16::DE as usize);
        self.hl = pair(Reg16::HL as usize);
        self.sp = pair(Reg16::SP as usize);
        self.interrupts_enabled = interrupts_enabled(cpu);
        self.halted = cpu.is_halted();
        if let Model::Z80(z80) = &mut self.model {
            z80.ix = pair(Reg16::IX as usize);
            z80.iy = pair(Reg16::IY as usize);
            z80.alternate_af = pair(alternate(Reg16::AF));
            z80.alternate_bc = pair(alternate(Reg16::BC));
            z80.alternate_de = pair(alternate(Reg16::DE));
            z80.alternate_hl = pair(alternate(Reg16::HL));
            z80.i = bytes[Reg8::I as usize];
            z80.iff2 = bytes[serialised::IFF2] != 0;
            z80.interrupt_mode = match bytes[serialised::INTERRUPT_MODE] {
                0 => InterruptMode::Im0,
                1 => InterruptMode::Im1,
                _ => InterruptMode::Im2,
            };
        }
    }
}

/// Kept out of line: the constructors need a stack frame so large that entering it is slow.
#[cold]
#[inline(never)]
fn build(constructor: fn() -> Cpu) -> Box<Cpu> {
    Box::new(constructor())
}

fn alternate(pair: Reg16) -> usize {
    serialised::ALTERNATES + pair as usize
}
