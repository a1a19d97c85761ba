//! The beacon's transmitters, as the transponder word keys them.
//!
//! The general and the engineering beacon are heard as one. Ranging is heard as a plain carrier,
//! and the bit that switches the differential coding off is ignored.

use crate::peripherals::{Downlink, Peripherals};
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::signal::Emission;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const GENERAL_BEACON_OFF: u8 = 0x01;
const SHIFTED: u8 = 0x02;
const ENGINEERING_BEACON_ON: u8 = 0x08;
const PSK_SOURCE: u8 = 0x30;
/// A real reset clears the word. This is ours, so that a program that never writes it is heard.
const PSK_FROM_COMPUTER: u8 = 0x20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TransmitterSpec {
    control: At,
}

impl DeviceSpec for TransmitterSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Transmitter)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Downlink::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("transmitter-control", self.control)]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Transmitter { word: PSK_FROM_COMPUTER })
    }
}

#[derive(Clone)]
struct Transmitter {
    word: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredTransmitter {
    word: u8,
}

fn emission(word: u8) -> Emission {
    if word & ENGINEERING_BEACON_ON != 0 {
        Emission::Data
    } else if word & GENERAL_BEACON_OFF != 0 {
        Emission::Off
    } else if word & PSK_SOURCE == PSK_FROM_COMPUTER {
        Emission::Data
    } else {
        Emission::Carrier { shifted: word & SHIFTED != 0 }
    }
}

impl Device for Transmitter {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.peripheral::<Downlink>().emission = emission(self.word);
    }

    fn reset(&mut self, lines: &mut Backplane) {
        self.word = PSK_FROM_COMPUTER;
        self.connect(lines);
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        self.word = value as u8;
        self.connect(lines);
    }

    fn save(&self) -> Value {
        json!(StoredTransmitter { word: self.word })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredTransmitter { word: self.word } = serde_json::from_value(state)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_words_that_flew_give_data_morse_rtty_and_silence() {
        assert_eq!([0x20, 0xA0, 0x09, 0x89].map(emission), [Emission::Data; 4]);
        let carrier = |shifted| Emission::Carrier { shifted };
        assert_eq!(
            [0x80, 0x82, 0x81].map(emission),
            [carrier(false), carrier(true), Emission::Off]
        );
    }
}
