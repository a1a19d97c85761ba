//! Memory as the crate sees it on the fast path: the bytes themselves, with no bus in between.

use iz80::Machine;

use crate::Bus;
use ipsemu_board::{FLOATING, MappedPage};

pub struct Untimed<'a> {
    bytes: &'a mut [u8; 0x1_0000],
    pages: &'a [MappedPage; 0x100],
    /// The first write that the board takes as a fault. It reports no later one.
    faulty_write: Option<(u16, u8)>,
}

impl Untimed<'_> {
    /// Returns the cycles that `run` says it took, or 0 unless all of memory is plain.
    #[inline(always)]
    pub fn lend(bus: &mut impl Bus, run: impl FnOnce(&mut Untimed) -> u64) -> u64 {
        let Some((bytes, pages)) = bus.unwatched_memory() else { return 0 };
        let mut memory = Untimed { bytes, pages, faulty_write: None };
        let cycles = run(&mut memory);
        if let Some((address, value)) = memory.faulty_write {
            bus.poke(address, value);
        }
        cycles
    }
}

impl Machine for Untimed<'_> {
    fn peek(&mut self, address: u16) -> u8 {
        self.bytes[usize::from(address)]
    }

    fn poke(&mut self, address: u16, value: u8) {
        match self.pages[usize::from(address >> 8)] {
            MappedPage::Ram => self.bytes[usize::from(address)] = value,
            MappedPage::ReadOnly => {}
            _ => self.faulty_write = self.faulty_write.or(Some((address, value))),
        }
    }

    // The fast path runs no instruction that has a port.
    fn port_in(&mut self, _port: u16) -> u8 {
        FLOATING
    }

    fn port_out(&mut self, _port: u16, _value: u8) {}
}
