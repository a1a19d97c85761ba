//! A processor on its bus, making cycles. Each takes one clock cycle, and any wait states.

use crate::Bus;
use ipsemu_board::PageWaits;

pub trait Addressing: Sized {
    fn pc(&mut self) -> &mut u16;
    /// Makes the cycles of the addressing mode that the opcode's row stands for.
    fn address<B: Bus>(run: &mut Run<Self, B>, opcode: u8) -> u16;
}

pub struct Run<'a, C, B> {
    pub cpu: &'a mut C,
    bus: &'a mut B,
    /// Cycles that nothing could notice, and that the bus has not been told of yet.
    untold: u64,
    /// Until so many are untold, the request lines stay as they are.
    quiet: u64,
}

impl<'a, C: Addressing, B: Bus> Run<'a, C, B> {
    #[inline(always)]
    pub fn new(cpu: &'a mut C, bus: &'a mut B, quiet: u64) -> Self {
        Self { cpu, bus, untold: 0, quiet }
    }

    #[inline(always)]
    pub fn is_quiet(&self) -> bool {
        self.untold < self.quiet
    }

    /// Brings the bus's clock up to date, and ends the quiet.
    #[inline(always)]
    pub fn settle(&mut self) {
        self.bus.pass(self.untold);
        (self.untold, self.quiet) = (0, 0);
    }

    /// Makes cycles that belong to no instruction.
    pub fn apart<T>(cpu: &'a mut C, bus: &'a mut B, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut run = Self::new(cpu, bus, 0);
        let result = work(&mut run);
        run.settle();
        result
    }

    pub fn acknowledge_interrupt(&mut self) {
        self.settle();
        self.bus.acknowledge_interrupt();
    }

    /// Calls code that is not inlined, on a copy, so that the counts can stay in host registers.
    #[inline(always)]
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Run<C, B>) -> T) -> T {
        let mut copy = Run { cpu: self.cpu, bus: self.bus, untold: self.untold, quiet: self.quiet };
        let result = work(&mut copy);
        (self.untold, self.quiet) = (copy.untold, copy.quiet);
        result
    }

    /// Cycles in which nothing on the bus is selected.
    #[inline(always)]
    pub fn pass(&mut self, cycles: u64) {
        self.untold += cycles;
    }

    #[inline(always)]
    pub fn waits(&self, address: u16) -> PageWaits {
        self.bus.waits(address)
    }

    #[inline(always)]
    pub fn read(&mut self, address: u16) -> u8 {
        let value = if self.bus.is_unwatched(address) {
            self.bus.peek(address)
        } else if let waits = self.waits(address)
            && !waits.is_timed
        {
            std::hint::cold_path();
            self.pass(waits.read.into());
            self.bus.peek(address)
        } else {
            let value = read_on_time(self.bus, self.untold, address);
            (self.untold, self.quiet) = (0, 0);
            value
        };
        self.pass(1);
        value
    }

    #[inline(always)]
    pub fn write(&mut self, address: u16, value: u8) {
        if self.bus.is_unwatched(address) {
            self.bus.poke(address, value);
        } else if let waits = self.waits(address)
            && !waits.is_timed
        {
            std::hint::cold_path();
            self.pass(waits.write.into());
            self.bus.poke(address, value);
        } else {
            write_on_time(self.bus, self.untold, address, value);
            (self.untold, self.quiet) = (0, 0);
        }
        self.pass(1);
    }

    #[inline(always)]
    pub fn read_word(&mut self, address: u16) -> u16 {
        u16::from_be_bytes([self.read(address), self.read(address.wrapping_add(1))])
    }

    #[inline(always)]
    pub fn write_word(&mut self, address: u16, value: u16) {
        self.write(address, (value >> 8) as u8);
        self.write(address.wrapping_add(1), value as u8);
    }

    #[inline(always)]
    pub fn fetch(&mut self) -> u8 {
        let address = *self.cpu.pc();
        *self.cpu.pc() = address.wrapping_add(1);
        self.read(address)
    }

    #[inline(always)]
    pub fn fetch_word(&mut self) -> u16 {
        u16::from_be_bytes([self.fetch(), self.fetch()])
    }

    #[inline(always)]
    pub fn address(&mut self, opcode: u8) -> u16 {
        C::address(self, opcode)
    }

    #[inline(always)]
    pub fn byte_operand(&mut self, opcode: u8) -> u8 {
        if is_immediate(opcode) {
            return self.fetch();
        }
        let address = self.address(opcode);
        self.read(address)
    }

    #[inline(always)]
    pub fn word_operand(&mut self, opcode: u8) -> u16 {
        if is_immediate(opcode) {
            return self.fetch_word();
        }
        let address = self.address(opcode);
        self.read_word(address)
    }

    /// Reads the next byte of the program in vain.
    #[inline(always)]
    pub fn look_ahead(&mut self) {
        let address = *self.cpu.pc();
        self.read(address);
    }

    /// Fetches a branch's offset, and returns its target.
    #[inline(always)]
    pub fn relative(&mut self) -> u16 {
        let offset = self.fetch().cast_signed();
        self.cpu.pc().wrapping_add_signed(offset.into())
    }
}

/// For rows 8 to F.
const fn is_immediate(opcode: u8) -> bool {
    opcode & 0x30 == 0
}

#[cold]
#[inline(never)]
fn read_on_time(bus: &mut impl Bus, untold: u64, address: u16) -> u8 {
    bus.pass(untold);
    bus.read(address)
}

#[cold]
#[inline(never)]
fn write_on_time(bus: &mut impl Bus, untold: u64, address: u16, value: u8) {
    bus.pass(untold);
    bus.write(address, value);
}
