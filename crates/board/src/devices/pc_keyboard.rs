//! The keyboard of the Am1601's Windows emulator. Bit 0 of its status says that a key waits, and a
//! write there releases it. The key is a word: ASCII, or `#FF00` and a PC's scan code.

use crate::peripherals::{KeyQueue, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::ips::keys;
use serde::Deserialize;

const SCAN_CODES: [(u8, u8); 7] = [
    (keys::HOME, 71),
    (keys::UP, 72),
    (keys::LEFT, 75),
    (keys::RIGHT, 77),
    (keys::DOWN, 80),
    (keys::INSERT_BLANK, 82),
    (keys::DELETE, 83),
];

registers! {
    Status = "key-status",
    Taken = "key-taken",
    Data = "key-data",
    Kind = "key-kind",
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PcKeyboard {
    status: At,
    data: At,
}

impl DeviceSpec for PcKeyboard {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        let high_byte = self.data.plus(1);
        vec![
            Wire::input(Register::Status, self.status),
            Wire::output(Register::Taken, self.status),
            Wire::input(Register::Data, self.data),
            Wire::input(Register::Kind, high_byte),
        ]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for PcKeyboard {
    fn is_steady(&self, _: Selection, lines: &Backplane) -> bool {
        lines.peripherals.get().is_some_and(KeyQueue::is_polled)
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let key = lines.peripheral::<KeyQueue>().peek().unwrap_or(0);
        let scan_code = SCAN_CODES.iter().find(|pair| pair.0 == key).map(|pair| pair.1);
        u32::from(match Register::of(selection) {
            Register::Status => lines.peripheral::<KeyQueue>().poll().into(),
            Register::Kind => scan_code.map_or(0, |_| 0xFF),
            _ => scan_code.unwrap_or(key),
        })
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        if value & 1 == 0 {
            lines.peripheral::<KeyQueue>().take();
        }
    }
}
