//! A processor on 64 KiB of RAM, with an interrupt latch and a record of its I/O.

use crate::cpu::{Bus, Core, Inspect};

#[derive(Clone, PartialEq)]
pub struct Board {
    pub memory: Box<[u8; 0x10000]>,
    /// While this is set the interrupt line is high. The acknowledge cycle takes it.
    pub request: Option<[u8; 3]>,
    /// What every port reads as.
    pub input: u8,
    pub ports_read: Vec<u16>,
    pub ports_written: Vec<(u16, u8)>,
}

impl Board {
    pub fn load(&mut self, address: u16, bytes: &[u8]) {
        self.memory[usize::from(address)..][..bytes.len()].copy_from_slice(bytes);
    }
}

impl Bus for Board {
    fn read(&mut self, address: u16) -> u8 {
        self.peek(address)
    }

    fn write(&mut self, address: u16, value: u8) {
        self.memory[usize::from(address)] = value;
    }

    fn peek(&self, address: u16) -> u8 {
        self.memory[usize::from(address)]
    }

    fn input(&mut self, port: u16) -> u8 {
        self.ports_read.push(port);
        self.input
    }

    fn output(&mut self, port: u16, value: u8) {
        self.ports_written.push((port, value));
    }

    fn interrupt_requested(&self) -> bool {
        self.request.is_some()
    }

    fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        self.request.take().expect("a request to acknowledge")
    }
}

#[derive(Clone, PartialEq)]
pub struct Bench<C> {
    pub cpu: C,
    pub board: Board,
}

impl<C: Core<Board> + Inspect> Bench<C> {
    /// Memory is zero but for `code` at `address`.
    pub fn new(cpu: C, address: u16, code: &[u8]) -> Self {
        let mut board = Board {
            memory: Box::new([0; _]),
            request: None,
            input: 0,
            ports_read: Vec::new(),
            ports_written: Vec::new(),
        };
        board.load(address, code);
        Self { cpu, board }
    }

    pub fn run(&mut self, cycles: u64) -> u64 {
        self.cpu.run(&mut self.board, cycles)
    }

    /// The cycles of each of the next `N` steps.
    pub fn steps<const N: usize>(&mut self) -> [u64; N] {
        std::array::from_fn(|_| self.run(1))
    }

    pub fn reset(&mut self) -> u64 {
        self.cpu.reset(&mut self.board)
    }

    pub fn raise_nmi(&mut self) {
        self.cpu.raise_nmi();
    }

    pub fn registers<const N: usize>(&self, names: [&str; N]) -> [u16; N] {
        names.map(|name| self.cpu.register(name).expect(name))
    }

    pub fn word(&self, address: u16) -> u16 {
        u16::from_le_bytes([address, address.wrapping_add(1)].map(|at| self.board.peek(at)))
    }

    pub fn next_instruction(&self) -> (String, u16) {
        let peek = |address| self.board.peek(address);
        self.cpu.disassemble(&peek, self.cpu.pc())
    }
}
