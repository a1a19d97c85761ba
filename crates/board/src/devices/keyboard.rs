//! A parallel ASCII keyboard. Reading its data takes the key.

use super::key_table::check_key;
use crate::driving::{Condition, Fact, Facts, StatusBit};
use crate::peripherals::{KeyQueue, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::keyboard::{LEFT, key_of};
use serde::Deserialize;
use std::collections::BTreeMap;

registers! {
    Status = "key-status",
    Data = "key-data",
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keyboard {
    /// Its bit 0 says that a key waits. Without it, a `Status` register can.
    status: Option<At>,
    data: At,
    /// The keys that do not give their ASCII code.
    #[serde(default)]
    codes: BTreeMap<char, u8>,
}

impl Keyboard {
    fn code_of(&self, key: u8) -> Option<u8> {
        let listed = self.codes.iter().find(|(character, _)| key_of(**character) == Some(key));
        listed.map(|(_, &code)| code).or(key.is_ascii().then_some(key))
    }
}

impl DeviceSpec for Keyboard {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        let status = self.status.map(|at| Wire::input(Register::Status, at));
        status.into_iter().chain([Wire::input(Register::Data, self.data)]).collect()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        self.codes.keys().copied().try_for_each(check_key)
    }

    fn facts(&self) -> Facts {
        let key = |code| (1..=LEFT).rfind(|&key| self.code_of(key) == Some(code)).unwrap_or(0);
        let table = ("key-codes", Fact::Table((0..=0xFF).map(key).collect()));
        Vec::from_iter((!self.codes.is_empty()).then_some(table))
    }

    fn unusual(&self) -> Option<&'static str> {
        (self.status.is_none() || !self.codes.is_empty())
            .then_some("a Keyboard with a `status` and no `codes`")
    }

    fn conditions(&self) -> Vec<Condition> {
        vec![Condition::KeyWaits]
    }

    fn status_bits(&self) -> Vec<StatusBit> {
        Vec::from_iter(self.status.map(|at| StatusBit::high(Condition::KeyWaits, at, 0)))
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        Some(self.code_of(key).is_some())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Device for Keyboard {
    fn is_steady(&self, selection: Selection, lines: &Backplane) -> bool {
        Register::of(selection) == Register::Status
            && lines.peripherals.get().is_some_and(KeyQueue::is_polled)
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let keys = lines.peripheral::<KeyQueue>();
        if Register::of(selection) == Register::Status {
            keys.poll().into()
        } else {
            let code = keys.peek().and_then(|key| self.code_of(key));
            keys.take();
            code.unwrap_or(0).into()
        }
    }

    fn holds(&mut self, _: Condition, lines: &mut Backplane) -> bool {
        if !lines.peripheral::<KeyQueue>().is_polled() {
            lines.disturb();
        }
        lines.peripheral::<KeyQueue>().poll()
    }
}
