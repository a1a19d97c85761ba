//! A CPU on a bus that records what it sees.

use cpu1802::{Bus, Cpu, Mode, Registers, Requests};
use std::collections::VecDeque;

/// What port `n` supplies is this plus `n`.
pub const INPUT_BASE: u8 = 0x90;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Read(u16),
    Write(u16, u8),
    Input(u8),
    Output(u8, u8),
    DmaIn,
    DmaOut(u8),
    Interrupt,
    Q(bool),
}

#[derive(Clone)]
pub struct Wiring {
    pub memory: Vec<u8>,
    pub flags: [bool; 4],
    pub bytes_to_load: VecDeque<u8>,
    pub bytes_wanted: u32,
    pub interrupt: bool,
    pub events: Vec<Event>,
}

impl Bus for Wiring {
    fn read(&mut self, address: u16) -> u8 {
        self.events.push(Event::Read(address));
        self.memory[usize::from(address)]
    }

    fn write(&mut self, address: u16, value: u8) {
        self.events.push(Event::Write(address, value));
        self.memory[usize::from(address)] = value;
    }

    fn input(&mut self, n: u8) -> u8 {
        self.events.push(Event::Input(n));
        INPUT_BASE + n
    }

    fn output(&mut self, n: u8, value: u8) {
        self.events.push(Event::Output(n, value));
    }

    fn flag(&mut self, n: u8) -> bool {
        self.flags[usize::from(n) - 1]
    }

    fn requests(&self) -> Requests {
        Requests {
            dma_in: !self.bytes_to_load.is_empty(),
            dma_out: self.bytes_wanted > 0,
            interrupt: self.interrupt,
        }
    }

    fn dma_in(&mut self) -> u8 {
        self.events.push(Event::DmaIn);
        self.bytes_to_load.pop_front().expect("DMA-in was requested")
    }

    fn dma_out(&mut self, value: u8) {
        self.events.push(Event::DmaOut(value));
        self.bytes_wanted -= 1;
    }

    fn acknowledge_interrupt(&mut self) {
        self.events.push(Event::Interrupt);
        self.interrupt = false;
    }

    fn q_changed(&mut self, q: bool) {
        self.events.push(Event::Q(q));
    }
}

#[derive(Clone)]
pub struct Board {
    pub cpu: Cpu,
    pub bus: Wiring,
}

impl Board {
    /// Held in reset, with empty memory.
    pub fn new() -> Self {
        Self {
            cpu: Cpu::new(),
            bus: Wiring {
                memory: vec![0; 0x1_0000],
                flags: [false; 4],
                bytes_to_load: VecDeque::new(),
                bytes_wanted: 0,
                interrupt: false,
                events: Vec::new(),
            },
        }
    }

    /// About to fetch `program` from `address`, with P = 3, X = 5, D = #5A, T = #C7, and every
    /// other Rn = #n080.
    pub fn running(address: u16, program: &[u8]) -> Self {
        let mut board = Self::new();
        board.cpu.set_mode(Mode::Run);
        board.cycle();
        let registers = board.registers();
        registers.r = std::array::from_fn(|n| (n as u16) << 12 | 0x80);
        registers.r[3] = address;
        (registers.p, registers.x) = (3, 5);
        (registers.d, registers.t) = (0x5A, 0xC7);
        board.place(address, program);
        board
    }

    pub fn place(&mut self, address: u16, bytes: &[u8]) {
        for (offset, &byte) in (0..).zip(bytes) {
            self.bus.memory[usize::from(address.wrapping_add(offset))] = byte;
        }
    }

    pub fn registers(&mut self) -> &mut Registers {
        self.cpu.registers_mut()
    }

    /// Runs one machine cycle, and returns what the bus saw.
    pub fn cycle(&mut self) -> Vec<Event> {
        self.bus.events.clear();
        self.cpu.cycle(&mut self.bus);
        self.bus.events.clone()
    }

    /// Runs up to the next fetch, and returns the clock pulses.
    pub fn instruction(&mut self) -> u32 {
        self.bus.events.clear();
        let mut clocks = self.cpu.cycle(&mut self.bus);
        while !self.cpu.at_fetch() {
            assert!(clocks < 100, "no fetch follows");
            clocks += self.cpu.cycle(&mut self.bus);
        }
        clocks
    }
}
