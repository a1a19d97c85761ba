//! The 1802 in a machine file, and on the board.

use super::Cdp1802;
use crate::Bus;
use crate::socket::Socket;
use crate::socketed::{Direct, FitsSocket, Socketed};
use cpu1802::{Cpu, Mode, Requests};
use ipsemu_board::processor::{CpuSpec, Processor};
use ipsemu_board::{At, Board, Datasheet, FLOATING, Pin, WaitLine};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RcaSpec {
    clock_hz: u32,
    /// The board answers the first fetch with a long branch to this address.
    start: Option<u16>,
}

impl RcaSpec {
    pub const FAMILY: &str = "1802";
}

impl CpuSpec for RcaSpec {
    fn datasheet(&self) -> Datasheet {
        use Pin::*;
        Datasheet {
            ports: Some(1..=7),
            pins: &[Interrupt, DmaIn, DmaOut, Flag1, Flag2, Flag3, Flag4],
            wait_line: WaitLine::Always,
            pointer_registers: "R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 RA RB RC RD RE RF",
            ..Datasheet::basic(Self::FAMILY, self.clock_hz)
        }
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        let mut socketed = Socketed::after_reset(Cdp1802(Cpu::new()), Direct, board);
        if let Some(start) = self.start {
            socketed.core.start_at(board, start);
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

/// The `cpu1802` crate's serialised form is part of its public API, and so may only be added to.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct StoredRca(Cpu);

impl From<Cdp1802> for StoredRca {
    fn from(core: Cdp1802) -> Self {
        Self(core.0)
    }
}

impl From<StoredRca> for Cdp1802 {
    fn from(stored: StoredRca) -> Self {
        Self(stored.0)
    }
}

impl FitsSocket for Cdp1802 {
    type Stored = StoredRca;

    /// So many of its cycles take the host about as long as one copy and comparison of the RAM.
    const SHORTEST_SPAN: u64 = 40_000;

    fn set_register(&mut self, name: &str, value: u16) {
        let state = self.0.registers_mut();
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

    fn start_at(&mut self, board: &mut Board, address: u16) {
        self.0.set_mode(Mode::Reset);
        self.0.set_mode(Mode::Run);
        for _ in 0..FORCED_BRANCH_CYCLES {
            let clocks = self.0.cycle(&mut ForcedBranch(address));
            board.backplane.now = board.backplane.now.after(clocks.into());
        }
        board.write_register(At::Q, 0);
    }

    fn hold_for_load(&mut self) -> bool {
        self.0.set_mode(Mode::Reset);
        self.0.set_mode(Mode::Load);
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
        self.0.look_at(Pin::flag(n))
    }

    #[inline(always)]
    fn requests(&self) -> Requests {
        let is_asserted = |pin| self.0.backplane.pins.is_asserted(pin);
        Requests {
            dma_in: is_asserted(Pin::DmaIn),
            dma_out: is_asserted(Pin::DmaOut),
            interrupt: is_asserted(Pin::Interrupt),
        }
    }

    #[inline(always)]
    fn is_timed(&self, address: u16) -> bool {
        WATCHED && self.0.watchers.time_any() && self.waits(address).is_timed
    }

    fn dma_in(&mut self) -> u8 {
        self.0.backplane.pins.take_dma_byte().unwrap_or(FLOATING)
    }

    fn dma_out(&mut self, value: u8) {
        self.0.deliver_dma(value);
    }

    fn q_changed(&mut self, q: bool) {
        self.0.write_register(At::Q, q.into());
    }

    fn acknowledge_interrupt(&mut self) {
        self.0.acknowledge_interrupt();
    }
}
