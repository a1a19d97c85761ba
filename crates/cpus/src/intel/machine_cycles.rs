//! Our bus as the crate wants to see it, in machine cycles.

use iz80::{Cpu, Machine};

use crate::Bus;
use ipsemu_board::AccessKind;

/// An opcode fetch, which is all that a prefix or a beat of a Z80's halt consists of.
pub const FETCH_CYCLES: u8 = 4;
const MEMORY_CYCLES: u8 = 3;
/// `EX (SP),HL` and `XTHL`
pub const EXCHANGE_WITH_STACK: u8 = 0xE3;

/// The idle cycles before each access that follows the opcode.
pub type Gaps = [u8; 4];

/// Where a processor's accesses fall in its machine cycles, counted from 0.
#[derive(Clone, Copy)]
pub struct Timing {
    memory_at: u8,
    port_at: u8,
    port_cycles: u8,
}

impl Timing {
    /// Data moves in T3.
    pub const I8080: Self = Self { memory_at: 2, port_at: 2, port_cycles: 3 };
    /// The strobes are low throughout T2, and for a port throughout the wait state after it.
    pub const Z80: Self = Self { memory_at: 1, port_at: 2, port_cycles: 4 };
}

/// What the high half of the address bus carries during I/O.
#[derive(Clone, Copy)]
pub enum PortHigh {
    AsGiven,
    /// The 8080 repeats the port number.
    Mirrored,
    Forced(u8),
}

/// The machine cycles of one step.
///
/// The clock stays in the cycle of the latest access, so that the step can end by sampling the
/// lines in its last cycle.
pub struct MachineCycles<'a, B> {
    pub bus: &'a mut B,
    timing: Timing,
    /// Cycles of the step so far, without wait states.
    spent: u8,
    /// How many of them the clock shows.
    passed: u8,
    /// Bytes that the adapter has read and the crate has yet to, the next one lowest.
    replay: u32,
    replay_len: u8,
    /// What is left of the instruction's [`Gaps`], the next one lowest.
    gaps: u32,
    /// The crate writes the low byte of [`EXCHANGE_WITH_STACK`] first, and the real parts last.
    exchanging: bool,
    held_write: Option<(u16, u8)>,
    pub port_high: PortHigh,
    /// The bytes that the crate has read beyond the replay, the first one lowest.
    read: u32,
    read_len: u8,
    pub last_written: u8,
    pub last_port: u16,
}

impl<'a, B: Bus> MachineCycles<'a, B> {
    pub fn new(bus: &'a mut B, timing: Timing) -> Self {
        Self {
            bus,
            timing,
            spent: 0,
            passed: 0,
            replay: 0,
            replay_len: 0,
            gaps: 0,
            exchanging: false,
            held_write: None,
            port_high: PortHigh::AsGiven,
            read: 0,
            read_len: 0,
            last_written: 0,
            last_port: 0,
        }
    }

    pub fn idle(&mut self, cycles: u8) {
        self.spent += cycles;
    }

    /// Adds `length` cycles to the step, and moves the clock into the one numbered `at`.
    fn enter(&mut self, at: u8, length: u8) {
        let cycle = self.spent + at;
        self.bus.pass((cycle - self.passed).into());
        self.passed = cycle;
        self.spent += length;
    }

    /// T1 to T4 of an opcode fetch.
    pub fn fetch(&mut self, address: u16) -> u8 {
        self.enter(self.timing.memory_at, FETCH_CYCLES);
        self.bus.fetch(address)
    }

    /// The last two cycles of the Z80's fetch or acknowledge cycle that has just been made.
    pub fn refresh(&mut self, address: u16) {
        self.spent -= 2;
        self.enter(0, 2);
        self.bus.show(AccessKind::Refresh, address, 0);
    }

    pub fn read(&mut self, address: u16) -> u8 {
        self.enter(self.timing.memory_at, MEMORY_CYCLES);
        self.bus.read(address)
    }

    pub fn write(&mut self, address: u16, value: u8) {
        self.enter(self.timing.memory_at, MEMORY_CYCLES);
        self.bus.write(address, value);
    }

    /// An opcode fetch that the board answers, stretched by `waits`.
    pub fn acknowledge(&mut self, pc: u16, waits: u8) -> [u8; 3] {
        self.enter(self.timing.memory_at + waits, FETCH_CYCLES + waits);
        let response = self.bus.acknowledge_interrupt();
        self.bus.show(AccessKind::Acknowledge, pc, response[0]);
        response
    }

    /// The cycle in which the board supplies a further byte of its answer.
    pub fn acknowledge_operand(&mut self, pc: u16, byte: u8) {
        self.enter(self.timing.memory_at, MEMORY_CYCLES);
        self.bus.show(AccessKind::Acknowledge, pc, byte);
    }

    /// Lets the crate run the instruction that begins with `known`: bytes that have been read, up
    /// to `next`. Returns the cycles as the crate counts them.
    pub fn execute(&mut self, cpu: &mut Cpu, known: &[u8], next: u16, gaps: Gaps) -> u8 {
        self.replay = known.iter().rfold(0, |later, &byte| later << 8 | u32::from(byte));
        self.replay_len = known.len() as u8;
        self.gaps = u32::from_le_bytes(gaps);
        self.exchanging =
            matches!(known, [EXCHANGE_WITH_STACK] | [0xDD | 0xFD, EXCHANGE_WITH_STACK]);
        cpu.registers().set_pc(next.wrapping_sub(known.len() as u16));
        let before = cpu.cycle_count();
        cpu.execute_instruction(self);
        if let Some((address, value)) = self.held_write.take() {
            self.poke(address, value);
        }
        (cpu.cycle_count() - before) as u8
    }

    /// The first two bytes that the crate has read.
    pub fn operand(&self) -> u16 {
        self.read as u16
    }

    /// The cycles so far, less those of the fetch that the crate knows of.
    pub fn beyond_one_fetch(&self) -> u8 {
        self.spent - FETCH_CYCLES
    }

    /// Idles until the step has lasted `cycles`.
    pub fn idle_until(&mut self, cycles: u8) {
        self.spent = self.spent.max(cycles);
    }

    /// Ends the step, and calls `sample` in its last cycle.
    pub fn finish<T>(self, sample: impl FnOnce(&mut B) -> T) -> T {
        self.bus.pass((self.spent - 1 - self.passed).into());
        let sampled = sample(self.bus);
        self.bus.pass(1);
        sampled
    }

    fn leave_gap(&mut self) {
        self.idle(self.gaps as u8);
        self.gaps >>= 8;
    }

    fn enter_port_cycle(&mut self, address: u16) -> u16 {
        self.leave_gap();
        self.enter(self.timing.port_at, self.timing.port_cycles);
        let low = address as u8;
        self.last_port = match self.port_high {
            PortHigh::AsGiven => address,
            PortHigh::Mirrored => u16::from_be_bytes([low, low]),
            PortHigh::Forced(high) => u16::from_be_bytes([high, low]),
        };
        self.last_port
    }
}

impl<B: Bus> Machine for MachineCycles<'_, B> {
    fn peek(&mut self, address: u16) -> u8 {
        if self.replay_len > 0 {
            let byte = self.replay as u8;
            (self.replay, self.replay_len) = (self.replay >> 8, self.replay_len - 1);
            return byte;
        }
        self.leave_gap();
        let byte = self.read(address);
        self.read |= u32::from(byte) << (8 * self.read_len);
        self.read_len += 1;
        byte
    }

    fn poke(&mut self, address: u16, value: u8) {
        if std::mem::take(&mut self.exchanging) {
            self.held_write = Some((address, value));
            return;
        }
        self.leave_gap();
        self.write(address, value);
        self.last_written = value;
    }

    fn port_in(&mut self, address: u16) -> u8 {
        let port = self.enter_port_cycle(address);
        self.bus.input(port)
    }

    fn port_out(&mut self, address: u16, value: u8) {
        let port = self.enter_port_cycle(address);
        self.bus.output(port, value);
    }
}
