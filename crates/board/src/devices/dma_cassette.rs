//! The 1802's cassette interface. Each byte played interrupts, or in LOAD mode goes in by DMA.
//! The recorder takes its bytes by DMA.

use crate::peripherals::{Deck, Peripherals};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DmaCassetteSpec {
    control: At,
    data: At,
}

impl DeviceSpec for DmaCassetteSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Cassette)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Deck::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("tape-control", self.control), Wire::input("data-in", self.data)]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(machine.cpu.has(Pin::DmaIn), "this device needs the 1802's DMA");
        Ok(())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let clock = Metronome::of_bytes(hertz);
        Box::new(DmaCassette { clock, played: None, interrupts: false, wants_byte: false })
    }
}

#[derive(Clone)]
struct DmaCassette {
    clock: Metronome,
    played: Option<u8>,
    interrupts: bool,
    wants_byte: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredDmaCassette {
    byte_times: u64,
    played: Option<u8>,
    interrupts: bool,
    wants_byte: bool,
}

impl Device for DmaCassette {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::Interrupt, self.interrupts);
        if self.wants_byte {
            lines.drive(Pin::DmaOut, true);
        }
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.played.take().unwrap_or(0).into()
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        let deck = lines.peripheral::<Deck>();
        deck.set_motors(value as u8);
        self.played.take_if(|_| !deck.wants_to_play());
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        let byte = lines.peripheral::<Deck>().play();
        if lines.is_loading() {
            lines.load_by_dma(byte);
        } else if byte.is_some() {
            (self.played, self.interrupts) = (byte, true);
        }
        self.wants_byte |= lines.peripheral::<Deck>().is_recording();
        self.connect(lines);
    }

    fn acknowledge(&mut self, lines: &mut Backplane) {
        self.interrupts = false;
        lines.drive(Pin::Interrupt, false);
    }

    fn take_dma(&mut self, value: u8, lines: &mut Backplane) {
        self.wants_byte = false;
        lines.peripheral::<Deck>().recorded.push(value);
    }

    fn save(&self) -> Value {
        let Self { clock, played, interrupts, wants_byte } = *self;
        json!(StoredDmaCassette { byte_times: clock.count(), played, interrupts, wants_byte })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let stored: StoredDmaCassette = serde_json::from_value(state)?;
        self.clock.set_count(stored.byte_times);
        (self.played, self.interrupts) = (stored.played, stored.interrupts);
        self.wants_byte = stored.wants_byte;
        Ok(())
    }
}
