//! `run` against repeated `cycle`.

use crate::board::{Board, Event};
use cpu1802::{Bus, Cpu, Mode, Requests};

/// SplitMix64.
#[derive(Clone)]
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % limit
    }

    fn byte(&mut self) -> u8 {
        self.below(256) as u8
    }
}

/// Random memory, and devices that change the request lines wherever `run` allows it.
#[derive(Clone)]
struct Restless {
    memory: Vec<u8>,
    random: Random,
    requests: Requests,
    events: Vec<Event>,
}

impl Restless {
    fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        Self {
            memory: (0..0x1_0000).map(|_| random.byte()).collect(),
            random,
            requests: Requests::default(),
            events: Vec::new(),
        }
    }

    fn stir(&mut self) {
        self.requests = Requests {
            dma_in: self.random.below(8) == 0,
            dma_out: self.random.below(8) == 0,
            interrupt: self.random.below(3) == 0,
        };
    }

    fn react(&mut self, event: Event) -> u8 {
        self.events.push(event);
        self.stir();
        self.random.byte()
    }
}

impl Bus for Restless {
    fn read(&mut self, address: u16) -> u8 {
        self.events.push(Event::Read(address));
        self.memory[usize::from(address)]
    }

    fn write(&mut self, address: u16, value: u8) {
        self.events.push(Event::Write(address, value));
        self.memory[usize::from(address)] = value;
    }

    fn input(&mut self, n: u8) -> u8 {
        self.react(Event::Input(n))
    }

    fn output(&mut self, n: u8, value: u8) {
        self.react(Event::Output(n, value));
    }

    fn flag(&mut self, _: u8) -> bool {
        self.random.below(2) == 0
    }

    fn requests(&self) -> Requests {
        self.requests
    }

    fn dma_in(&mut self) -> u8 {
        self.react(Event::DmaIn)
    }

    fn dma_out(&mut self, value: u8) {
        self.react(Event::DmaOut(value));
    }

    fn acknowledge_interrupt(&mut self) {
        self.react(Event::Interrupt);
    }

    fn q_changed(&mut self, q: bool) {
        self.react(Event::Q(q));
    }
}

/// What a host might do between two calls. Returns the length of the next one.
fn disturb(cpu: &mut Cpu, bus: &mut Restless) -> u64 {
    bus.events.clear();
    bus.stir();
    cpu.set_mode(match bus.random.below(32) {
        0 => Mode::Reset,
        1 => Mode::Load,
        2 => Mode::Pause,
        _ => Mode::Run,
    });
    if bus.random.below(4) == 0 {
        // Random code soon falls into a short loop.
        cpu.registers_mut().r.fill_with(|| bus.random.below(0x1_0000) as u16);
    }
    let limit = [40, 400, 4000][bus.random.below(3) as usize];
    bus.random.below(limit)
}

#[test]
fn run_equals_repeated_cycle_on_random_programs() {
    for seed in 0..100 {
        let (mut fast, mut fast_bus) = (Cpu::new(), Restless::new(seed));
        let (mut slow, mut slow_bus) = (fast.clone(), fast_bus.clone());
        for call in 0..1000 {
            let clocks = disturb(&mut fast, &mut fast_bus);
            disturb(&mut slow, &mut slow_bus);
            let mut elapsed = 0;
            while elapsed < clocks {
                elapsed += u64::from(slow.cycle(&mut slow_bus));
            }
            assert_eq!(
                (fast.run(&mut fast_bus, clocks), &fast, &fast_bus.events),
                (elapsed, &slow, &slow_bus.events),
                "seed {seed}, call {call}"
            );
        }
    }
}

#[test]
fn run_stops_at_the_first_cycle_boundary_that_is_late_enough() {
    for (clocks, elapsed, at_fetch) in
        [(0, 0, true), (1, 8, false), (16, 16, true), (81, 88, false)]
    {
        let mut board = Board::running(0x0100, &[0x17; 16]);
        assert_eq!(board.cpu.run(&mut board.bus, clocks), elapsed);
        assert_eq!(board.cpu.at_fetch(), at_fetch);
    }
}

#[test]
fn a_wait_of_any_length_returns() {
    for mode in [Mode::Load, Mode::Reset, Mode::Pause, Mode::Run] {
        let mut board = Board::new();
        board.cpu.set_mode(mode);
        assert_eq!(board.cpu.run(&mut board.bus, u64::MAX), u64::MAX);
    }
}
