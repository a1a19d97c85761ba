//! Makes a [`Processor`] of any core with 16 address lines.

use crate::Core;
use crate::socket::Socket;
use ipsemu_board::fault::Fault;
use ipsemu_board::idle::{Repeating, Skipper};
use ipsemu_board::processor::{
    CallLevel, Flow, Inspect, Processor, ProcessorView, Register, Stack,
};
use ipsemu_board::{Board, ThreadSafe};
use serde::Serialize;
use serde::de::{DeserializeOwned, Error};
use serde_json::{Value, json};

/// A core that can sit in the socket.
pub trait FitsSocket: Inspect + Clone + PartialEq + ThreadSafe {
    /// What a snapshot holds of it.
    type Stored: Serialize + DeserializeOwned + From<Self> + Into<Self>;

    /// See [`Repeating::SHORTEST_SPAN`].
    const SHORTEST_SPAN: u64 = 0;

    /// See [`Processor::set_register`].
    fn set_register(&mut self, name: &str, value: u16);

    /// See [`Processor::jump`].
    fn start_at(&mut self, _: &mut Board, address: u16) {
        self.set_register("PC", address);
    }

    /// See [`Processor::hold_for_load`].
    fn hold_for_load(&mut self) -> bool {
        false
    }
}

/// What lies between a core and the board.
pub trait Wiring<C>: Clone + ThreadSafe {
    fn run(&self, core: &mut C, board: &mut Board, cycles: u64);

    /// See [`Core::run_to`].
    fn run_to(&self, core: &mut C, board: &mut Board, _pc: u16, _cycles: u64) {
        self.run(core, board, 1);
    }

    fn reset(&self, core: &mut C, board: &mut Board);
}

/// Nothing does: the core's addresses are the board's.
#[derive(Clone)]
pub struct Direct;

impl<C> Wiring<C> for Direct
where
    C: for<'a> Core<Socket<'a, true>> + for<'a> Core<Socket<'a, false>>,
{
    fn run(&self, core: &mut C, board: &mut Board, cycles: u64) {
        if board.watchers.watch_any() {
            core.run(&mut Socket::<true>(board), cycles);
        } else {
            core.run(&mut Socket::<false>(board), cycles);
        }
    }

    fn run_to(&self, core: &mut C, board: &mut Board, pc: u16, cycles: u64) {
        if board.watchers.watch_any() {
            core.run_to(&mut Socket::<true>(board), pc, cycles);
        } else {
            core.run_to(&mut Socket::<false>(board), pc, cycles);
        }
    }

    fn reset(&self, core: &mut C, board: &mut Board) {
        core.reset(&mut Socket::<true>(board));
    }
}

#[derive(Clone)]
pub struct Socketed<C, W> {
    pub core: C,
    wiring: W,
}

impl<C: FitsSocket, W: Wiring<C>> Socketed<C, W> {
    pub fn after_reset(mut core: C, wiring: W, board: &mut Board) -> Self {
        wiring.reset(&mut core, board);
        Self { core, wiring }
    }
}

impl<C: FitsSocket, W: Wiring<C>> Processor for Socketed<C, W> {
    fn run(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        self.wiring.run(&mut self.core, board, cycles);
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

    fn run_to_fetch(&mut self, board: &mut Board, fetch: u32, cycles: u64) -> Result<(), Fault> {
        let end = board.backplane.now.after(cycles);
        loop {
            let left = board.backplane.now.until(end.min(board.next_event()));
            self.wiring.run_to(&mut self.core, board, fetch as u16, left);
            let by_opcode = self.core.is_at_word_fetch(&|at| board.backplane.space.byte(at.into()));
            let is_there = by_opcode.unwrap_or(u32::from(self.core.pc()) == fetch);
            if is_there || board.backplane.now >= end.min(board.next_event()) {
                return Ok(());
            }
        }
    }

    fn reset(&mut self, board: &mut Board) {
        self.wiring.reset(&mut self.core, board);
    }

    fn hold_for_load(&mut self) -> bool {
        self.core.hold_for_load()
    }

    fn view(&self) -> ProcessorView<'_> {
        ProcessorView::Core(self)
    }

    fn set_register(&mut self, name: &str, value: u32) {
        self.core.set_register(name, value as u16);
    }

    fn jump(&mut self, board: &mut Board, address: u32) {
        self.core.start_at(board, address as u16);
    }

    fn save(&self) -> Value {
        json!(C::Stored::from(self.core.clone()))
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let core: C = serde_json::from_value::<C::Stored>(state)?.into();
        // One type may stand for several models, as for the 8080 and the Z80.
        if core.registers().len() != self.core.registers().len() {
            return Err(Error::custom("its processor is not the one that it describes"));
        }
        self.core = core;
        Ok(())
    }
}

impl<C: FitsSocket, W: Wiring<C>> Repeating for Socketed<C, W> {
    type State = C;

    const SHORTEST_SPAN: u64 = C::SHORTEST_SPAN;

    fn state(&self) -> C {
        self.core.clone()
    }

    fn run_every_pass(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        self.run(board, cycles)
    }
}

impl<C: Inspect, W> Inspect<u32> for Socketed<C, W> {
    fn pc(&self) -> u32 {
        self.core.pc().into()
    }

    fn register(&self, name: &str) -> Option<u32> {
        self.core.register(name).map(u32::from)
    }

    fn registers(&self) -> Vec<Register> {
        self.core.registers()
    }

    fn stuck(&self) -> Option<Fault> {
        self.core.stuck()
    }

    fn diversion(&self) -> Option<&'static str> {
        self.core.diversion()
    }

    fn flow(&self, peek: &dyn Fn(u32) -> u8) -> Flow {
        self.core.flow(&|at| peek(at.into()))
    }

    fn call_level(&self, peek: &dyn Fn(u32) -> u8) -> CallLevel {
        self.core.call_level(&|at| peek(at.into()))
    }

    fn disassemble(&self, peek: &dyn Fn(u32) -> u8, address: u32) -> (String, u32) {
        let (text, length) = self.core.disassemble(&|at| peek(at.into()), address as u16);
        (text, length.into())
    }

    fn is_between_instructions(&self) -> bool {
        self.core.is_between_instructions()
    }

    fn is_at_word_fetch(&self, peek: &dyn Fn(u32) -> u8) -> Option<bool> {
        self.core.is_at_word_fetch(&|at| peek(at.into()))
    }

    fn stack_on_chip(&self, stack: Stack, peek: &dyn Fn(u32) -> u8) -> Vec<u32> {
        let cells = self.core.stack_on_chip(stack, &|at| peek(at.into()));
        cells.into_iter().map(u32::from).collect()
    }
}
