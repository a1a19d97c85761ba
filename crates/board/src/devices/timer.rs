//! A timer: a divider and the flip-flop that it sets.

use crate::driving::{Condition, Pace};
use crate::{
    At, Backplane, Device, DeviceSpec, MachineOutline, OutputBits, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{Beat, Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::Arc;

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
    /// Nothing: the program finds the tick in a `Status` register.
    Polled,
    /// A wire to another device, such as a `Pia`.
    Wire(u8),
}

impl TimerLine {
    fn pin(self) -> Option<Pin> {
        Some(match self {
            Self::Interrupt => Pin::Interrupt,
            Self::Nmi => Pin::NonMaskable,
            Self::External => Pin::External,
            Self::Firq => Pin::FastInterrupt,
            Self::Flag(number) => Pin::flag(number),
            Self::Polled | Self::Wire(_) => return None,
        })
    }
}

/// IPS's own tick.
const USUAL_PERIOD_US: u32 = 20_000;

/// Lets the program choose the period. With any value that is not listed, the timer stands.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Periods {
    chosen_by: OutputBits,
    us: BTreeMap<u32, u32>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TimerSpec {
    period_us: u32,
    signal: TimerLine,
    /// Unless a write there or a read clears the flip-flop, taking the interrupt does.
    clear: Option<At>,
    /// Reading the `Status` register that shows its tick clears it.
    #[serde(default)]
    cleared_by_reading: bool,
    periods: Option<Periods>,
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
        self.signal.pin() == Some(pin)
    }

    fn needs_no_bus(&self) -> bool {
        self.signal == TimerLine::Interrupt
            && self.clear.is_none()
            && !self.cleared_by_reading
            && self.periods.is_none()
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(
            (1_000..=10_000_000).contains(&self.period_us),
            "the period must be between 1 ms and 10 s"
        );
        if let Some(Periods { chosen_by, us }) = &self.periods {
            chosen_by.check(machine.outputs)?;
            require!(
                us.values().all(|&period| period >= 100),
                "each period must be at least 100 µs"
            );
        }
        require!(!matches!(self.signal, TimerLine::Wire(32..)), "the wires are 0 to 31");
        require!(
            self.clear.is_some() || self.cleared_by_reading || self.signal != TimerLine::Polled,
            "a polled timer needs a `clear` register, or `cleared_by_reading`"
        );
        let name = match self.signal {
            TimerLine::Nmi => Some("NMI"),
            TimerLine::External => Some("External flag"),
            TimerLine::Firq => Some("FIRQ"),
            // Every processor takes the first, and all devices' flags are checked together.
            _ => None,
        };
        if let Some((name, pin)) = name.zip(self.signal.pin()) {
            require!(machine.cpu.has(pin), "the {} has no {name}", machine.cpu.name);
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

    fn unusual(&self) -> Option<&'static str> {
        if self.period_us != USUAL_PERIOD_US || self.periods.is_some() {
            return Some("a Timer of 20 ms, or its clock would be wrong");
        }
        (self.cleared_by_reading || self.signal.pin().is_none())
            .then_some("a Timer on a pin, which no read clears")
    }

    fn conditions(&self) -> Vec<Condition> {
        vec![Condition::Tick]
    }

    fn pace(&self, _: u64) -> Option<Pace> {
        Some(Pace {
            seconds: f64::from(self.period_us) / 1e6,
            pin: self.signal.pin(),
            wire: if let TimerLine::Wire(wire) = self.signal { Some(wire) } else { None },
            condition: Condition::Tick,
            answer: self.clear,
            is_cleared_by_reading: self.cleared_by_reading,
        })
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let run = self.periods.is_none().then_some((self.period_us, 0));
        let divider = divider(hertz, self.period_us);
        Box::new(Timer { spec: self.clone().into(), hertz, divider, run, is_set: false })
    }
}

#[derive(Clone)]
struct Timer {
    spec: Arc<TimerSpec>,
    hertz: u64,
    divider: Metronome,
    /// The period, and the cycle in which it was chosen; `None` while the timer stands.
    run: Option<(u32, u64)>,
    is_set: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredTimer {
    ticks: u64,
    is_set: bool,
    /// Only if the program chooses the period.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    run: Option<(u32, u64)>,
}

fn divider(hertz: u64, period_us: u32) -> Metronome {
    Metronome::new(Beat { hertz, period_us, first_us: period_us })
}

impl Timer {
    fn set(&mut self, is_set: bool, lines: &mut Backplane) {
        self.is_set = is_set;
        if let Some(pin) = self.spec.signal.pin() {
            lines.drive(pin, is_set);
        }
    }

    fn start(&mut self, run: Option<(u32, u64)>) {
        self.run = run;
        self.divider = divider(self.hertz, run.map_or(self.spec.period_us, |run| run.0));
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
        self.run.map_or(Cycles::NEVER, |(_, start)| self.divider.next().after(start))
    }

    fn holds(&mut self, _: Condition, lines: &mut Backplane) -> bool {
        let is_set = self.is_set;
        if is_set && self.spec.cleared_by_reading {
            self.set(false, lines);
            lines.disturb();
        }
        is_set
    }

    fn follow_outputs(&mut self, lines: &mut Backplane) {
        let Some(Periods { chosen_by, us }) = &self.spec.periods else { return };
        let period = us.get(&lines.outputs.bits(chosen_by)).copied();
        if period != self.run.map(|run| run.0) {
            self.start(period.map(|period| (period, lines.now.0)));
        }
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.divider.strike();
        // The beacon's DMA would move the load address, so LOAD mode holds the timer off.
        if !lines.is_loading() {
            self.set(true, lines);
            if let Some(pin) = self.spec.signal.pin().filter(|pin| pin.takes_edges()) {
                lines.pins.raise_edge(pin);
            }
            if let TimerLine::Wire(wire) = self.spec.signal {
                lines.pulse(wire);
            }
            lines.ticked = true;
        }
    }

    fn acknowledge(&mut self, lines: &mut Backplane) {
        self.set(self.spec.clear.is_some() || self.spec.cleared_by_reading, lines);
    }

    fn save(&self) -> Value {
        let run = self.run.filter(|_| self.spec.periods.is_some());
        json!(StoredTimer { ticks: self.divider.count(), is_set: self.is_set, run })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredTimer { ticks, is_set, run } = serde_json::from_value(state)?;
        if self.spec.periods.is_some() {
            self.start(run);
        }
        self.divider.set_count(ticks);
        self.is_set = is_set;
        Ok(())
    }
}
