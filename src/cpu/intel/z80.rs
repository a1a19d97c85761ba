//! Steps the crate's Z80, and mends its cycle counts, R register and undocumented effects.

use iz80::{Cpu, Flag, Reg8, Reg16};

use super::Previous;
use super::engine::{self, Pins, PortHigh};
use crate::cpu::Bus;

/// An opcode fetch, which is all that a prefix or a beat of a halt consists of.
pub(super) const FETCH_CYCLES: u64 = 4;

const FLAGS_3_AND_5: u8 = Flag::_3 as u8 | Flag::_5 as u8;

/// R after `fetches` more opcode fetches. Its top bit does not count.
pub(super) fn refreshed(r: u8, fetches: u8) -> u8 {
    (r & 0x80) | (r.wrapping_add(fetches) & 0x7F)
}

/// Whether a DD or FD prefix turns this opcode's `(HL)` into an index and a displacement.
pub(super) const fn takes_displacement(opcode: u8) -> bool {
    match opcode {
        0x76 => false,
        0x34..=0x36 | 0x70..=0x77 => true,
        0x40..=0xBF => opcode & 7 == 6,
        _ => false,
    }
}

/// What the crate counts for a conditional jump that is taken, relative or not.
const TAKEN_JUMP_CYCLES: u8 = 12;

/// What the adapter must know of an opcode that follows no CB or ED.
#[derive(Clone, Copy)]
struct Traits {
    /// More is to be mended than the cycle count, or the run may have to stop afterwards.
    special: bool,
    leaves: Previous,
    /// What the crate's count is off by: if it is not `TAKEN_JUMP_CYCLES`, and if it is.
    correction: [i8; 2],
}

impl Traits {
    const fn of(opcode: u8) -> Self {
        let computes_flags = match opcode {
            0x00..=0x3F => matches!(opcode & 7, 4 | 5 | 7) || opcode & 0xF == 9,
            0x40..=0x7F => false,
            0x80..=0xBF => true,
            0xC0..=0xFF => opcode & 7 == 6,
        };
        Self {
            special: matches!(opcode, 0x37 | 0x3F | 0x76 | 0xCB | 0xDD | 0xED | 0xFB | 0xFD),
            leaves: match opcode {
                0xFB => Previous::Ei,
                _ if computes_flags => Previous::ComputedFlags,
                _ => Previous::Ordinary,
            },
            correction: match opcode {
                // JP cc always takes 10, and JR cc 7 if it is not taken.
                _ if opcode & 0xC7 == 0xC2 => [3, -2],
                _ if opcode & 0xE7 == 0x20 => [-1, 0],
                _ => [0, 0],
            },
        }
    }

    fn true_cycles(&self, counted: u8) -> u8 {
        counted.wrapping_add_signed(self.correction[usize::from(counted == TAKEN_JUMP_CYCLES)])
    }
}

static TRAITS: [Traits; 256] = {
    let mut table = [Traits::of(0); 256];
    let mut opcode = 0;
    while opcode < table.len() {
        table[opcode] = Traits::of(opcode as u8);
        opcode += 1;
    }
    table
};

/// Runs until `cycles` have passed or `must_stop`, which is asked after every instruction that can
/// halt or enable interrupts. Returns the cycles and the last instruction.
pub(super) fn execute(
    cpu: &mut Cpu,
    bus: &mut impl Bus,
    previous: Previous,
    cycles: u64,
    must_stop: impl Fn(&Cpu) -> bool,
) -> (u64, Previous) {
    let port_high = PortHigh::AsGiven;
    let mut z80 = Stepper { cpu, pins: Pins { bus, port_high }, previous, fetches: 0 };
    let mut elapsed = 0;
    while elapsed < cycles {
        let opcode = z80.fetch(0);
        let traits = &TRAITS[usize::from(opcode)];
        if traits.special {
            elapsed += u64::from(z80.special(opcode));
            if must_stop(z80.cpu) {
                break;
            }
        } else {
            elapsed += u64::from(z80.plain(traits));
        }
    }
    z80.update_r();
    (elapsed, z80.previous)
}

/// Each method that runs an instruction returns its true cycle count.
struct Stepper<'a, B> {
    cpu: &'a mut Cpu,
    pins: Pins<'a, B>,
    previous: Previous,
    /// Opcode fetches that R does not show yet.
    fetches: u8,
}

impl<B: Bus> Stepper<'_, B> {
    #[inline(always)]
    fn plain(&mut self, traits: &Traits) -> u8 {
        self.previous = traits.leaves;
        traits.true_cycles(self.run_crate())
    }

    #[inline(never)]
    fn special(&mut self, opcode: u8) -> u8 {
        match opcode {
            0xCB => {
                let opcode = self.fetch(1);
                self.bit_group(opcode)
            }
            0xDD => self.indexed(Reg16::IX),
            0xED => self.extended(),
            0xFD => self.indexed(Reg16::IY),
            0x37 | 0x3F => self.set_or_complement_carry(),
            _ => self.plain(&TRAITS[usize::from(opcode)]),
        }
    }

    fn set_or_complement_carry(&mut self) -> u8 {
        let lingering = match self.previous {
            Previous::ComputedFlags | Previous::CopiedIff2 => 0,
            _ => self.get(Reg8::F),
        };
        let cycles = self.run_crate();
        self.put_flags(FLAGS_3_AND_5, lingering | self.get(Reg8::A));
        self.previous = Previous::ComputedFlags;
        cycles
    }

    fn bit_group(&mut self, opcode: u8) -> u8 {
        self.previous = match opcode {
            ..0x80 => Previous::ComputedFlags,
            _ => Previous::Ordinary,
        };
        self.run_crate()
    }

    fn indexed(&mut self, index: Reg16) -> u8 {
        let prefix = FETCH_CYCLES as u8;
        let opcode = self.ahead(1);
        if matches!(opcode, 0xDD | 0xED | 0xFD) {
            // A step of its own, because the crate would follow an endless run of them.
            let pc = self.pc();
            self.pins.bus.read(pc);
            self.cpu.registers().set_pc(pc.wrapping_add(1));
            self.previous = Previous::LonePrefix;
            return prefix;
        }
        self.fetches = self.fetches.wrapping_add(1);
        let displacement = match opcode {
            0xCB => return self.indexed_bit_group(index),
            0x37 | 0x3F => return prefix + self.set_or_complement_carry(),
            // The addition overlaps the read of the immediate byte.
            0x36 => 5,
            _ if takes_displacement(opcode) => 8,
            _ => 0,
        };
        prefix + displacement + self.plain(&TRAITS[usize::from(opcode)])
    }

    /// The undocumented forms, which name a register as well, still work on memory.
    fn indexed_bit_group(&mut self, index: Reg16) -> u8 {
        let base = self.cpu.registers().get16(index);
        let address = base.wrapping_add_signed(self.ahead(2).cast_signed().into());
        let opcode = self.ahead(3);
        let cycles = self.bit_group(opcode);
        match (opcode, opcode & 7) {
            (_, 6) => {}
            (0x40..=0x7F, _) => {
                let bit = self.pins.bus.read(address) & (1 << ((opcode >> 3) & 7));
                let zero = Flag::Z as u8 | Flag::P as u8;
                self.put_flags(Flag::S as u8, bit);
                self.put_flags(zero, if bit == 0 { zero } else { 0 });
                self.put_flags(FLAGS_3_AND_5, (address >> 8) as u8);
            }
            (_, half @ (4 | 5)) => {
                // The crate has put the copy in the index register, not in H or L.
                let registers = self.cpu.registers();
                match registers.get16(index).to_be_bytes() {
                    [high, _] if half == 4 => registers.set8(Reg8::H, high),
                    [_, low] => registers.set8(Reg8::L, low),
                }
                registers.set16(index, base);
            }
            _ => {}
        }
        cycles
    }

    fn extended(&mut self) -> u8 {
        let opcode = self.fetch(1);
        if opcode & 0xE4 == 0xA0 {
            return self.block(opcode);
        }
        self.update_r();
        // The crate counts nothing for the holes, which are two fetches.
        let cycles = self.run_crate().max(2 * FETCH_CYCLES as u8);
        self.previous = match opcode {
            0x4D => {
                engine::copy_iff2_to_iff1(self.cpu);
                Previous::Ordinary
            }
            0x57 | 0x5F => {
                let a = self.get(Reg8::A);
                self.put_flags(Flag::S as u8 | FLAGS_3_AND_5, a);
                self.put_flags(Flag::H as u8 | Flag::N as u8, 0);
                self.cpu.registers().put_flag(Flag::Z, a == 0);
                Previous::CopiedIff2
            }
            0x67 | 0x6F => Previous::ComputedFlags,
            0x40..=0x7F if matches!(opcode & 7, 0 | 2 | 4) => Previous::ComputedFlags,
            _ => Previous::Ordinary,
        };
        cycles
    }

    fn block(&mut self, opcode: u8) -> u8 {
        let is_io = opcode & 2 != 0;
        if is_io {
            // Input sees B before it counts down, and output after. The crate has it backwards.
            let is_output = opcode & 1;
            self.pins.port_high = PortHigh::Forced(self.get(Reg8::B).wrapping_sub(is_output));
        }
        let start = self.pc();
        let cycles = self.run_crate();
        self.pins.port_high = PortHigh::AsGiven;
        self.previous = Previous::ComputedFlags;
        if self.pc() == start {
            // Winding PC back goes through the ALU, and an interrupt handler can see the traces.
            self.put_flags(FLAGS_3_AND_5, (start >> 8) as u8);
            if is_io {
                self.mend_repeating_io_flags();
            }
        }
        cycles
    }

    fn mend_repeating_io_flags(&mut self) {
        let registers = self.cpu.registers();
        let b = registers.get8(Reg8::B);
        let adjusted = match (registers.get_flag(Flag::C), registers.get_flag(Flag::N)) {
            (false, _) => b,
            (true, false) => b.wrapping_add(1),
            (true, true) => b.wrapping_sub(1),
        };
        let odd = (adjusted & 7).count_ones() % 2 == 1;
        registers.put_flag(Flag::P, registers.get_flag(Flag::P) != odd);
        self.put_flags(Flag::H as u8, adjusted ^ b);
    }

    #[inline(always)]
    fn run_crate(&mut self) -> u8 {
        let before = self.cpu.cycle_count();
        self.cpu.execute_instruction(&mut self.pins);
        (self.cpu.cycle_count() - before) as u8
    }

    /// Looks at a byte that the processor will read in an opcode fetch.
    fn fetch(&mut self, offset: u16) -> u8 {
        self.fetches = self.fetches.wrapping_add(1);
        self.ahead(offset)
    }

    fn ahead(&self, offset: u16) -> u8 {
        self.pins.bus.peek(self.pc().wrapping_add(offset))
    }

    fn update_r(&mut self) {
        let r = refreshed(self.get(Reg8::R), std::mem::take(&mut self.fetches));
        self.cpu.registers().set8(Reg8::R, r);
    }

    fn pc(&self) -> u16 {
        self.cpu.immutable_registers().pc()
    }

    fn get(&self, register: Reg8) -> u8 {
        self.cpu.immutable_registers().get8(register)
    }

    fn put_flags(&mut self, mask: u8, source: u8) {
        let flags = (self.get(Reg8::F) & !mask) | (source & mask);
        self.cpu.registers().set8(Reg8::F, flags);
    }
}
