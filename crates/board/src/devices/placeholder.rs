//! Registers whose effect is not modelled. They read as they were written, or always as 0.

use crate::{Backplane, Device, DeviceSpec, MachineOutline, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const LONGEST: u32 = 0x1_0000;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlaceholderSpec {
    at: u32,
    size: u32,
    #[serde(default)]
    reads_zero: bool,
}

impl DeviceSpec for PlaceholderSpec {
    fn wires(&self) -> Vec<Wire> {
        Wire::both("placeholder", self.at, self.size).into()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!((1..=LONGEST).contains(&self.size), "the size must be from 1 to 0x10000");
        Ok(())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Placeholder { remembers: !self.reads_zero, written: BTreeMap::new() })
    }
}

#[derive(Clone)]
struct Placeholder {
    remembers: bool,
    written: BTreeMap<u32, u32>,
}

impl Device for Placeholder {
    fn read(&mut self, register: Selection, _: &mut Backplane) -> u32 {
        *self.written.get(&register.offset).unwrap_or(&0)
    }

    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        true
    }

    fn write(&mut self, register: Selection, value: u32, _: &mut Backplane) {
        if self.remembers {
            self.written.insert(register.offset, value);
        }
    }

    fn save(&self) -> Value {
        json!(self.written)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.written = serde_json::from_value(state)?;
        Ok(())
    }
}
