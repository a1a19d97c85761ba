//! A register whose bits show other devices' conditions, each with either polarity.

use crate::driving::{Condition, StatusBit};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Status {
    at: At,
    /// The bits that are 1 while their condition holds.
    #[serde(default)]
    high: BTreeMap<Condition, u8>,
    #[serde(default)]
    low: BTreeMap<Condition, u8>,
    /// What the remaining bits always read.
    #[serde(default)]
    others: u8,
}

impl DeviceSpec for Status {
    fn wires(&self) -> Vec<Wire> {
        vec![Wire::input("status", self.at)]
    }

    fn status_bits(&self) -> Vec<StatusBit> {
        let high = self.high.iter().map(|(&what, &bit)| StatusBit::high(what, self.at, bit));
        high.chain(self.low.iter().map(|(&what, &bit)| StatusBit::low(what, self.at, bit)))
            .collect()
    }

    fn borrows_conditions(&self) -> bool {
        true
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        let mut taken = 0;
        for (condition, &bit) in self.high.iter().chain(&self.low) {
            require!(bit < 8, "the bits are 0 to 7");
            require!(taken >> bit & 1 == 0, "bit {bit} is given two meanings");
            require!(
                machine.conditions.contains(condition),
                "no device of this machine knows {condition:?}"
            );
            taken |= 1 << bit;
        }
        Ok(())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for Status {
    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        true
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.others.into()
    }
}
