//! The 20 ms timer: a divider and the flip-flop that it sets.

use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{Beat, Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
enum TimerLine {
    Interrupt,
    Nmi,
    /// The pin that sets the Am1601's flag E.
    External,
    /// The fast interrupt: the 6809's FIRQ, or the ARM's FIQ.
    Firq,
    /// One of the 1802's lines EF1 to EF4.
    Flag(u8),
}

impl TimerLine {
    fn pin(self) -> Pin {
        match self {
            Self::Interrupt => Pin::Interrupt,
            Self::Nmi => Pin::NonMaskable,
            Self::External => Pin::External,
            Self::Firq => Pin::FastInterrupt,
            Self::Flag(number) => Pin::flag(number),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TimerSpec {
    period_us: u32,
    signal: TimerLine,
    /// Without it, taking the interrupt clears the flip-flop.
    clear: Option<At>,
}

impl DeviceSpec for TimerSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Timer)
    }

    fn wires(&self) -> Vec<Wire> {
        self.clear.map(|at| Wire::output("timer-clear", at)).into_iter().collect()
    }

    fn flags(&self) -> Vec<u8> {
        if let TimerLine::Flag(line) = self.signal { vec![line] } else { Vec::new() }
    }

    fn pulls(&self, pin: Pin) -> bool {
        self.signal.pin() == pin
    }

    fn needs_no_bus(&self) -> bool {
        self.signal == TimerLine::Interrupt && self.clear.is_none()
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(
            (1_000..=10_000_000).contains(&self.period_us),
            "the period must be between 1 ms and 10 s"
        );
        let name = match self.signal {
            TimerLine::Nmi => Some("NMI"),
            TimerLine::External => Some("External flag"),
            TimerLine::Firq => Some("FIRQ"),
            // Every processor takes the first, and all devices' flags are checked together.
            TimerLine::Interrupt | TimerLine::Flag(_) => None,
        };
        if let Some(name) = name {
            require!(machine.cpu.has(self.signal.pin()), "the {} has no {name}", machine.cpu.name);
        }
        require!(
            self.clear.is_some() || self.signal != TimerLine::Firq,
            "a timer on FIRQ needs a `clear` register"
        );
        require!(
            self.clear.is_some() || self.flags().is_empty(),
            "a timer on a flag needs a `clear` register"
        );
        Ok(())
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        let mut constants = vec![
            ("timer-interrupts", (self.signal == TimerLine::Interrupt).into()),
            ("timer-external", (self.signal == TimerLine::External).into()),
        ];
        constants.extend(self.flags().into_iter().map(|line| ("timer-flag", line.into())));
        constants
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let beat = Beat { hertz, period_us: self.period_us, first_us: self.period_us };
        Box::new(Timer { spec: *self, divider: Metronome::new(beat), is_set: false })
    }
}

#[derive(Clone)]
struct Timer {
    spec: TimerSpec,
    divider: Metronome,
    is_set: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredTimer {
    ticks: u64,
    is_set: bool,
}

impl Timer {
    fn set(&mut self, is_set: bool, lines: &mut Backplane) {
        self.is_set = is_set;
        lines.drive(self.spec.signal.pin(), is_set);
    }
}

impl Device for Timer {
    fn connect(&mut self, lines: &mut Backplane) {
        self.set(self.is_set, lines);
    }

    fn write(&mut self, _: Selection, _: u32, lines: &mut Backplane) {
        self.set(false, lines);
    }

    fn next_event(&self) -> Cycles {
        self.divider.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.divider.strike();
        // The beacon's DMA would move the load address, so LOAD mode holds the timer off.
        if !lines.is_loading() {
            self.set(true, lines);
            if self.spec.signal.pin().takes_edges() {
                lines.pins.raise_edge(self.spec.signal.pin());
            }
            lines.ticked = true;
        }
    }

    fn acknowledge(&mut self, lines: &mut Backplane) {
        self.set(self.spec.clear.is_some(), lines);
    }

    fn save(&self) -> Value {
        json!(StoredTimer { ticks: self.divider.count(), is_set: self.is_set })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredTimer { ticks, is_set } = serde_json::from_value(state)?;
        self.divider.set_count(ticks);
        self.is_set = is_set;
        Ok(())
    }
}
