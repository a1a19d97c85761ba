//! The cassette interface that the guest polls. It finds the sync word itself, and hands over only
//! a block's 512 bytes. To record, the guest supplies the whole frame.

use crate::peripherals::{Deck, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::block::FILL;
use ipsemu_base::time::{Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

registers! {
    Control = "tape-control",
    /// Bit 0: a byte has been played. Bit 1: the recorder can take a byte.
    Status = "tape-status",
    Played = "data-in",
    ToRecord = "data-out",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CassetteSpec {
    control: At,
    data: At,
}

impl DeviceSpec for CassetteSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Cassette)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Deck::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Control, self.control),
            Wire::input(Register::Status, self.control),
            Wire::input(Register::Played, self.data),
            Wire::output(Register::ToRecord, self.data),
        ]
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        Box::new(Cassette { clock: Metronome::of_bytes(hertz), played: None, to_record: None })
    }
}

#[derive(Clone)]
struct Cassette {
    clock: Metronome,
    played: Option<u8>,
    to_record: Option<u8>,
}

#[derive(Serialize, Deserialize)]
struct StoredCassette {
    byte_times: u64,
    played: Option<u8>,
    to_record: Option<u8>,
}

impl Device for Cassette {
    fn read(&mut self, selection: Selection, _: &mut Backplane) -> u32 {
        match Register::of(selection) {
            Register::Status => {
                u32::from(self.played.is_some()) | u32::from(self.to_record.is_none()) << 1
            }
            _ => self.played.take().unwrap_or(0).into(),
        }
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        let deck = lines.peripheral::<Deck>();
        if Register::of(selection) == Register::Control {
            deck.set_motors(value as u8);
            self.played.take_if(|_| !deck.wants_to_play());
        } else {
            self.to_record = Some(value as u8);
        }
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        let deck = lines.peripheral::<Deck>();
        self.played = deck.play().or(self.played);
        let byte = self.to_record.take().unwrap_or(FILL);
        if deck.is_recording() {
            deck.recorded.push(byte);
        }
    }

    fn save(&self) -> Value {
        let Self { clock, played, to_record } = *self;
        json!(StoredCassette { byte_times: clock.count(), played, to_record })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredCassette { byte_times, played, to_record } = serde_json::from_value(state)?;
        self.clock.set_count(byte_times);
        (self.played, self.to_record) = (played, to_record);
        Ok(())
    }
}
