//! The assembled machine: a processor, a board, and emulated time.

mod board;
mod probe;
mod processor;
mod time;
mod virtual_computer;
mod wiring;

pub use probe::{Pointers, WordWalk};
pub use time::{Beat, Cycles};

use crate::description::{Boot, Description};
use crate::devices::Devices;
use crate::error::{Error, Result};
use crate::ips::memory::Memory;
use crate::media::block::BLOCK_LEN;
use board::Board;
use cpu1802::Mode;
use processor::Processor;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use wiring::Wiring;

/// Time for the last DMA cycle of a load to finish before the board resets the processor.
const CYCLES_BEFORE_RESET: u64 = 32;
/// Over five centuries at 1 GHz, and far enough from the end of a `u64` for sums to be safe.
const LONGEST_RUN: u64 = u64::MAX / 4;

/// Everything that changes as a machine runs.
#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    processor: Processor,
    board: Board,
    now: Cycles,
    ticks: u64,
    byte_times: u64,
    /// Bytes that LOAD mode has yet to take.
    load_remaining: u16,
    fault: Option<String>,
}

#[derive(Clone)]
pub struct Machine {
    description: Arc<Description>,
    state: State,
    /// When the next tick and the next byte are due.
    due: [Cycles; 2],
}

impl Machine {
    /// Switches on a machine whose ROM and RAM hold `contents`, given as address and bytes.
    pub fn new(description: Arc<Description>, contents: &[(u16, &[u8])]) -> Self {
        let mut board = Board::new(Wiring::new(&description));
        for &(address, bytes) in contents {
            board.memory.store(address, bytes);
        }
        let (processor, cycles) = Processor::power_on(description.cpu, &mut board);
        let state = State {
            processor,
            board,
            now: Cycles(cycles),
            ticks: 0,
            byte_times: 0,
            load_remaining: 0,
            fault: None,
        };
        let mut machine = Self { description, state, due: [Cycles::NEVER; 2] };
        machine.schedule();
        if matches!(machine.description.boot, Boot::Uplink { .. }) {
            machine.enter_load_mode();
        }
        machine
    }

    pub fn resume(description: Arc<Description>, mut state: State) -> Result<Self> {
        state.board.wiring = Wiring::new(&description);
        let mut machine = Self { description, state, due: [Cycles::NEVER; 2] };
        machine.schedule();
        let now = machine.now();
        let on_time = machine.due.iter().all(|due| due.until(now) < machine.hertz().max(1 << 20));
        if machine.state.processor.name() != machine.description.cpu.name()
            || !on_time
            || now.0 > LONGEST_RUN
        {
            return Err(Error::new("the state does not belong to the machine that it describes"));
        }
        Ok(machine)
    }

    /// Holds an 1802 until a block has come in by DMA. Other processors load by their ROM.
    pub fn enter_load_mode(&mut self) {
        if let Processor::Rca(core) = &mut self.state.processor {
            core.set_mode(Mode::Reset);
            core.set_mode(Mode::Load);
            self.state.load_remaining = BLOCK_LEN as u16;
            self.state.board.devices.cassette.set_motors(1);
        }
    }

    fn schedule(&mut self) {
        let State { board, ticks, byte_times, .. } = &self.state;
        let timer = board.wiring.timer.map(|timer| timer.0.moment(*ticks));
        let bytes = board.wiring.byte_clock.map(|beat| beat.moment(*byte_times));
        self.due = [timer, bytes].map(|due| due.unwrap_or(Cycles::NEVER));
    }

    /// Runs until `end`, or the first moment after it at which the processor can stop.
    /// What is due at that very moment happens at the start of the next call.
    pub fn run_until(&mut self, end: Cycles) {
        while self.state.now < end && self.state.fault.is_none() {
            let [tick, byte] = self.due;
            if tick <= self.state.now {
                self.state.ticks += 1;
                self.tick();
                self.schedule();
            } else if byte <= self.state.now {
                self.state.byte_times += 1;
                self.move_byte();
                self.schedule();
            } else {
                self.run_processor(self.state.now.until(end.min(tick).min(byte)));
            }
        }
    }

    fn run_processor(&mut self, cycles: u64) {
        let State { processor, board, now, fault, .. } = &mut self.state;
        let (used, stopped) = processor.run(board, cycles);
        *now = now.after(used);
        if stopped.is_some() {
            *fault = stopped;
        }
    }

    fn tick(&mut self) {
        let State { processor, board, load_remaining, .. } = &mut self.state;
        // The beacon's DMA would move the load address, so LOAD mode holds the timer off.
        if let (Some((_, signal)), 0) = (board.wiring.timer, load_remaining)
            && board.tick(signal)
        {
            processor.raise_nmi();
        }
    }

    fn move_byte(&mut self) {
        let loading = self.state.load_remaining > 0;
        self.state.board.move_byte(loading);
        if loading && self.state.board.dma_in.is_some() {
            self.state.load_remaining -= 1;
            if self.state.load_remaining == 0 {
                self.run_processor(CYCLES_BEFORE_RESET);
                if let Processor::Rca(core) = &mut self.state.processor {
                    core.set_mode(Mode::Reset);
                    core.set_mode(Mode::Run);
                }
            }
        }
    }

    /// Stops the devices' own clocks, so that lockstep can drive them with [`Self::pulse`].
    pub fn hold_clocks(&mut self) {
        self.due = [Cycles::NEVER; 2];
    }

    /// One tick and one byte time, now.
    pub fn pulse(&mut self) {
        self.tick();
        self.move_byte();
    }

    pub fn description(&self) -> &Arc<Description> {
        &self.description
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn now(&self) -> Cycles {
        self.state.now
    }

    pub fn hertz(&self) -> u64 {
        self.description.cpu.hertz()
    }

    pub fn time_after(&self, seconds: f64) -> Cycles {
        self.now().after((seconds * self.hertz() as f64) as u64)
    }

    pub fn seconds(&self) -> f64 {
        self.state.now.0 as f64 / self.hertz() as f64
    }

    pub fn memory(&self) -> &Memory {
        &self.state.board.memory
    }

    pub fn devices(&self) -> &Devices {
        &self.state.board.devices
    }

    /// The outside of the devices: keys, tapes and the radio.
    pub fn devices_mut(&mut self) -> &mut Devices {
        &mut self.state.board.devices
    }
}
