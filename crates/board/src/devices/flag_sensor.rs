//! One of the 1802's EF lines, as a plain input.

use crate::{Backplane, Device, DeviceSpec, InputRange, Pin};
use serde::Deserialize;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlagSensor {
    flag: u8,
    asserted: bool,
    /// With a name, a scenario can set it.
    #[serde(default)]
    name: Option<String>,
}

impl DeviceSpec for FlagSensor {
    fn flags(&self) -> Vec<u8> {
        vec![self.flag]
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        self.name.iter().map(|name| (name.clone(), 0.0..=1.0)).collect()
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for FlagSensor {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::flag(self.flag), self.asserted);
    }

    fn input(&self, _: usize) -> f32 {
        self.asserted.into()
    }

    fn set_input(&mut self, _: usize, value: f32, lines: &mut Backplane) {
        self.asserted = value >= 0.5;
        self.connect(lines);
    }
}
