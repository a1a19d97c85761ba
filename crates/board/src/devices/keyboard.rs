//! A parallel ASCII keyboard. Bit 0 of its status says that a key waits, and reading takes the key.

use crate::peripherals::{KeyQueue, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use serde::Deserialize;

registers! {
    Status = "key-status",
    Data = "key-data",
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keyboard {
    status: At,
    data: At,
}

impl DeviceSpec for Keyboard {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::input(Register::Status, self.status), Wire::input(Register::Data, self.data)]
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
            keys.take().into()
        }
    }
}
