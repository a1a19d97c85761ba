//! An input register, such as a row of switches.

use crate::{At, Backplane, Device, DeviceSpec, InputRange, Selection, Wire};
use serde::Deserialize;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sensor {
    at: At,
    value: u8,
    /// With a name, a scenario can set it.
    #[serde(default)]
    name: Option<String>,
}

impl DeviceSpec for Sensor {
    fn wires(&self) -> Vec<Wire> {
        vec![Wire::input("sensor", self.at)]
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        self.name.iter().map(|name| (name.clone(), 0.0..=255.0)).collect()
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for Sensor {
    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        true
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.value.into()
    }

    fn input(&self, _: usize) -> f32 {
        self.value.into()
    }

    fn set_input(&mut self, _: usize, value: f32, _: &mut Backplane) {
        self.value = value.round() as u8;
    }
}
