//! Latches that share one data register. A code in the strobe register makes one of them take it.

use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Selection, Wire};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::Arc;

registers! {
    Data = "latch-data",
    Strobe = "latch-strobe",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StrobedLatchesSpec {
    data: At,
    strobe: At,
    /// By their codes.
    names: BTreeMap<u8, String>,
}

impl DeviceSpec for StrobedLatchesSpec {
    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output(Register::Data, self.data), Wire::output(Register::Strobe, self.strobe)]
    }

    fn outputs(&self) -> Vec<String> {
        self.names.values().cloned().collect()
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(StrobedLatches { codes: self.names.keys().copied().collect(), data: 0 })
    }
}

#[derive(Clone)]
struct StrobedLatches {
    codes: Arc<[u8]>,
    data: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredStrobedLatches {
    data: u8,
}

impl Device for StrobedLatches {
    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        if Register::of(selection) == Register::Data {
            self.data = value as u8;
        } else if let Ok(index) = self.codes.binary_search(&(value as u8)) {
            lines.set_output(index, self.data.into());
        }
    }

    fn save(&self) -> Value {
        json!(StoredStrobedLatches { data: self.data })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredStrobedLatches { data: self.data } = serde_json::from_value(state)?;
        Ok(())
    }
}
