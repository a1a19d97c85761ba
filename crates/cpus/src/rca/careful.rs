//! The 1802's fast path on a board with wait states, or with devices in memory.

use crate::Bus;
use cpu1802::{Cpu, Requests};

const CLOCKS_PER_CYCLE: u64 = 8;

/// It adds up the wait states, and the crate keeps it away from timed pages.
pub struct Careful<'a, B> {
    bus: &'a mut B,
    waited: u64,
}

impl<B: Bus + cpu1802::Bus> Careful<'_, B> {
    /// `cpu` is about to fetch from a page that is not timed. Returns the clock pulses that it took.
    pub fn advance(cpu: &mut Cpu, bus: &mut B, end: u64) -> u64 {
        let cycles = bus.quiet_cycles(end, 0) / (CLOCKS_PER_CYCLE + bus.longest_wait());
        let clocks = cycles.max(1) * CLOCKS_PER_CYCLE;
        let mut careful = Careful { bus, waited: 0 };
        cpu.advance(&mut careful, clocks) + careful.waited
    }
}

/// Only fetches and whole instructions without I/O come here.
impl<B: Bus + cpu1802::Bus> cpu1802::Bus for Careful<'_, B> {
    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        self.discarded_read(address);
        self.bus.peek(address)
    }

    #[inline(always)]
    fn discarded_read(&mut self, address: u16) {
        self.waited += u64::from(self.bus.waits(address).read);
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        self.waited += u64::from(self.bus.waits(address).write);
        self.bus.poke(address, value);
    }

    #[inline(always)]
    fn flag(&mut self, n: u8) -> bool {
        self.bus.flag(n)
    }

    #[inline(always)]
    fn requests(&self) -> Requests {
        self.bus.requests()
    }

    fn q_changed(&mut self, q: bool) {
        self.bus.q_changed(q);
    }

    #[inline(always)]
    fn is_timed(&self, address: u16) -> bool {
        self.bus.is_timed(address)
    }
}
