//! IHU-1's beacon, which takes one byte by DMA at every tick.

use crate::peripherals::{Downlink, Peripherals};
use crate::{Backplane, Device, DeviceSpec, MachineOutline, Pin, Role};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize)]
pub struct BeaconSpec;

impl DeviceSpec for BeaconSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Beacon)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Downlink::default());
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(machine.cpu.has(Pin::DmaIn), "this device needs the 1802's DMA");
        require!(!machine.has(Role::Cassette), "the radio and the cassette cannot share the DMA");
        require!(machine.has(Role::Timer), "the beacon takes its beat from a Timer");
        Ok(())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Beacon { wants_byte: false })
    }
}

#[derive(Clone)]
struct Beacon {
    wants_byte: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredBeacon {
    wants_byte: bool,
}

impl Device for Beacon {
    fn connect(&mut self, lines: &mut Backplane) {
        if self.wants_byte {
            lines.drive(Pin::DmaOut, true);
        }
    }

    fn tick(&mut self, lines: &mut Backplane) {
        self.wants_byte = true;
        self.connect(lines);
    }

    fn take_dma(&mut self, value: u8, lines: &mut Backplane) {
        self.wants_byte = false;
        lines.peripheral::<Downlink>().bytes.push(value);
    }

    fn save(&self) -> Value {
        json!(StoredBeacon { wants_byte: self.wants_byte })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredBeacon { wants_byte: self.wants_byte } = serde_json::from_value(state)?;
        Ok(())
    }
}
