//! Interrupt entry, which the crate lacks for all but Z80 mode 1.

use iz80::Flag;

use super::{Intel, InterruptMode, Model, Previous, z80};
use crate::cpu::Bus;

const CALL: u8 = 0xCD;
/// The bits that all eight `RST`s share. The others are the address.
const RST: u8 = 0xC7;
const MODE_1_HANDLER: u16 = 0x38;
const NMI_HANDLER: u16 = 0x66;
/// The Z80 stretches its acknowledge cycle so that a daisy chain can settle.
const ACKNOWLEDGE_WAIT_CYCLES: u64 = 2;

impl Intel {
    /// Enters an interrupt if one is due, and returns the cycles that this takes.
    pub(super) fn take_interrupt(&mut self, bus: &mut impl Bus) -> Option<u64> {
        if self.previous == Previous::LonePrefix && !self.halted {
            return None;
        }
        let cycles = if self.nmi_pending() {
            self.enter_nmi(bus)
        } else if self.interrupts_enabled
            && self.previous != Previous::Ei
            && bus.interrupt_requested()
        {
            self.enter_maskable(bus)
        } else {
            return None;
        };
        self.interrupts_enabled = false;
        self.halted = false;
        self.previous = Previous::Ordinary;
        if let Model::Z80(z80) = &mut self.model {
            z80.r = z80::refreshed(z80.r, 1);
            z80.nmi_pending = false;
        }
        Some(cycles)
    }

    fn enter_nmi(&mut self, bus: &mut impl Bus) -> u64 {
        self.call(bus, NMI_HANDLER);
        11
    }

    fn enter_maskable(&mut self, bus: &mut impl Bus) -> u64 {
        let data = bus.acknowledge_interrupt();
        let Model::Z80(z80) = &mut self.model else {
            return self.obey(bus, data);
        };
        z80.iff2 = false;
        if self.previous == Previous::CopiedIff2 {
            self.af &= !(Flag::P as u16);
        }
        match z80.interrupt_mode {
            InterruptMode::Im0 => ACKNOWLEDGE_WAIT_CYCLES + self.obey(bus, data),
            InterruptMode::Im1 => {
                self.call(bus, MODE_1_HANDLER);
                13
            }
            InterruptMode::Im2 => {
                let entry = u16::from_be_bytes([z80.i, data[0]]);
                // The push comes first, and may overwrite the table.
                self.push_pc(bus);
                self.pc = u16::from_le_bytes([bus.read(entry), bus.read(entry.wrapping_add(1))]);
                19
            }
        }
    }

    /// Runs the instruction on the data bus. Anything but `RST` and `CALL` counts as a `NOP`.
    fn obey(&mut self, bus: &mut impl Bus, [opcode, low, high]: [u8; 3]) -> u64 {
        if opcode == CALL {
            self.call(bus, u16::from_le_bytes([low, high]));
            17
        } else if opcode & RST == RST {
            self.call(bus, u16::from(opcode & !RST));
            11
        } else {
            4
        }
    }

    fn call(&mut self, bus: &mut impl Bus, handler: u16) {
        self.push_pc(bus);
        self.pc = handler;
    }

    fn push_pc(&mut self, bus: &mut impl Bus) {
        for byte in self.pc.to_be_bytes() {
            self.sp = self.sp.wrapping_sub(1);
            bus.write(self.sp, byte);
        }
    }
}
