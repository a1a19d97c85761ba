//! Memory as the crate sees it on the fast path: the bytes themselves, with no bus in between.

use iz80::{Cpu, Machine, Reg16};

use super::opcodes::by_opcode;
use crate::Bus;
use crate::bus::PlainMemory;
use ipsemu_board::{FLOATING, PageWaits};

/// Where an instruction that has no prefix reads or writes, apart from its own bytes.
#[derive(Clone, Copy)]
enum Reach {
    Nowhere,
    Pair(Reg16),
    Operand,
}

/// The 8080's undocumented opcodes are calls and returns, where they reach anything.
static REACH: [Reach; 256] = by_opcode!(|opcode| match opcode {
    0x02 | 0x0A => Reach::Pair(Reg16::BC),
    0x12 | 0x1A => Reach::Pair(Reg16::DE),
    0x22 | 0x2A | 0x32 | 0x3A => Reach::Operand,
    0x34..=0x36 | 0x70..=0x77 => Reach::Pair(Reg16::HL),
    0x40..=0xBF if opcode & 7 == 6 => Reach::Pair(Reg16::HL),
    0xE3 => Reach::Pair(Reg16::SP),
    0xC0.. if matches!(opcode & 7, 0 | 1 | 4 | 5 | 7) => Reach::Pair(Reg16::SP),
    _ => Reach::Nowhere,
});

/// Unless it is `CAREFUL`, no page is timed and none has wait states.
pub struct Untimed<'a, const CAREFUL: bool> {
    memory: PlainMemory<'a>,
    waited: u64,
    /// The first write that the board takes as a fault. It reports no later one.
    faulty_write: Option<(u16, u8)>,
}

impl<const CAREFUL: bool> Untimed<'_, CAREFUL> {
    /// Returns the cycles that `run` says it took, or 0 if the bus lends no memory.
    #[inline(always)]
    pub fn lend(bus: &mut impl Bus, run: impl FnOnce(&mut Untimed<CAREFUL>) -> u64) -> u64 {
        let Some(memory) = bus.plain_memory() else { return 0 };
        let mut memory = Untimed { memory, waited: 0, faulty_write: None };
        let cycles = run(&mut memory);
        if let Some((address, value)) = memory.faulty_write {
            bus.poke(address, value);
        }
        cycles
    }

    /// All the wait states so far.
    #[inline(always)]
    pub fn waited(&self) -> u64 {
        if CAREFUL { self.waited } else { 0 }
    }

    /// A look that is no access.
    #[inline(always)]
    pub fn byte(&self, address: u16) -> u8 {
        self.memory.bytes[usize::from(address)]
    }

    #[inline(always)]
    pub fn operand(&self, pc: u16) -> u16 {
        u16::from_le_bytes([1, 2].map(|at| self.byte(pc.wrapping_add(at))))
    }

    #[inline(always)]
    fn waits(&self, address: u16) -> PageWaits {
        self.memory.waits[usize::from(address >> 8)]
    }

    /// Whether the next instruction stays clear of timed pages. If so, its fetch is waited for.
    #[inline(always)]
    pub fn admits(&mut self, cpu: &Cpu, opcode: u8) -> bool {
        if !CAREFUL {
            return true;
        }
        let (registers, pc) = (cpu.immutable_registers(), cpu.immutable_registers().pc());
        let is_timed =
            |address: u16, offset| self.waits(address.wrapping_add_signed(offset)).is_timed;
        let data = match REACH[usize::from(opcode)] {
            Reach::Nowhere => None,
            Reach::Pair(pair) => Some(registers.get16(pair)),
            Reach::Operand => Some(self.operand(pc)),
        };
        if is_timed(pc, 0) | is_timed(pc, 2)
            || data.is_some_and(|at| is_timed(at, -2) | is_timed(at, 1))
        {
            return false;
        }
        self.waited += u64::from(self.waits(pc).fetch);
        true
    }
}

impl<const CAREFUL: bool> Machine for Untimed<'_, CAREFUL> {
    fn peek(&mut self, address: u16) -> u8 {
        if CAREFUL {
            self.waited += u64::from(self.waits(address).read);
        }
        self.byte(address)
    }

    fn poke(&mut self, address: u16, value: u8) {
        if CAREFUL {
            self.waited += u64::from(self.waits(address).write);
        }
        if !self.memory.write(address, value) {
            self.faulty_write = self.faulty_write.or(Some((address, value)));
        }
    }

    // The fast path runs no instruction that has a port.
    fn port_in(&mut self, _port: u16) -> u8 {
        FLOATING
    }

    fn port_out(&mut self, _port: u16, _value: u8) {}
}
