//! The inputs and outputs that devices offer the world by name.

use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The values that an input takes. Unlike an `f64`, they come back from a snapshot exactly.
pub type InputRange = RangeInclusive<f32>;

#[derive(Clone)]
pub struct NamedInputs {
    /// Each one's slot, its place in its device's list, and the values that it takes.
    pub(super) targets: Arc<BTreeMap<String, (u8, usize, InputRange)>>,
    /// Those that have been set, so that no device has to store them.
    pub(super) values: BTreeMap<String, f32>,
}

impl NamedInputs {
    pub(super) fn of(devices: impl Iterator<Item = Vec<(String, InputRange)>>) -> Self {
        let mut targets = BTreeMap::new();
        for (inputs, slot) in devices.zip(0..) {
            for (index, (name, range)) in inputs.into_iter().enumerate() {
                targets.insert(name.to_ascii_lowercase(), (slot, index, range));
            }
        }
        Self { targets: Arc::new(targets), values: BTreeMap::new() }
    }

    /// The names, in lower case and in order, with the values that each takes.
    pub fn ranges(&self) -> impl Iterator<Item = (&str, InputRange)> {
        self.targets.iter().map(|(name, target)| (name.as_str(), target.2.clone()))
    }
}

/// Some bits of a named output, which steer another part. They count as a number from their lowest.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OutputBits {
    pub output: String,
    pub mask: u32,
}

impl OutputBits {
    /// `outputs` are the names that the machine has.
    pub fn check(&self, outputs: &[String]) -> CheckResult {
        let name = &self.output;
        require!(outputs.contains(name), "no Latch or Pia has an output named {name:?}");
        require!(self.mask != 0, "the mask must have at least one bit");
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct OutputChange {
    pub at: Cycles,
    /// Into [`NamedOutputs::names`].
    pub output: usize,
    pub value: u32,
}

#[derive(Clone, Default)]
pub struct NamedOutputs {
    pub names: Arc<[String]>,
    /// The number of each device's first output.
    firsts: Arc<[usize]>,
    /// `None` until the guest has written it.
    pub values: Vec<Option<u32>>,
    /// Since the operator last looked.
    pub changes: Vec<OutputChange>,
    /// Something has changed that the banks and devices have yet to follow.
    pub(crate) is_unsettled: bool,
}

impl NamedOutputs {
    pub(super) fn of(devices: impl Iterator<Item = Vec<String>>) -> Self {
        let (mut names, mut firsts) = (Vec::new(), Vec::new());
        for outputs in devices {
            firsts.push(names.len());
            names.extend(outputs);
        }
        let values = vec![None; names.len()];
        Self {
            names: names.into(),
            firsts: firsts.into(),
            values,
            changes: Vec::new(),
            is_unsettled: true,
        }
    }

    #[inline]
    pub(super) fn set(&mut self, slot: u8, index: usize, value: u32, at: Cycles) {
        let output = self.firsts[usize::from(slot)] + index;
        if self.values[output].replace(value) != Some(value) {
            self.changes.push(OutputChange { at, output, value });
            self.is_unsettled = true;
        }
    }

    pub fn value(&self, name: &str) -> Option<u32> {
        self.values[self.names.iter().position(|known| known == name)?]
    }

    /// An output that has not been written yet counts as 0.
    pub fn bits(&self, bits: &OutputBits) -> u32 {
        let value = self.value(&bits.output).unwrap_or(0) & bits.mask;
        value.checked_shr(bits.mask.trailing_zeros()).unwrap_or(0)
    }
}
