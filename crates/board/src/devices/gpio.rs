//! The SA-1100's 28 general-purpose lines, and its interrupt controller, which hears only them.

use crate::wire::registers;
use crate::{
    Backplane, Device, DeviceSpec, InputRange, MachineOutline, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::ops::Range;

const GPIO_LINES: u8 = 28;
const ALL_LINES: u32 = (1 << GPIO_LINES) - 1;
/// This line and all above it share one interrupt.
const FIRST_SHARED: u32 = 11;
const FASTEST_CLOCK: u32 = 1_000_000;

registers! {
    Lines = "gpio",
    Interrupts = "interrupts",
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GpioSpec {
    at: u32,
    interrupts: u32,
    /// Square waves, by line and frequency. Each rises at power-on and after every period.
    clocks: BTreeMap<u8, u32>,
    /// Lines that are high until the input of that name is set.
    #[serde(default)]
    switches: BTreeMap<u8, String>,
}

/// For a device that is wired to one of the lines.
pub(super) fn check_line(machine: &MachineOutline, line: u8) -> CheckResult {
    require!(machine.has(Role::Gpio), "its line needs a Gpio in `devices`");
    require!(line < GPIO_LINES, "the lines are numbered from 0 to {}", GPIO_LINES - 1);
    Ok(())
}

impl DeviceSpec for GpioSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Gpio)
    }

    fn wires(&self) -> Vec<Wire> {
        [
            Wire::both(Register::Lines, self.at, 0x20),
            Wire::both(Register::Interrupts, self.interrupts, 0x24),
        ]
        .concat()
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        self.switches.values().map(|name| (name.clone(), 0.0..=1.0)).collect()
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        let mut lines = self.clocks.keys().chain(self.switches.keys());
        lines.try_for_each(|&line| check_line(machine, line))?;
        require!(
            self.switches.keys().all(|line| !self.clocks.contains_key(line)),
            "a line cannot be both a clock and a switch"
        );
        let fastest = u64::from(FASTEST_CLOCK).min(machine.cpu.hertz / 100);
        require!(
            self.clocks.values().all(|&hertz| (1..=fastest).contains(&hertz.into())),
            "a line's clock must be between 1 and {fastest} Hz"
        );
        Ok(())
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        let ticking = self.clocks.iter().filter(|clock| *clock.1 == 50);
        ticking.map(|(&line, _)| ("tick-line", line.into())).collect()
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let clocks = self.clocks.iter().map(|(&line, &rate)| SquareWave {
            line: 1 << line,
            edges_a_second: 2 * u128::from(rate),
            hertz: hertz.into(),
            spells: Default::default(),
        });
        let switches = self.switches.keys().fold(0, |all, line| all | 1 << line);
        let state = StoredGpio { switches, ..StoredGpio::default() };
        let switches = self.switches.keys().copied().collect();
        Box::new(Gpio { clocks: clocks.collect(), switches, state, due: Cycles::NEVER })
    }
}

/// Its edges are numbered from power-on, and the even ones rise.
#[derive(Clone)]
struct SquareWave {
    line: u32,
    edges_a_second: u128,
    hertz: u128,
    /// Times that end with the next rising and the next falling edge. They save dividing again.
    spells: [Range<u64>; 2],
}

impl SquareWave {
    fn last_edge(&self, now: u64) -> u128 {
        u128::from(now) * self.edges_a_second / self.hertz
    }

    fn moment(&self, edge: u128) -> u64 {
        (edge * self.hertz).div_ceil(self.edges_a_second).try_into().unwrap_or(u64::MAX)
    }

    /// The next edge that would set a bit. A bit that is set costs no events.
    #[inline]
    fn next_edge(&mut self, state: &StoredGpio) -> Option<u64> {
        let (line, now) = (self.line & !state.edges_seen, state.settled);
        let rising = (state.on_rising & line != 0).then(|| self.next_of_kind(0, now));
        let falling = (state.on_falling & line != 0).then(|| self.next_of_kind(1, now));
        rising.into_iter().chain(falling).min()
    }

    #[inline]
    fn next_of_kind(&mut self, parity: usize, now: u64) -> u64 {
        if !self.spells[parity].contains(&now) {
            let first = self.last_edge(now) + 1;
            self.spells[parity] = now..self.moment(first + u128::from(first % 2 != parity as u128));
        }
        self.spells[parity].end
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredGpio {
    /// The levels of the switches' lines.
    switches: u32,
    is_output: u32,
    outputs: u32,
    on_rising: u32,
    on_falling: u32,
    edges_seen: u32,
    alternate: u32,
    unmasked: u32,
    is_fast: u32,
    /// The clocks' edges up to this cycle are in `edges_seen`.
    settled: u64,
}

#[derive(Clone)]
struct Gpio {
    clocks: Vec<SquareWave>,
    switches: Vec<u8>,
    state: StoredGpio,
    due: Cycles,
}

impl Gpio {
    fn settle(&mut self, now: Cycles) {
        if self.due <= now {
            for clock in &mut self.clocks {
                if clock.next_edge(&self.state).is_some_and(|at| at <= now.0) {
                    self.state.edges_seen |= clock.line;
                }
            }
        }
        self.state.settled = self.state.settled.max(now.0);
    }

    fn pending(&self) -> u32 {
        let edges = self.state.edges_seen;
        (edges % (1 << FIRST_SHARED)) | (u32::from(edges >> FIRST_SHARED != 0) << FIRST_SHARED)
    }

    fn requests(&self, are_fast: bool) -> u32 {
        let StoredGpio { unmasked, is_fast, .. } = self.state;
        self.pending() & unmasked & if are_fast { is_fast } else { !is_fast }
    }

    fn levels(&self, now: Cycles) -> u32 {
        let StoredGpio { switches, is_output, outputs, .. } = self.state;
        let high = self.clocks.iter().filter(|clock| clock.last_edge(now.0) % 2 == 0);
        high.fold(switches, |all, clock| all | clock.line) & !is_output | outputs & is_output
    }
}

impl Device for Gpio {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::Interrupt, self.requests(false) != 0);
        lines.drive(Pin::FastInterrupt, self.requests(true) != 0);
        let due = self.clocks.iter_mut().filter_map(|clock| clock.next_edge(&self.state)).min();
        self.due = due.map_or(Cycles::NEVER, Cycles);
    }

    fn input(&self, index: usize) -> f32 {
        f32::from(self.state.switches & 1 << self.switches[index] == 0)
    }

    fn set_input(&mut self, index: usize, value: f32, lines: &mut Backplane) {
        let (state, line) = (&mut self.state, 1 << self.switches[index]);
        let (old, new) = (state.switches & line, if value < 0.5 { line } else { 0 });
        state.edges_seen |= new & !old & state.on_rising | old & !new & state.on_falling;
        state.switches ^= old ^ new;
        self.connect(lines);
    }

    fn reset(&mut self, lines: &mut Backplane) {
        self.state = StoredGpio { switches: self.state.switches, ..StoredGpio::default() };
        self.connect(lines);
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let state = &self.state;
        match (Register::of(selection), selection.offset) {
            (Register::Lines, 0x00) => self.levels(lines.now),
            (Register::Lines, 0x04) => state.is_output,
            (Register::Lines, 0x10) => state.on_rising,
            (Register::Lines, 0x14) => state.on_falling,
            (Register::Lines, 0x18) => state.edges_seen,
            (Register::Lines, 0x1C) => state.alternate,
            (Register::Interrupts, 0x00) => self.requests(false),
            (Register::Interrupts, 0x04) => state.unmasked,
            (Register::Interrupts, 0x08) => state.is_fast,
            (Register::Interrupts, 0x10) => self.requests(true),
            (Register::Interrupts, 0x20) => self.pending(),
            _ => 0,
        }
    }

    fn is_steady(&self, selection: Selection, _: &Backplane) -> bool {
        (Register::of(selection), selection.offset) != (Register::Lines, 0)
            || self.clocks.is_empty()
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        self.settle(lines.now);
        let (state, bits) = (&mut self.state, value & ALL_LINES);
        match (Register::of(selection), selection.offset) {
            (Register::Lines, 0x04) => state.is_output = bits,
            (Register::Lines, 0x08) => state.outputs |= bits,
            (Register::Lines, 0x0C) => state.outputs &= !bits,
            (Register::Lines, 0x10) => state.on_rising = bits,
            (Register::Lines, 0x14) => state.on_falling = bits,
            (Register::Lines, 0x18) => state.edges_seen &= !bits,
            (Register::Lines, 0x1C) => state.alternate = bits,
            (Register::Interrupts, 0x04) => state.unmasked = value,
            (Register::Interrupts, 0x08) => state.is_fast = value,
            _ => {}
        }
        self.connect(lines);
    }

    fn next_event(&self) -> Cycles {
        self.due
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.settle(lines.now.max(self.due));
        self.connect(lines);
    }

    fn hear_pulses(&mut self, pulsed: u32, lines: &mut Backplane) {
        self.state.edges_seen |= pulsed & (self.state.on_rising | self.state.on_falling);
        self.connect(lines);
    }

    fn save(&self) -> Value {
        json!(self.state)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.state = serde_json::from_value(state)?;
        Ok(())
    }
}
