//! IHU-1's command receiver. It strips the framing, so the computer sees only a block's bytes.
//! Each one interrupts, or in LOAD mode goes in by DMA.

use crate::peripherals::{Peripherals, Uplink};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReceiverSpec {
    data: At,
}

impl DeviceSpec for ReceiverSpec {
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
        require!(machine.cpu.has(Pin::DmaIn), "this device needs the 1802's DMA");
        require!(!machine.has(Role::Cassette), "the radio and the cassette cannot share the DMA");
        Ok(())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        Box::new(Receiver { clock: Metronome::of_bytes(hertz), latch: 0, interrupts: false })
    }
}

#[derive(Clone)]
struct Receiver {
    clock: Metronome,
    latch: u8,
    interrupts: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredReceiver {
    byte_times: u64,
    latch: u8,
    interrupts: bool,
}

impl Device for Receiver {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::Interrupt, self.interrupts);
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.latch.into()
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        let byte = lines.peripheral::<Uplink>().receive();
        self.latch = byte.unwrap_or(self.latch);
        if lines.is_loading() {
            lines.load_by_dma(byte);
        } else if byte.is_some() {
            self.interrupts = true;
            self.connect(lines);
        }
    }

    fn acknowledge(&mut self, lines: &mut Backplane) {
        self.interrupts = false;
        self.connect(lines);
    }

    fn reset(&mut self, lines: &mut Backplane) {
        self.acknowledge(lines);
    }

    fn save(&self) -> Value {
        let Self { clock, latch, interrupts } = *self;
        json!(StoredReceiver { byte_times: clock.count(), latch, interrupts })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredReceiver { byte_times, latch, interrupts } = serde_json::from_value(state)?;
        self.clock.set_count(byte_times);
        (self.latch, self.interrupts) = (latch, interrupts);
        Ok(())
    }
}
