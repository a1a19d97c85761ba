//! An output register with a name, such as the one that drives the magnets.

use crate::{At, Backplane, Device, DeviceSpec, Selection, Wire};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LatchSpec {
    name: String,
    at: At,
    /// The bits that belong to this output; all if it is left out.
    #[serde(default)]
    mask: Option<u32>,
}

impl DeviceSpec for LatchSpec {
    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("latch", self.at)]
    }

    fn outputs(&self) -> Vec<String> {
        vec![self.name.clone()]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Latch { mask: self.mask.unwrap_or(u32::MAX) })
    }
}

#[derive(Clone)]
struct Latch {
    mask: u32,
}

impl Device for Latch {
    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        lines.set_output(0, value & self.mask);
    }
}
