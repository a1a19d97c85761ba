//! IHU-1's A/D converter, which converts once a tick. So a program reads the channel that it
//! selected during the tick before.

use crate::{At, Backplane, Device, DeviceSpec, InputRange, Role, Selection, Wire};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConverterSpec {
    select: At,
    data: At,
    /// A channel that is not listed reads 0.
    channels: BTreeMap<u8, u8>,
}

impl DeviceSpec for ConverterSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Converter)
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output("converter-select", self.select),
            Wire::input("converter-data", self.data),
        ]
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        (0..0x80).map(|channel| (format!("channel-{channel:02x}"), 0.0..=255.0)).collect()
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Converter { channels: self.channels.clone(), selected: 0, result: Some(0) })
    }
}

#[derive(Clone)]
struct Converter {
    channels: BTreeMap<u8, u8>,
    selected: u8,
    /// `None` for a converter with no delay, which the programs in format 1's snapshots rely on.
    result: Option<u8>,
}

impl Converter {
    fn convert(&self) -> u8 {
        self.channels.get(&self.selected).copied().unwrap_or(0)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredConverter {
    selected: u8,
    result: Option<u8>,
}

impl Device for Converter {
    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.result.unwrap_or_else(|| self.convert()).into()
    }

    fn tick(&mut self, _: &mut Backplane) {
        self.result = self.result.map(|_| self.convert());
    }

    fn write(&mut self, _: Selection, value: u32, _: &mut Backplane) {
        self.selected = value as u8;
    }

    fn input(&self, channel: usize) -> f32 {
        self.channels.get(&(channel as u8)).map_or(0.0, |&count| count.into())
    }

    fn set_input(&mut self, channel: usize, value: f32, _: &mut Backplane) {
        self.channels.insert(channel as u8, value.round() as u8);
    }

    fn save(&self) -> Value {
        json!(StoredConverter { selected: self.selected, result: self.result })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredConverter { selected: self.selected, result: self.result } =
            serde_json::from_value(state)?;
        Ok(())
    }
}
