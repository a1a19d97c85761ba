//! The choice of processor. It is made once a time slice, never once an instruction.

use super::board::{Board, Pins};
use super::virtual_computer;
use crate::cpu::{Core, Inspect, Intel, Mos6502};
use crate::description::Cpu;
use crate::native::Engine;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub enum Processor {
    Native(Engine),
    Rca(cpu1802::Cpu),
    Intel(Intel),
    Mos(Mos6502),
}

fn run_core<C>(core: &mut C, board: &mut Board, mapped: bool, cycles: u64) -> u64
where
    C: for<'a> Core<Pins<'a, true>> + for<'a> Core<Pins<'a, false>>,
{
    if mapped {
        core.run(&mut Pins::<true>(board), cycles)
    } else {
        core.run(&mut Pins::<false>(board), cycles)
    }
}

fn reset<C: for<'a> Core<Pins<'a, true>>>(mut core: C, board: &mut Board) -> (C, u64) {
    let cycles = core.reset(&mut Pins(board));
    (core, cycles)
}

impl Processor {
    /// A processor fresh from reset, and the cycles that the reset took.
    pub fn power_on(cpu: Cpu, board: &mut Board) -> (Self, u64) {
        let mut intel = |core, start| {
            let (mut core, cycles): (Intel, _) = reset(core, board);
            core.jump(start);
            (Self::Intel(core), cycles)
        };
        match cpu {
            Cpu::I8080 { start, .. } => intel(Intel::i8080(), start),
            Cpu::Z80 { start, .. } => intel(Intel::z80(), start),
            Cpu::Native { .. } => {
                let engine = Engine::new();
                engine.show_cursor(&mut board.memory);
                (Self::Native(engine), 0)
            }
            Cpu::Cdp1802 { .. } => {
                let (core, cycles) = reset(cpu1802::Cpu::new(), board);
                (Self::Rca(core), cycles)
            }
            Cpu::Mos6502 { .. } => {
                let (core, cycles) = reset(Mos6502::new(), board);
                (Self::Mos(core), cycles)
            }
        }
    }

    /// Runs for at least `cycles`, unless the native engine meets a fault.
    pub fn run(&mut self, board: &mut Board, cycles: u64) -> (u64, Option<String>) {
        let mapped = board.wiring.has_mapped_registers;
        match self {
            Self::Native(engine) => virtual_computer::run(engine, board, cycles),
            Self::Rca(core) => (run_core(core, board, mapped, cycles), None),
            Self::Intel(core) => (run_core(core, board, mapped, cycles), None),
            Self::Mos(core) => (run_core(core, board, mapped, cycles), None),
        }
    }

    pub fn raise_nmi(&mut self) {
        match self {
            Self::Intel(core) => Core::<Pins<true>>::raise_nmi(core),
            Self::Mos(core) => Core::<Pins<true>>::raise_nmi(core),
            Self::Native(_) | Self::Rca(_) => {}
        }
    }

    /// The real processor, if this is one.
    pub fn core(&self) -> Option<&dyn Inspect> {
        match self {
            Self::Native(_) => None,
            Self::Rca(core) => Some(core),
            Self::Intel(core) => Some(core),
            Self::Mos(core) => Some(core),
        }
    }

    /// The 1802 can stop between its machine cycles; the others only between instructions.
    pub fn is_between_instructions(&self) -> bool {
        !matches!(self, Self::Rca(core) if !core.at_fetch())
    }

    /// The same name as the description gives it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Native(_) => "native",
            Self::Rca(_) => "1802",
            Self::Intel(core) if core.register("IX").is_some() => "Z80",
            Self::Intel(_) => "8080",
            Self::Mos(_) => "6502",
        }
    }
}
