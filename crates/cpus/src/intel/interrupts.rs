//! Halt, and interrupt entry, which the crate lacks for all but Z80 mode 1.

use iz80::Flag;

use super::machine_cycles::{FETCH_CYCLES, MachineCycles, Timing};
use super::{Intel, Interrupt, InterruptMode, Model, Previous};
use crate::Bus;

const CALL: u8 = 0xCD;
/// The bits that all eight `RST`s share. The others are the address.
const RST: u8 = 0xC7;
const MODE_1_HANDLER: u16 = 0x38;
const NMI_HANDLER: u16 = 0x66;
/// The Z80 stretches its acknowledge cycle so that a daisy chain can settle.
const ACKNOWLEDGE_WAIT_CYCLES: u8 = 2;

impl Intel {
    /// One beat of a halt, after all those before `end` that nothing can notice. A halted 8080
    /// waits clock by clock. A Z80 fetches the next opcode again and again, and ignores it.
    pub(super) fn stay_halted(&mut self, bus: &mut impl Bus, end: u64) {
        self.previous = Previous::Ordinary;
        let beat = if self.model == Model::I8080 { 1 } else { FETCH_CYCLES };
        if self.sample(bus).is_none() && (self.model == Model::I8080 || bus.is_unwatched(self.pc)) {
            let unnoticed = bus.quiet_cycles(end, 0).saturating_sub(1) / u64::from(beat);
            bus.pass(unnoticed * u64::from(beat));
            if let Model::Z80(z80) = &mut self.model {
                z80.count_fetches(unnoticed as u8);
            }
        }
        let mut cycles = self.machine_cycles(bus);
        if self.model != Model::I8080 {
            cycles.fetch(self.pc);
            self.refresh(&mut cycles);
        }
        cycles.idle_until(beat);
        self.due = cycles.finish(|bus| self.sample(bus));
    }

    pub(super) fn enter(&mut self, bus: &mut impl Bus, interrupt: Interrupt) {
        let mut cycles = self.machine_cycles(bus);
        match interrupt {
            Interrupt::Maskable => self.enter_maskable(&mut cycles),
            Interrupt::Nmi => self.enter_nmi(&mut cycles),
        }
        self.interrupts_enabled = false;
        self.halted = false;
        self.previous = Previous::Ordinary;
        self.due = cycles.finish(|bus| self.sample(bus));
        // The latch is held clear for an NMI's entry and a cycle more, so a second edge is lost.
        if let (Interrupt::Nmi, Model::Z80(z80)) = (interrupt, &mut self.model) {
            bus.take_nmi();
            (z80.nmi_pending, self.due) = (false, None);
        }
    }

    fn enter_nmi(&mut self, cycles: &mut MachineCycles<impl Bus>) {
        cycles.fetch(self.pc);
        self.refresh(cycles);
        self.restart(cycles, NMI_HANDLER);
    }

    fn enter_maskable(&mut self, cycles: &mut MachineCycles<impl Bus>) {
        let Model::Z80(z80) = &mut self.model else {
            let response = cycles.acknowledge(self.pc, 0);
            return self.obey(cycles, response);
        };
        z80.iff2 = false;
        if self.previous == Previous::CopiedIff2 {
            self.af &= !(Flag::P as u16);
        }
        let (mode, table) = (z80.interrupt_mode, z80.i);
        let response = cycles.acknowledge(self.pc, ACKNOWLEDGE_WAIT_CYCLES);
        self.refresh(cycles);
        match mode {
            InterruptMode::Im0 => self.obey(cycles, response),
            InterruptMode::Im1 => self.restart(cycles, MODE_1_HANDLER),
            InterruptMode::Im2 => {
                let entry = u16::from_be_bytes([table, response[0]]);
                // The push comes first, and may overwrite the table.
                cycles.idle(1);
                self.push_pc(cycles);
                let handler = [entry, entry.wrapping_add(1)].map(|address| cycles.read(address));
                self.go_to(u16::from_le_bytes(handler));
            }
        }
    }

    /// Runs the instruction on the data bus. Anything but `RST` and `CALL` counts as a `NOP`.
    fn obey(&mut self, cycles: &mut MachineCycles<impl Bus>, [opcode, low, high]: [u8; 3]) {
        if opcode == CALL {
            // The 8080 counts SP down before it reads the address, and the Z80 after.
            let is_8080 = self.model == Model::I8080;
            cycles.idle(is_8080.into());
            cycles.acknowledge_operand(self.pc, low);
            cycles.acknowledge_operand(self.pc, high);
            cycles.idle((!is_8080).into());
            self.push_pc(cycles);
            self.go_to(u16::from_le_bytes([low, high]));
        } else if opcode & RST == RST {
            self.restart(cycles, u16::from(opcode & !RST));
        }
    }

    fn restart(&mut self, cycles: &mut MachineCycles<impl Bus>, handler: u16) {
        cycles.idle(1);
        self.push_pc(cycles);
        self.go_to(handler);
    }

    fn go_to(&mut self, handler: u16) {
        self.pc = handler;
        if let Model::Z80(z80) = &mut self.model {
            z80.wz = handler;
        }
    }

    fn push_pc(&mut self, cycles: &mut MachineCycles<impl Bus>) {
        for byte in self.pc.to_be_bytes() {
            self.sp = self.sp.wrapping_sub(1);
            cycles.write(self.sp, byte);
        }
    }

    fn machine_cycles<'a, B: Bus>(&self, bus: &'a mut B) -> MachineCycles<'a, B> {
        let timing = if self.model == Model::I8080 { Timing::I8080 } else { Timing::Z80 };
        MachineCycles::new(bus, timing)
    }

    fn refresh(&mut self, cycles: &mut MachineCycles<impl Bus>) {
        if let Model::Z80(z80) = &mut self.model {
            cycles.refresh(u16::from_be_bytes([z80.i, z80.r]));
            z80.count_fetches(1);
        }
    }

    fn sample(&mut self, bus: &mut impl Bus) -> Option<Interrupt> {
        match &mut self.model {
            Model::I8080 => Interrupt::maskable(bus, self.interrupts_enabled),
            Model::Z80(z80) => z80.sample(bus, self.interrupts_enabled),
        }
    }
}
