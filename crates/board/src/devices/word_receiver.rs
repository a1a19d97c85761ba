//! IHU-2's command receiver. It gathers a block's bytes into words, first byte lowest, and pulses
//! a line for each. That it puts the first block at address 0 by itself is a guess.

use super::gpio::check_line;
use crate::peripherals::{Peripherals, Uplink};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::time::{Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WordReceiverSpec {
    data: At,
    line: u8,
}

impl DeviceSpec for WordReceiverSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Receiver)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Uplink::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::input("data-in", self.data)]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        check_line(machine, self.line)
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        vec![("receiver-line", self.line.into())]
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let clock = Metronome::of_bytes(hertz);
        Box::new(WordReceiver { line: self.line, clock, gathered: Vec::new(), latch: 0 })
    }
}

#[derive(Clone)]
struct WordReceiver {
    line: u8,
    clock: Metronome,
    gathered: Vec<u8>,
    latch: u32,
}

#[derive(Serialize, Deserialize)]
struct StoredWordReceiver {
    byte_times: u64,
    gathered: Vec<u8>,
    latch: u32,
}

impl Device for WordReceiver {
    fn reset(&mut self, _: &mut Backplane) {
        self.gathered.clear();
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.latch
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        match lines.peripheral::<Uplink>().receive() {
            // The next block's sync starts a fresh word.
            None => self.gathered.clear(),
            Some(byte) if lines.is_loading() => lines.load_into_ram(byte),
            Some(byte) => self.gathered.push(byte),
        }
        if let Some(&word) = self.gathered.first_chunk() {
            self.latch = u32::from_le_bytes(word);
            self.gathered.clear();
            lines.pulse(self.line);
        }
    }

    fn save(&self) -> Value {
        let (byte_times, gathered) = (self.clock.count(), self.gathered.clone());
        json!(StoredWordReceiver { byte_times, gathered, latch: self.latch })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredWordReceiver { byte_times, gathered, latch } = serde_json::from_value(state)?;
        self.clock.set_count(byte_times);
        (self.gathered, self.latch) = (gathered, latch);
        Ok(())
    }
}
