//! The CDP1802. Its bus has DMA and flag lines, so it is wired by the crate's own trait.

mod careful;
mod spec;

pub use spec::RcaSpec;

use super::{Bus, Core};
use careful::Careful;
use cpu1802::{Cpu, Mode};
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register};

const SCRATCH_PAD: [&str; 16] = [
    "R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "RA", "RB", "RC", "RD", "RE", "RF",
];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cdp1802(Cpu);

impl<B: Bus + cpu1802::Bus> Core<B> for Cdp1802 {
    fn reset(&mut self, _: &mut B) -> u64 {
        self.0.set_mode(Mode::Reset);
        self.0.set_mode(Mode::Run);
        0
    }

    /// An access, and a device's event, count as happening when their machine cycle begins.
    fn run(&mut self, bus: &mut B, cycles: u64) -> u64 {
        let start = bus.now();
        let end = start.saturating_add(cycles);
        while bus.now() < end {
            // Looking at a line lets the devices catch up.
            bus.interrupt_requested();
            let clocks = if bus.is_all_unwatched() {
                self.0.advance(bus, bus.quiet_cycles(end, 0))
            } else if self.0.at_fetch() && !bus.is_timed(self.0.pc()) {
                Careful::advance(&mut self.0, bus, end)
            } else {
                self.0.cycle(bus).into()
            };
            bus.pass(clocks);
        }
        bus.now() - start
    }
}

impl Inspect for Cdp1802 {
    fn pc(&self) -> u16 {
        self.0.pc()
    }

    fn register(&self, name: &str) -> Option<u16> {
        Some(self.0.registers().r[SCRATCH_PAD.iter().position(|&known| known == name)?])
    }

    fn registers(&self) -> Vec<Register> {
        let state = self.0.registers();
        let small = [
            ("D", state.d, 8),
            ("DF", state.df.into(), 1),
            ("P", state.p, 4),
            ("X", state.x, 4),
            ("T", state.t, 8),
            ("IE", state.ie.into(), 1),
            ("Q", state.q.into(), 1),
        ];
        let small = small.map(|(name, value, bits)| Register { name, value: value.into(), bits });
        let wide = SCRATCH_PAD.into_iter().zip(state.r).map(|(name, value)| Register {
            name,
            value: value.into(),
            bits: 16,
        });
        small.into_iter().chain(wide).collect()
    }

    /// DMA ends an `IDL` even with interrupts off, so the processor alone cannot tell.
    fn stuck(&self) -> Option<Fault> {
        None
    }

    fn is_between_instructions(&self) -> bool {
        self.0.at_fetch()
    }

    fn diversion(&self) -> Option<&'static str> {
        let cycle =
            self.0.at_dma().then_some("DMA").or(self.0.at_interrupt().then_some("interrupt"));
        cycle.or(self.0.is_idle().then_some("idle"))
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match peek(self.pc()) {
            0xD0..=0xDF | 0x70 | 0x71 => Flow::Switch, // SEP, RET, DIS
            _ => Flow::Onward,
        }
    }

    fn call_level(&self, _: &dyn Fn(u16) -> u8) -> CallLevel {
        // An interrupt makes R2 the stack pointer, and so programs do too.
        let state = self.0.registers();
        CallLevel { stack: Some(state.r[2]), counter: state.p }
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        let instruction =
            cpu1802::disassemble([0, 1, 2].map(|i| peek(address.wrapping_add(i))), address);
        (instruction.to_string(), instruction.length())
    }
}
