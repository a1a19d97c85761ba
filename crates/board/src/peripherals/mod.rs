//! What lies behind a board's connectors: keys, tapes, the radio link, a serial line, files.
//!
//! A machine has only those that its devices have plugged in. A device works one from inside, and
//! the operator or a front end asks the machine for it by its type.

mod deck;
mod downlink;
pub mod files;
mod key_queue;
pub mod serial;
mod serial_words;
mod terminal;
mod uplink;

pub use deck::{Deck, PLAY_MOTOR, RECORD_MOTOR};
pub use downlink::Downlink;
pub use files::GuestFiles;
pub use key_queue::KeyQueue;
pub use serial::SerialLine;
pub use terminal::{Terminal, TerminalSize};
pub use uplink::Uplink;

use crate::{AddressSpace, ThreadSafe};
use dyn_clone::DynClone;
use serde_json::Value;
use std::any::{Any, TypeId};
use std::collections::BTreeMap;

pub trait Peripheral: Any + DynClone + ThreadSafe {
    /// What a snapshot calls it.
    fn stored_name(&self) -> &'static str;

    /// Its state in a snapshot. This is a stored form, and may only be added to.
    fn save(&self) -> Value;

    fn restore(&mut self, state: Value) -> serde_json::Result<()>;
}

dyn_clone::clone_trait_object!(Peripheral);

/// Makes a [`Peripheral`] of a type whose whole state is its stored twin.
macro_rules! stored_as {
    ($live:ident, $name:literal, $stored:ty) => {
        impl $crate::peripherals::Peripheral for $live {
            fn stored_name(&self) -> &'static str {
                $name
            }

            fn save(&self) -> serde_json::Value {
                serde_json::json!(<$stored>::from(self.clone()))
            }

            fn restore(&mut self, state: serde_json::Value) -> serde_json::Result<()> {
                serde_json::from_value::<$stored>(state).map(|stored| *self = stored.into())
            }
        }
    };
}
use stored_as;

pub type StoredPeripherals = BTreeMap<String, Value>;

/// A machine's peripherals, at most one of each type.
#[derive(Clone, Default)]
pub struct Peripherals(Vec<(TypeId, Box<dyn Peripheral>)>);

impl Peripherals {
    /// Two devices that plug in the same type share one.
    pub fn plug_in<P: Peripheral>(&mut self, peripheral: P) {
        if self.get::<P>().is_none() {
            self.0.push((TypeId::of::<P>(), Box::new(peripheral)));
        }
    }

    #[inline]
    pub fn get<P: Peripheral>(&self) -> Option<&P> {
        let (_, found) = self.0.iter().find(|entry| entry.0 == TypeId::of::<P>())?;
        (&**found as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn get_mut<P: Peripheral>(&mut self) -> Option<&mut P> {
        let (_, found) = self.0.iter_mut().find(|entry| entry.0 == TypeId::of::<P>())?;
        (&mut **found as &mut dyn Any).downcast_mut()
    }

    /// Snapshot format 2 demands five entries, even of a machine that lacks those peripherals.
    pub fn save(&self) -> StoredPeripherals {
        let at_rest: [&dyn Peripheral; 5] = [
            &KeyQueue::default(),
            &Deck::default(),
            &Uplink::default(),
            &Downlink::default(),
            &GuestFiles::default(),
        ];
        let all = at_rest.into_iter().chain(self.0.iter().map(|entry| &*entry.1));
        all.map(|one| (one.stored_name().to_owned(), one.save())).collect()
    }

    /// A peripheral that is newer than the snapshot stays as it is at power-on.
    pub fn restore(&mut self, mut stored: StoredPeripherals) -> serde_json::Result<()> {
        self.0.iter_mut().try_for_each(|(_, one)| {
            stored.remove(one.stored_name()).map_or(Ok(()), |state| one.restore(state))
        })
    }

    /// What [`Self::call_host`] needs.
    pub fn plug_in_host(&mut self) {
        self.plug_in(GuestFiles::default());
        self.plug_in(SerialLine::default());
    }

    /// Serves one of the primitives that the M-9097 leaves to its host: files and the serial line.
    /// Cells run from the bottom of the stack to the top.
    pub fn call_host(
        &mut self,
        index: u16,
        arguments: &[u32],
        memory: &mut AddressSpace,
    ) -> Vec<u32> {
        let line =
            self.get_mut::<SerialLine>().filter(|line| line.is_connected || line.waiting() > 0);
        line.and_then(|line| serial_words::call(line, index, arguments, memory))
            .or_else(|| Some(self.get_mut::<GuestFiles>()?.call(index, arguments, memory)))
            .unwrap_or_default()
    }
}
