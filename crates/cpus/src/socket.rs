//! The board as the bus of a core with 16 address lines.

use super::Bus;
use crate::bus::{PlainMemory, UNMOVED_PAGES};
use ipsemu_base::time::Cycles;
use ipsemu_board::{
    Access, AccessKind, At, Board, Direction, FLOATING, MappedPage, PageWaits, Pin,
};

/// The board as a core sees it. Unless some memory is `WATCHED`, a read goes straight to the bytes.
pub struct Socket<'a, const WATCHED: bool>(pub &'a mut Board);

impl<const WATCHED: bool> Socket<'_, WATCHED> {
    #[inline(always)]
    fn is_watched(&self, address: u16) -> bool {
        !self.is_unwatched(address)
    }

    #[inline(always)]
    fn catch_up(&mut self) {
        if self.next_event() <= self.now() {
            std::hint::cold_path();
            self.0.catch_up();
        }
    }

    fn read_register(&mut self, at: At) -> Option<u8> {
        self.catch_up();
        self.0.read_register(at).map(|value| value as u8)
    }

    #[inline(never)]
    fn read_watched(&mut self, address: u16) -> u8 {
        self.pass(self.0.wait_states(At::Memory(address.into()), Direction::In));
        self.read_after_waiting(address)
    }

    #[inline(never)]
    fn read_after_waiting(&mut self, address: u16) -> u8 {
        let value = match self.0.backplane.space.page(address) {
            MappedPage::Registers => {
                let answer = self.read_register(At::Memory(address.into()));
                answer.unwrap_or_else(|| self.0.backplane.space.byte(address.into()))
            }
            _ => self.peek(address),
        };
        self.show(AccessKind::Read, address, value);
        value
    }

    #[inline(never)]
    fn write_watched(&mut self, address: u16, value: u8) {
        self.pass(self.0.wait_states(At::Memory(address.into()), Direction::Out));
        if self.0.backplane.space.page(address) == MappedPage::Registers {
            self.catch_up();
        }
        self.show(AccessKind::Write, address, value);
        self.poke(address, value);
    }

    /// Returns the port that the board decodes.
    fn wait_for_port(&mut self, port: u16, direction: Direction) -> At {
        let at = At::Port(port & self.0.port_lines);
        self.pass(self.0.wait_states(at, direction));
        at
    }
}

impl<const WATCHED: bool> Bus for Socket<'_, WATCHED> {
    #[inline(always)]
    fn now(&self) -> u64 {
        self.0.backplane.now.0
    }

    #[inline(always)]
    fn pass(&mut self, cycles: u64) {
        self.0.backplane.now = self.0.backplane.now.after(cycles);
    }

    #[inline(always)]
    fn next_event(&self) -> u64 {
        self.0.next_event().0
    }

    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        if self.is_watched(address) { self.read_watched(address) } else { self.peek(address) }
    }

    #[inline(always)]
    fn fetch(&mut self, address: u16) -> u8 {
        if self.is_watched(address) {
            self.pass(self.0.fetch_wait_states(At::Memory(address.into())));
        }
        self.read(address)
    }

    #[inline(always)]
    fn read_busily(&mut self, mut address_now: impl FnMut(&mut Self) -> u16) -> u8 {
        let mut address = address_now(self);
        if !self.is_watched(address) {
            return self.peek(address);
        }
        for _ in 0..self.0.wait_states(At::Memory(address.into()), Direction::In) {
            self.pass(1);
            address = address_now(self);
        }
        self.read_after_waiting(address)
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        if self.is_watched(address) {
            self.write_watched(address, value);
        } else {
            self.poke(address, value);
        }
    }

    fn input(&mut self, port: u16) -> u8 {
        let at = self.wait_for_port(port, Direction::In);
        let value = self.read_register(at).unwrap_or(FLOATING);
        self.show(AccessKind::In, port, value);
        value
    }

    fn output(&mut self, port: u16, value: u8) {
        let at = self.wait_for_port(port, Direction::Out);
        self.catch_up();
        self.show(AccessKind::Out, port, value);
        self.0.write_register(at, value.into());
    }

    #[inline(always)]
    fn fast_interrupt_requested(&mut self) -> bool {
        self.catch_up();
        self.0.backplane.pins.is_asserted(Pin::FastInterrupt)
    }

    #[inline(always)]
    fn interrupt_requested(&mut self) -> bool {
        self.catch_up();
        self.0.backplane.pins.is_asserted(Pin::Interrupt)
    }

    #[inline(always)]
    fn take_edge(&mut self, pin: Pin) -> bool {
        self.catch_up();
        self.0.backplane.pins.take_edge(pin)
    }

    fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        self.catch_up();
        self.0.acknowledge_interrupt()
    }

    #[inline(always)]
    fn peek(&self, address: u16) -> u8 {
        self.0.backplane.space.narrow.byte(address)
    }

    #[inline(always)]
    fn show(&mut self, kind: AccessKind, address: u16, data: u8) {
        if WATCHED {
            self.0.watchers.record(Access::of_byte(self.now(), kind, address, data));
        }
    }

    #[inline(always)]
    fn waits(&self, address: u16) -> PageWaits {
        if WATCHED { self.0.watchers.pages()[usize::from(address >> 8)] } else { PageWaits::NONE }
    }

    #[inline(always)]
    fn is_unwatched(&self, address: u16) -> bool {
        !WATCHED || self.0.watchers.is_unwatched(address)
    }

    #[inline(always)]
    fn longest_wait(&self) -> u64 {
        if WATCHED { self.0.watchers.longest_wait() } else { 0 }
    }

    #[inline(always)]
    fn own_quiet_cycles(&self, end: u64, longest: u64) -> u64 {
        let past_thefts = self.0.own_cycles_before(Cycles(end));
        let longest_with_waits = longest * (1 + self.longest_wait());
        self.quiet_cycles(end, longest).max(past_thefts.saturating_sub(longest_with_waits))
    }

    #[inline(always)]
    fn pass_own(&mut self, cycles: u64) {
        self.0.pass_own_cycles(cycles);
    }

    #[inline(always)]
    fn is_all_unwatched(&self) -> bool {
        !WATCHED
    }

    #[inline(always)]
    fn plain_memory(&mut self) -> Option<PlainMemory<'_>> {
        let space = &mut self.0.backplane.space;
        let bytes = space.narrow.contents_mut().bytes.first_chunk_mut()?;
        Some(PlainMemory {
            on_board: &UNMOVED_PAGES,
            bytes,
            pages: &space.pages,
            waits: self.0.watchers.pages(),
        })
    }

    #[inline(always)]
    fn poke(&mut self, address: u16, value: u8) {
        let space = &mut self.0.backplane.space;
        if space.page(address) == MappedPage::Ram {
            // Only the native engine watches memory.
            space.narrow.contents_mut().bytes[usize::from(address)] = value;
        } else {
            self.0.write_outside_ram(address, value);
        }
    }
}
