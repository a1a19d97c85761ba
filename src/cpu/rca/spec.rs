//! The 1802 in a machine file, and on the board.

use crate::board::{Board, Datasheet, FLOATING, WaitLine};
use crate::cpu::Bus;
use crate::cpu::processor::{CpuSpec, Processor};
use crate::cpu::socket::{FitsSocket, Socket, Socketed};
use cpu1802::{Cpu, Mode, Requests};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RcaSpec {
    clock_hz: u32,
    /// The board answers the first fetch with a long branch to this address.
    start: Option<u16>,
}

impl CpuSpec for RcaSpec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            ports: Some(1..=7),
            has_dma: true,
            wait_line: WaitLine::Always,
            pointer_registers: "R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 RA RB RC RD RE RF",
            ..Datasheet::plain("1802", self.clock_hz)
        }
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        let mut socketed = Socketed::after_reset(Cpu::new(), board);
        if let Some(start) = self.start {
            for _ in 0..FORCED_BRANCH_CYCLES {
                let clocks = socketed.0.cycle(&mut ForcedBranch(start));
                board.backplane.now = board.backplane.now.after(clocks.into());
            }
        }
        Box::new(socketed)
    }
}

/// The cycle that follows a reset, and the three of the branch.
const FORCED_BRANCH_CYCLES: usize = 4;

/// What the data bus holds, in place of memory, until the branch is taken.
struct ForcedBranch(u16);

impl cpu1802::Bus for ForcedBranch {
    fn read(&mut self, address: u16) -> u8 {
        const LBR: u8 = 0xC0;
        let [high, low] = self.0.to_be_bytes();
        [LBR, high, low].get(usize::from(address)).copied().unwrap_or(FLOATING)
    }

    fn write(&mut self, _: u16, _: u8) {}
}

impl FitsSocket for Cpu {
    /// So many of its cycles take the host about as long as one copy and comparison of the RAM.
    const SHORTEST_SPAN: u64 = 40_000;

    fn set_register(&mut self, name: &str, value: u16) {
        let state = self.registers_mut();
        match name {
            "D" => state.d = value as u8,
            "DF" => state.df = value != 0,
            "P" => state.p = value as u8,
            "X" => state.x = value as u8,
            "T" => state.t = value as u8,
            "IE" => state.ie = value != 0,
            "Q" => state.q = value != 0,
            _ => usize::from_str_radix(&name[1..], 16).into_iter().for_each(|n| state.r[n] = value),
        }
    }

    fn hold_for_load(&mut self) -> bool {
        self.set_mode(Mode::Reset);
        self.set_mode(Mode::Load);
        true
    }
}

impl<const WATCHED: bool> cpu1802::Bus for Socket<'_, WATCHED> {
    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        Bus::read(self, address)
    }

    #[inline(always)]
    fn discarded_read(&mut self, address: u16) {
        Bus::read(self, address);
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        Bus::write(self, address, value);
    }

    fn input(&mut self, n: u8) -> u8 {
        Bus::input(self, n.into())
    }

    fn output(&mut self, n: u8, value: u8) {
        Bus::output(self, n.into(), value);
    }

    #[inline(always)]
    fn flag(&mut self, n: u8) -> bool {
        self.0.flag(usize::from(n.wrapping_sub(1) & 3))
    }

    #[inline(always)]
    fn requests(&self) -> Requests {
        let lines = &self.0.backplane;
        let interrupt = lines.interrupts != 0;
        Requests { dma_in: lines.dma_in.is_some(), dma_out: lines.dma_out.is_some(), interrupt }
    }

    fn dma_in(&mut self) -> u8 {
        self.0.backplane.dma_in.take().unwrap_or(FLOATING)
    }

    fn dma_out(&mut self, value: u8) {
        self.0.deliver_dma(value);
    }

    fn acknowledge_interrupt(&mut self) {
        self.0.acknowledge_interrupt();
    }
}
