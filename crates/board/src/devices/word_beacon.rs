//! IHU-2's beacon. A write reloads its shift register, whose low byte leaves every 20 ms, and the
//! fourth byte after a write pulses a line. This is a guess that serves all of IPS-EM's three uses.

use super::gpio::check_line;
use crate::peripherals::{Downlink, Peripherals};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::time::{Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WordBeaconSpec {
    data: At,
    line: u8,
}

impl DeviceSpec for WordBeaconSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Beacon)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Downlink::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("data-out", self.data)]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        check_line(machine, self.line)
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let clock = Metronome::of_bytes(hertz);
        Box::new(WordBeacon { line: self.line, clock, word: 0, bytes_left: 0 })
    }
}

#[derive(Clone)]
struct WordBeacon {
    line: u8,
    clock: Metronome,
    word: u32,
    bytes_left: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredWordBeacon {
    byte_times: u64,
    word: u32,
    bytes_left: u8,
}

impl Device for WordBeacon {
    fn write(&mut self, _: Selection, value: u32, _: &mut Backplane) {
        (self.word, self.bytes_left) = (value, 4);
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        lines.peripheral::<Downlink>().bytes.push(self.word as u8);
        if self.bytes_left == 1 {
            lines.pulse(self.line);
        }
        (self.word, self.bytes_left) = (self.word >> 8, self.bytes_left.saturating_sub(1));
    }

    fn save(&self) -> Value {
        let Self { clock, word, bytes_left, .. } = *self;
        json!(StoredWordBeacon { byte_times: clock.count(), word, bytes_left })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredWordBeacon { byte_times, word, bytes_left } = serde_json::from_value(state)?;
        self.clock.set_count(byte_times);
        (self.word, self.bytes_left) = (word, bytes_left);
        Ok(())
    }
}
