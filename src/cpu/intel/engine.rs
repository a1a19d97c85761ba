//! Lends our state to an `iz80::Cpu` for a stretch of instructions.
//!
//! Such a CPU cannot be cloned and takes thousands of allocations to build, so each thread keeps
//! one of each model. All its state is loaded before use: nothing passes between two borrowers.

use std::cell::Cell;

use iz80::{Cpu, Machine, Reg8, Reg16};

use super::{Intel, InterruptMode, Model, Previous, z80};
use crate::cpu::Bus;

thread_local! {
    static SPARE_8080: Cell<Option<Box<Cpu>>> = const { Cell::new(None) };
    static SPARE_Z80: Cell<Option<Box<Cpu>>> = const { Cell::new(None) };
}

/// Offsets into the bytes of `Cpu::serialize`, which start with the registers in `Reg8` order.
mod layout {
    pub const ALTERNATES: usize = 16;
    pub const IFF1: usize = 34;
    pub const IFF2: usize = 35;
    pub const INTERRUPT_MODE: usize = 36;
    pub const AFTER_EI: usize = 50;
    pub const SIZE: usize = 53;
}

/// What the high half of the address bus carries during I/O.
#[derive(Clone, Copy)]
pub(super) enum PortHigh {
    AsGiven,
    /// The 8080 repeats the port number.
    Mirrored,
    Forced(u8),
}

/// Our bus, as the crate wants to see it.
pub(super) struct Pins<'a, B> {
    pub bus: &'a mut B,
    pub port_high: PortHigh,
}

impl<B> Pins<'_, B> {
    fn port(&self, address: u16) -> u16 {
        let low = address as u8;
        match self.port_high {
            PortHigh::AsGiven => address,
            PortHigh::Mirrored => u16::from_be_bytes([low, low]),
            PortHigh::Forced(high) => u16::from_be_bytes([high, low]),
        }
    }
}

impl<B: Bus> Machine for Pins<'_, B> {
    fn peek(&mut self, address: u16) -> u8 {
        self.bus.read(address)
    }

    fn poke(&mut self, address: u16, value: u8) {
        self.bus.write(address, value);
    }

    fn port_in(&mut self, address: u16) -> u8 {
        self.bus.input(self.port(address))
    }

    fn port_out(&mut self, address: u16, value: u8) {
        self.bus.output(self.port(address), value);
    }
}

impl Intel {
    /// Runs at least one instruction, then stops when `cycles` have passed, at a halt, or where an
    /// interrupt may be due. Returns the cycles that passed.
    pub(super) fn execute(&mut self, bus: &mut impl Bus, cycles: u64) -> u64 {
        // A line that is low now stays low.
        let requested = bus.interrupt_requested();
        // A request is still waiting only because of an EI or a prefix, for one instruction.
        let held_off = requested && self.interrupts_enabled;
        let cycles = if held_off { 1 } else { cycles };
        let must_stop = |cpu: &Cpu| cpu.is_halted() || (requested && interrupts_enabled(cpu));
        match self.model {
            Model::I8080 => {
                let mut cpu = SPARE_8080.take().unwrap_or_else(|| build(Cpu::new_8080));
                self.load_into(&mut cpu);
                let port_high = PortHigh::Mirrored;
                let mut pins = Pins { bus, port_high };
                loop {
                    cpu.execute_instruction(&mut pins);
                    if cpu.cycle_count() >= cycles || must_stop(&cpu) {
                        break;
                    }
                }
                let elapsed = cpu.cycle_count();
                self.store_from(&cpu);
                SPARE_8080.set(Some(cpu));
                elapsed
            }
            Model::Z80(_) => {
                let mut cpu = SPARE_Z80.take().unwrap_or_else(|| build(Cpu::new_z80));
                self.load_into(&mut cpu);
                let (elapsed, last) = z80::execute(&mut cpu, bus, self.previous, cycles, must_stop);
                self.store_from(&cpu);
                self.previous = last;
                SPARE_Z80.set(Some(cpu));
                elapsed
            }
        }
    }

    /// Also sets the crate's cycle count to zero.
    fn load_into(&self, cpu: &mut Cpu) {
        let mut bytes = [0; layout::SIZE];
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
            bytes[Reg8::R as usize] = z80.r;
            bytes[layout::IFF2] = z80.iff2.into();
            bytes[layout::INTERRUPT_MODE] = z80.interrupt_mode as u8;
        }
        bytes[layout::IFF1] = self.interrupts_enabled.into();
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
        self.previous = match bytes[layout::AFTER_EI] {
            0 => Previous::Ordinary,
            _ => Previous::Ei,
        };
        if let Model::Z80(z80) = &mut self.model {
            z80.ix = pair(Reg16::IX as usize);
            z80.iy = pair(Reg16::IY as usize);
            z80.alternate_af = pair(alternate(Reg16::AF));
            z80.alternate_bc = pair(alternate(Reg16::BC));
            z80.alternate_de = pair(alternate(Reg16::DE));
            z80.alternate_hl = pair(alternate(Reg16::HL));
            z80.i = bytes[Reg8::I as usize];
            z80.r = bytes[Reg8::R as usize];
            z80.iff2 = bytes[layout::IFF2] != 0;
            z80.interrupt_mode = match bytes[layout::INTERRUPT_MODE] {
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

/// The crate has no setter for either flip-flop.
pub(super) fn copy_iff2_to_iff1(cpu: &mut Cpu) {
    let mut bytes = cpu.serialize();
    bytes[layout::IFF1] = bytes[layout::IFF2];
    restore(cpu, &bytes);
}

fn interrupts_enabled(cpu: &Cpu) -> bool {
    cpu.immutable_registers().get_interrupt_mode().0
}

fn alternate(pair: Reg16) -> usize {
    layout::ALTERNATES + pair as usize
}

fn restore(cpu: &mut Cpu, bytes: &[u8]) {
    cpu.deserialize(bytes).expect("the layout is that of the pinned iz80");
}
