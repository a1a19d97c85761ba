//! A processor on 64 KiB of RAM, with request lines that change on schedule.

use std::collections::VecDeque;

use crate::bus::PlainMemory;
use crate::{Bus, Core};
use ipsemu_board::processor::Inspect;
use ipsemu_board::{Access, AccessKind, MappedPage, PageWaits, Pin};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LineChange {
    /// The maskable line rises, with this answer ready, or falls.
    Request(Option<[u8; 3]>),
    /// The 6809's FIRQ rises.
    FastRequest,
    Nmi,
}

#[derive(Clone, PartialEq)]
pub struct TestBoard {
    pub memory: Box<[u8; 0x10000]>,
    pub now: u64,
    /// By their cycles, in order.
    pub events: VecDeque<(u64, LineChange)>,
    /// While this is set the interrupt line is high. The acknowledge cycle takes it.
    pub request: Option<[u8; 3]>,
    pub fast_request: bool,
    pub nmi: bool,
    /// What every port reads as.
    pub input: u8,
    /// A page of memory that counts as a device, like the ports. A write to one drops the request.
    pub device_page: Option<u8>,
    /// For every access to a device.
    pub wait_states: u64,
    /// What any other page makes an access wait.
    pub slow_pages: [PageWaits; 0x100],
    pub lent_waits: [PageWaits; 0x100],
    pub device_accesses: Vec<Access>,
    /// Every access. It keeps a processor off its fast path.
    pub trace: Option<Vec<Access>>,
}

impl TestBoard {
    pub fn load(&mut self, address: u16, bytes: &[u8]) {
        self.memory[usize::from(address)..][..bytes.len()].copy_from_slice(bytes);
    }

    /// The address and data of each access to a device that is of this kind.
    pub fn device_saw(&self, kind: AccessKind) -> Vec<(u16, u8)> {
        let accesses = self.device_accesses.iter().filter(|access| access.kind == kind);
        accesses.map(|access| (access.address as u16, access.data as u8)).collect()
    }

    pub fn catch_up(&mut self) {
        while let Some((_, event)) = self.events.pop_front_if(|event| event.0 <= self.now) {
            match event {
                LineChange::Request(request) => self.request = request,
                LineChange::FastRequest => self.fast_request = true,
                LineChange::Nmi => self.nmi = true,
            }
        }
    }

    fn is_device(&self, address: u16) -> bool {
        self.device_page == Some((address >> 8) as u8)
    }

    fn slowness(&self, address: u16) -> PageWaits {
        self.slow_pages[usize::from(address >> 8)]
    }

    fn access_device(&mut self, kind: AccessKind, address: u16, data: u8) {
        self.catch_up();
        self.device_accesses.push(Access::of_byte(self.now, kind, address, data));
        if matches!(kind, AccessKind::Write | AccessKind::Out) {
            self.request = None;
        }
    }
}

impl Bus for TestBoard {
    fn now(&self) -> u64 {
        self.now
    }

    fn pass(&mut self, cycles: u64) {
        self.now += cycles;
    }

    fn next_event(&self) -> u64 {
        self.events.front().map_or(u64::MAX, |event| event.0)
    }

    fn read(&mut self, address: u16) -> u8 {
        self.read_busily(|_| address)
    }

    fn read_busily(&mut self, mut address_now: impl FnMut(&mut Self) -> u16) -> u8 {
        let mut address = address_now(self);
        for _ in 0..if self.is_device(address) {
            self.wait_states
        } else {
            self.slowness(address).read.into()
        } {
            self.pass(1);
            address = address_now(self);
        }
        let data = self.peek(address);
        if self.is_device(address) {
            self.access_device(AccessKind::Read, address, data);
        }
        self.show(AccessKind::Read, address, data);
        data
    }

    fn fetch(&mut self, address: u16) -> u8 {
        self.pass(if self.is_device(address) { 0 } else { self.slowness(address).fetch.into() });
        self.read(address)
    }

    /// A device makes only reads and ports wait, which suits every processor.
    fn write(&mut self, address: u16, value: u8) {
        if self.is_device(address) {
            self.access_device(AccessKind::Write, address, value);
        } else {
            self.pass(self.slowness(address).write.into());
        }
        self.show(AccessKind::Write, address, value);
        self.poke(address, value);
    }

    fn input(&mut self, port: u16) -> u8 {
        self.pass(self.wait_states);
        self.access_device(AccessKind::In, port, self.input);
        self.show(AccessKind::In, port, self.input);
        self.input
    }

    fn output(&mut self, port: u16, value: u8) {
        self.pass(self.wait_states);
        self.access_device(AccessKind::Out, port, value);
        self.show(AccessKind::Out, port, value);
    }

    fn interrupt_requested(&mut self) -> bool {
        self.catch_up();
        self.request.is_some()
    }

    fn fast_interrupt_requested(&mut self) -> bool {
        self.catch_up();
        self.fast_request
    }

    fn take_edge(&mut self, _: Pin) -> bool {
        self.catch_up();
        std::mem::take(&mut self.nmi)
    }

    fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        self.catch_up();
        self.request.take().unwrap_or([0xFF; 3])
    }

    fn peek(&self, address: u16) -> u8 {
        self.memory[usize::from(address)]
    }

    fn show(&mut self, kind: AccessKind, address: u16, data: u8) {
        if let Some(trace) = &mut self.trace {
            trace.push(Access::of_byte(self.now, kind, address, data));
        }
    }

    fn waits(&self, address: u16) -> PageWaits {
        let is_timed = self.trace.is_some() || self.is_device(address);
        if is_timed { PageWaits::TIMED } else { self.slowness(address) }
    }

    fn is_all_unwatched(&self) -> bool {
        self.trace.is_none() && self.device_page.is_none() && self.longest_wait() == 0
    }

    fn longest_wait(&self) -> u64 {
        // Tests make page 0 the slowest.
        let PageWaits { read, fetch, .. } = self.slow_pages[0];
        u64::from(read + fetch)
    }

    fn plain_memory(&mut self) -> Option<PlainMemory<'_>> {
        self.trace.is_none().then_some(())?;
        self.lent_waits = self.slow_pages;
        if let Some(page) = self.device_page {
            self.lent_waits[usize::from(page)] = PageWaits::TIMED;
        }
        Some(PlainMemory {
            on_board: &crate::bus::UNMOVED_PAGES,
            bytes: &mut self.memory,
            pages: &[MappedPage::Ram; _],
            waits: &self.lent_waits,
        })
    }

    fn poke(&mut self, address: u16, value: u8) {
        self.memory[usize::from(address)] = value;
    }
}

impl cpu1802::Bus for TestBoard {
    fn read(&mut self, address: u16) -> u8 {
        Bus::read(self, address)
    }

    fn discarded_read(&mut self, address: u16) {
        Bus::read(self, address);
    }

    fn write(&mut self, address: u16, value: u8) {
        Bus::write(self, address, value);
    }

    fn input(&mut self, n: u8) -> u8 {
        Bus::input(self, n.into())
    }

    fn output(&mut self, n: u8, value: u8) {
        Bus::output(self, n.into(), value);
    }

    fn requests(&self) -> cpu1802::Requests {
        cpu1802::Requests { interrupt: self.request.is_some(), ..Default::default() }
    }

    fn acknowledge_interrupt(&mut self) {
        Bus::acknowledge_interrupt(self);
    }

    fn is_timed(&self, address: u16) -> bool {
        self.waits(address).is_timed
    }
}

#[derive(Clone, PartialEq)]
pub struct Bench<C> {
    pub cpu: C,
    pub board: TestBoard,
}

impl<C: Core<TestBoard> + Inspect> Bench<C> {
    /// Memory is zero but for `code` at `address`.
    pub fn new(cpu: C, address: u16, code: &[u8]) -> Self {
        let mut board = TestBoard {
            memory: Box::new([0; _]),
            now: 0,
            events: VecDeque::new(),
            request: None,
            fast_request: false,
            nmi: false,
            input: 0,
            device_page: None,
            wait_states: 0,
            slow_pages: [PageWaits::NONE; _],
            lent_waits: [PageWaits::NONE; _],
            device_accesses: Vec::new(),
            trace: None,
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
        self.board.nmi = true;
    }

    /// Makes `event` happen in the cycle that is `delay` after the next one.
    pub fn schedule(&mut self, delay: u64, event: LineChange) {
        self.board.events.push_back((self.board.now + delay, event));
    }

    /// The accesses of the next step, each as its cycle in that step, a letter for its kind, and
    /// its address.
    pub fn traced_step(&mut self) -> String {
        let start = self.board.now;
        self.board.trace = Some(Vec::new());
        let cycles = self.run(1);
        let accesses = self.board.trace.take().unwrap().into_iter().filter_map(|access| {
            let letter = match access.kind {
                AccessKind::Read => 'r',
                AccessKind::Write => 'w',
                AccessKind::In => 'i',
                AccessKind::Out => 'o',
                AccessKind::Acknowledge => 'a',
                AccessKind::Refresh => return None,
            };
            Some(format!("{}{letter}{:04X} ", access.cycle - start, access.address))
        });
        format!("{}of {cycles}", accesses.collect::<String>())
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
