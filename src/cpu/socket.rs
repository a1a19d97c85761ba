//! Puts a core with 16 address lines onto the board.

use super::processor::{Processor, ProcessorView};
use super::{Bus, Core, Inspect, Register, Stack};
use crate::board::{Access, AccessKind, At, Board, Direction, FLOATING, MappedPage, Plain};
use crate::fault::Fault;
use crate::idle::{Repeating, Skipper};
use serde::Serialize;
use serde::de::{DeserializeOwned, Error};
use serde_json::{Value, json};

/// The board as a core sees it. Unless some memory is `WATCHED`, a read goes straight to the bytes.
pub struct Socket<'a, const WATCHED: bool>(pub &'a mut Board);

impl<const WATCHED: bool> Socket<'_, WATCHED> {
    #[inline(always)]
    fn is_watched(&self, address: u16) -> bool {
        WATCHED && self.0.watchers.watch(address)
    }

    #[inline(always)]
    fn catch_up(&mut self) {
        if self.next_event() <= self.now() {
            std::hint::cold_path();
            self.0.catch_up();
        }
    }

    fn read_register(&mut self, at: At) -> u8 {
        self.catch_up();
        self.0.read_register(at).map_or(FLOATING, |value| value as u8)
    }

    #[inline(never)]
    fn read_watched(&mut self, address: u16) -> u8 {
        self.pass(self.0.wait_states(At::Memory(address.into()), Direction::In));
        self.read_after_waiting(address)
    }

    #[inline(never)]
    fn read_after_waiting(&mut self, address: u16) -> u8 {
        let value = match self.0.backplane.space.page(address) {
            MappedPage::Registers => self.read_register(At::Memory(address.into())),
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
        let value = self.read_register(at);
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
        self.0.backplane.firq
    }

    #[inline(always)]
    fn interrupt_requested(&mut self) -> bool {
        self.catch_up();
        self.0.backplane.interrupts != 0
    }

    #[inline(always)]
    fn take_nmi(&mut self) -> bool {
        self.catch_up();
        std::mem::take(&mut self.0.backplane.nmi)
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
    fn is_plain(&self, address: u16) -> bool {
        !(WATCHED && self.0.watchers.watch_near(address))
    }

    #[inline(always)]
    fn is_all_plain(&self) -> bool {
        !WATCHED
    }

    #[inline(always)]
    fn plain_memory(&mut self) -> Option<(&mut [u8; 0x1_0000], &[MappedPage; 0x100])> {
        let space = &mut self.0.backplane.space;
        let bytes = space.narrow.contents_mut().bytes.first_chunk_mut()?;
        (!WATCHED).then_some((bytes, &space.pages))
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

/// A core that can sit in the socket. Its serialised form is its stored form.
pub trait FitsSocket:
    for<'a> Core<Socket<'a, true>>
    + for<'a> Core<Socket<'a, false>>
    + Inspect
    + Clone
    + PartialEq
    + Serialize
    + DeserializeOwned
    + Plain
{
    /// See [`Repeating::SHORTEST_SPAN`].
    const SHORTEST_SPAN: u64 = 0;

    /// See [`Processor::set_register`].
    fn set_register(&mut self, name: &str, value: u16);

    /// See [`Processor::hold_for_load`].
    fn hold_for_load(&mut self) -> bool {
        false
    }
}

#[derive(Clone)]
pub struct Socketed<C>(pub C);

impl<C: FitsSocket> Socketed<C> {
    pub fn after_reset(core: C, board: &mut Board) -> Self {
        let mut socketed = Self(core);
        socketed.reset(board);
        socketed
    }
}

impl<C: FitsSocket> Processor for Socketed<C> {
    fn run(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        if board.watchers.watch_any() {
            self.0.run(&mut Socket::<true>(board), cycles);
        } else {
            self.0.run(&mut Socket::<false>(board), cycles);
        }
        Ok(())
    }

    fn run_skipping(
        &mut self,
        board: &mut Board,
        cycles: u64,
        skipper: &mut Skipper,
    ) -> Result<(), Fault> {
        skipper.run(self, board, cycles)
    }

    fn reset(&mut self, board: &mut Board) {
        self.0.reset(&mut Socket::<true>(board));
    }

    fn hold_for_load(&mut self) -> bool {
        self.0.hold_for_load()
    }

    fn view(&self) -> ProcessorView<'_> {
        ProcessorView::Core(self)
    }

    fn set_register(&mut self, name: &str, value: u32) {
        self.0.set_register(name, value as u16);
    }

    fn save(&self) -> Value {
        json!(self.0)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let core: C = serde_json::from_value(state)?;
        // One type may stand for several models, as for the 8080 and the Z80.
        if core.registers().len() != self.0.registers().len() {
            return Err(Error::custom("its processor is not the one that it describes"));
        }
        self.0 = core;
        Ok(())
    }
}

impl<C: FitsSocket> Repeating for Socketed<C> {
    type State = C;

    const SHORTEST_SPAN: u64 = C::SHORTEST_SPAN;

    fn state(&self) -> C {
        self.0.clone()
    }

    fn run_plainly(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        self.run(board, cycles)
    }
}

impl<C: Inspect> Inspect<u32> for Socketed<C> {
    fn pc(&self) -> u32 {
        self.0.pc().into()
    }

    fn register(&self, name: &str) -> Option<u32> {
        self.0.register(name).map(u32::from)
    }

    fn registers(&self) -> Vec<Register> {
        self.0.registers()
    }

    fn stuck(&self) -> Option<Fault> {
        self.0.stuck()
    }

    fn diversion(&self) -> Option<&'static str> {
        self.0.diversion()
    }

    fn disassemble(&self, peek: &dyn Fn(u32) -> u8, address: u32) -> (String, u32) {
        let (text, length) = self.0.disassemble(&|at| peek(at.into()), address as u16);
        (text, length.into())
    }

    fn is_between_instructions(&self) -> bool {
        self.0.is_between_instructions()
    }

    fn is_at_word_fetch(&self, peek: &dyn Fn(u32) -> u8) -> Option<bool> {
        self.0.is_at_word_fetch(&|at| peek(at.into()))
    }

    fn stack_on_chip(&self, stack: Stack, peek: &dyn Fn(u32) -> u8) -> Vec<u32> {
        let cells = self.0.stack_on_chip(stack, &|at| peek(at.into()));
        cells.into_iter().map(u32::from).collect()
    }
}
