//! The control modes and the state diagram: which machine cycle comes next.

use crate::burst::{self, LONGEST_INSTRUCTION};
use crate::bus::{Bus, Requests};
use crate::datapath::{Datapath, IDL, is_long};
use crate::registers::Registers;

const CYCLE_CLOCKS: u32 = 8;
const INITIALIZATION_CLOCKS: u32 = 9;

/// The control mode that the CLEAR and WAIT pins select.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Mode {
    /// Idles and serves DMA, but neither fetches nor takes interrupts.
    Load,
    /// Clears Q, X and P, sets IE and serves no request.
    Reset,
    /// Stops the timing generator, so that nothing changes.
    Pause,
    /// Executes instructions.
    Run,
}

/// The next machine cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum State {
    /// The S1 that follows a reset.
    Initialize,
    /// S0.
    Fetch,
    /// S1, with the I and N registers as one byte.
    Execute { opcode: u8 },
    /// The forced second S1 of a long instruction, with the B register.
    FinishLong { opcode: u8, b: u8 },
    /// The repeating S1 of `IDL` and of LOAD mode.
    Idle,
    /// S2.
    DmaIn,
    /// S2.
    DmaOut,
    /// S3.
    Interrupt,
}

/// A CDP1802.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cpu {
    registers: Registers,
    mode: Mode,
    state: State,
    /// Reset cleared Q, and `set_mode` had no bus to tell.
    q_fall_unreported: bool,
}

impl Default for Cpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Cpu {
    /// A CPU held in [`Mode::Reset`]. The registers that reset leaves undefined are 0.
    #[must_use]
    pub fn new() -> Self {
        Self {
            registers: Registers { ie: true, ..Registers::default() },
            mode: Mode::Reset,
            state: State::Initialize,
            q_fall_unreported: false,
        }
    }

    /// Changes the control mode, between two machine cycles.
    ///
    /// - Entering `Reset` abandons the current instruction, clears Q, X and P, and sets IE. No
    ///   cycle has to run for that.
    /// - Leaving `Reset` clears X, P and R0 at once, so registers may be preset after this call.
    ///   The next machine cycle is the initialization cycle of 9 clock pulses.
    /// - Entering `Load` without a reset lets the current instruction finish, then idles.
    /// - Going from `Load` to `Run` without a reset leaves the CPU idle, as after `IDL`.
    pub fn set_mode(&mut self, mode: Mode) {
        if mode == Mode::Reset {
            self.q_fall_unreported |= self.registers.q;
            self.registers.q = false;
            self.registers.ie = true;
            self.registers.x = 0;
            self.registers.p = 0;
            self.state = State::Initialize;
        } else if self.mode == Mode::Reset {
            self.registers.x = 0;
            self.registers.p = 0;
            self.registers.r[0] = 0;
        }
        if mode == Mode::Load && matches!(self.state, State::Fetch | State::Interrupt) {
            self.state = State::Idle;
        }
        self.mode = mode;
    }

    /// The control mode.
    #[must_use]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The registers.
    #[must_use]
    pub fn registers(&self) -> &Registers {
        &self.registers
    }

    /// The registers, for a loader or a debugger. The bus is not told of a change to Q.
    pub fn registers_mut(&mut self) -> &mut Registers {
        &mut self.registers
    }

    /// R(P), which is the address of the next opcode when [`at_fetch`](Cpu::at_fetch) is true.
    #[must_use]
    pub fn pc(&self) -> u16 {
        self.registers.r[usize::from(self.registers.p & 0xF)]
    }

    /// Whether the CPU is waiting for a request, after `IDL` or in LOAD mode.
    #[must_use]
    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    /// Whether the next machine cycle is a fetch (S0). A pause does not change the answer.
    #[must_use]
    pub fn at_fetch(&self) -> bool {
        self.state == State::Fetch
    }

    /// Whether the next machine cycle is a DMA cycle (S2).
    #[must_use]
    pub fn at_dma(&self) -> bool {
        matches!(self.state, State::DmaIn | State::DmaOut)
    }

    /// Whether the next machine cycle is the interrupt cycle (S3).
    #[must_use]
    pub fn at_interrupt(&self) -> bool {
        self.state == State::Interrupt
    }

    /// Runs one machine cycle and returns its clock pulses: 9 for initialization, otherwise 8.
    ///
    /// The request lines are sampled at the end of the cycle and decide the next one. In `Reset`
    /// and `Pause`, 8 pulses pass with no cycle.
    pub fn cycle(&mut self, bus: &mut impl Bus) -> u32 {
        if core::mem::take(&mut self.q_fall_unreported) {
            bus.q_changed(false);
        }
        if self.is_stopped() {
            return CYCLE_CLOCKS;
        }
        let state = self.state;
        self.state = self.perform(bus).unwrap_or_else(|| self.state_after(state, bus.requests()));
        match state {
            State::Initialize => INITIALIZATION_CLOCKS,
            _ => CYCLE_CLOCKS,
        }
    }

    /// Runs machine cycles until at least `clocks` pulses have passed, and returns how many did.
    /// It may stop inside an instruction.
    ///
    /// The result and the bus traffic equal those of repeated [`cycle`](Cpu::cycle), provided
    /// that a request line rises only
    ///
    /// - between calls of `run`, or
    /// - in [`Bus::input`], [`Bus::output`], [`Bus::q_changed`], [`Bus::dma_in`],
    ///   [`Bus::dma_out`] or [`Bus::acknowledge_interrupt`].
    ///
    /// That lets `run` sample the lines only where they can matter, and pass any wait in one
    /// step. If a memory access or a flag test can raise a line, use `cycle`.
    pub fn run(&mut self, bus: &mut impl Bus, clocks: u64) -> u64 {
        let mut elapsed = 0;
        while elapsed < clocks {
            elapsed = elapsed.saturating_add(self.advance(bus, clocks - elapsed));
        }
        elapsed
    }

    /// One stretch of [`run`](Cpu::run), which may be shorter than `clocks`. Returns its pulses.
    ///
    /// I/O, a change of Q, DMA and an interrupt each have their machine cycle to themselves. So a
    /// board that adds up the results knows when they happen.
    pub fn advance(&mut self, bus: &mut impl Bus, clocks: u64) -> u64 {
        let cycle_clocks = u64::from(CYCLE_CLOCKS);
        let cycles_left = clocks.div_ceil(cycle_clocks);
        if self.is_waiting(bus) {
            cycles_left.saturating_mul(cycle_clocks)
        } else if cycles_left >= u64::from(LONGEST_INSTRUCTION) && self.can_burst(bus) {
            self.burst(bus, cycles_left) * cycle_clocks
        } else {
            u64::from(self.cycle(bus))
        }
    }

    /// Does the work of the current cycle. Returns the next state if that is forced.
    fn perform(&mut self, bus: &mut impl Bus) -> Option<State> {
        let mut datapath = Datapath::new(&mut self.registers, bus);
        match self.state {
            State::Initialize => {}
            // LOAD mode shows the byte that has just come in.
            State::Idle => datapath.idle((self.mode == Mode::Load).into()),
            State::Fetch => {
                let opcode = datapath.fetch();
                return Some(State::Execute { opcode });
            }
            State::Execute { opcode } => {
                let mut b = 0;
                datapath.execute(opcode, &mut b);
                if is_long(opcode) {
                    return Some(State::FinishLong { opcode, b });
                }
            }
            State::FinishLong { opcode, b } => datapath.finish_long(opcode, b),
            State::DmaIn => datapath.dma_in(),
            State::DmaOut => datapath.dma_out(),
            State::Interrupt => datapath.interrupt(),
        }
        None
    }

    /// The unforced transitions of the data sheet's state diagram.
    fn state_after(&self, state: State, requests: Requests) -> State {
        if requests.dma_in {
            State::DmaIn
        } else if requests.dma_out {
            State::DmaOut
        } else if self.mode == Mode::Load {
            State::Idle
        } else if requests.interrupt && self.registers.ie && state != State::Initialize {
            State::Interrupt
        } else if matches!(state, State::Idle | State::Execute { opcode: IDL }) {
            State::Idle
        } else {
            State::Fetch
        }
    }

    fn is_stopped(&self) -> bool {
        matches!(self.mode, Mode::Reset | Mode::Pause)
    }

    /// Whether any number of cycles would change nothing.
    fn is_waiting(&self, bus: &impl Bus) -> bool {
        !self.q_fall_unreported && (self.is_stopped() || self.is_idle() && self.stays_put(bus))
    }

    fn can_burst(&self, bus: &impl Bus) -> bool {
        !self.q_fall_unreported
            && self.at_fetch()
            && self.stays_put(bus)
            && !bus.is_timed(self.pc())
    }

    /// Whether the requests would leave an idle CPU idle, or a fetching one fetching.
    fn stays_put(&self, bus: &impl Bus) -> bool {
        self.state_after(self.state, bus.requests()) == self.state
    }

    /// Returns the machine cycles run.
    fn burst(&mut self, bus: &mut impl Bus, cycles_left: u64) -> u64 {
        let budget = u32::try_from(cycles_left).unwrap_or(u32::MAX);
        let burst = burst::run(&mut self.registers, bus, budget);
        if let Some(opcode) = burst.fetched {
            self.state = State::Execute { opcode };
        }
        u64::from(burst.cycles)
    }
}
