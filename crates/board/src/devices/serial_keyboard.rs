//! The 1802's keyboard. Its flag is high while a key waits, and then gives one bit a strobe,
//! lowest first. The strobe after the last bit releases the key.

use crate::peripherals::{KeyQueue, Peripherals};
use crate::{At, Backplane, Device, DeviceSpec, Pin, Role, Selection, Wire};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const KEY_BITS: u8 = 7;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SerialKeyboardSpec {
    flag: u8,
    strobe: At,
}

impl DeviceSpec for SerialKeyboardSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("key-strobe", self.strobe)]
    }

    fn flags(&self) -> Vec<u8> {
        vec![self.flag]
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        vec![("key-flag", self.flag.into())]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(SerialKeyboard { flag: self.flag, strobes: 0 })
    }
}

#[derive(Clone)]
struct SerialKeyboard {
    flag: u8,
    /// Since the start bit.
    strobes: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredSerialKeyboard {
    strobes: u8,
}

impl SerialKeyboard {
    fn level(&self, keys: &mut KeyQueue) -> bool {
        match (self.strobes, keys.peek()) {
            (1..=KEY_BITS, Some(key)) => key >> (self.strobes - 1) & 1 == 1,
            _ => keys.poll(),
        }
    }

    fn strobe(&mut self, keys: &mut KeyQueue) {
        if self.strobes >= KEY_BITS {
            self.strobes = 0;
            keys.take();
        } else if keys.peek().is_some() {
            self.strobes += 1;
        }
    }
}

impl Device for SerialKeyboard {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive_on_demand(Pin::flag(self.flag));
    }

    fn write(&mut self, _: Selection, _: u32, lines: &mut Backplane) {
        self.strobe(lines.peripheral::<KeyQueue>());
    }

    fn sample(&mut self, lines: &mut Backplane) -> bool {
        self.level(lines.peripheral::<KeyQueue>())
    }

    fn save(&self) -> Value {
        json!(StoredSerialKeyboard { strobes: self.strobes })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredSerialKeyboard { strobes: self.strobes } = serde_json::from_value(state)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_gives_a_start_bit_and_seven_bits_lowest_first() {
        let (mut keyboard, mut keys) =
            (SerialKeyboard { flag: 4, strobes: 0 }, KeyQueue::default());
        keys.press(&[0b100_0110]);
        let levels =
            [0; 9].map(|_| (u8::from(keyboard.level(&mut keys)), keyboard.strobe(&mut keys)).0);
        assert_eq!(levels, [1, 0, 1, 1, 0, 0, 0, 1, 0]);
        assert!(keys.starved);
    }
}
