//! AO-40's 16-bit latches, which the guest writes one after the other, low byte first.
//! That the tick's acknowledgement starts the round again is a guess, which suits IPS-D.

use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Selection, Wire};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

registers! {
    Low = "word-low",
    High = "word-high",
    Restart = "word-restart",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WordLatchesSpec {
    low: At,
    high: At,
    restart: At,
    names: Vec<String>,
}

impl DeviceSpec for WordLatchesSpec {
    fn wires(&self) -> Vec<Wire> {
        let Self { low, high, restart, .. } = *self;
        vec![
            Wire::output(Register::Low, low),
            Wire::output(Register::High, high),
            Wire::output(Register::Restart, restart),
        ]
    }

    fn outputs(&self) -> Vec<String> {
        self.names.clone()
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(WordLatches { count: self.names.len(), next: 0, low: 0 })
    }
}

#[derive(Clone)]
struct WordLatches {
    count: usize,
    next: usize,
    low: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredWordLatches {
    next: usize,
    low: u8,
}

impl Device for WordLatches {
    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        match Register::of(selection) {
            Register::Low => self.low = value as u8,
            Register::High if self.next < self.count => {
                lines.set_output(self.next, u16::from_le_bytes([self.low, value as u8]).into());
                self.next += 1;
            }
            Register::High => {}
            _ => self.next = 0,
        }
    }

    fn save(&self) -> Value {
        json!(StoredWordLatches { next: self.next, low: self.low })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredWordLatches { next: self.next, low: self.low } = serde_json::from_value(state)?;
        Ok(())
    }
}
