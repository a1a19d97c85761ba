//! A free-running counter of eight bits, with which a program can time itself within a tick.

use crate::{At, Backplane, Device, DeviceSpec, Selection, Wire};
use serde::Deserialize;
use std::num::NonZeroU32;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counter {
    at: At,
    /// Clock cycles to a step.
    divider: NonZeroU32,
}

impl DeviceSpec for Counter {
    fn wires(&self) -> Vec<Wire> {
        vec![Wire::input("running-count", self.at)]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for Counter {
    fn read(&mut self, _: Selection, lines: &mut Backplane) -> u32 {
        ((lines.now.0 / u64::from(self.divider.get())) as u8).into()
    }
}
