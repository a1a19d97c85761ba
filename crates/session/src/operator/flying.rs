//! Joins a model of the spacecraft to the machine's named outputs and inputs.

use super::session::Session;
use ipsemu_base::error::{Error, Result};
use ipsemu_flight::{Flight, Truth};

impl Session {
    /// Puts the machine into a spacecraft, in place of any other. Do so before the software starts:
    /// it may latch an alarm at its first look at a dead battery.
    pub fn attach_flight(&mut self, flight: Flight) -> Result<()> {
        let machine = self.machine();
        if machine.input("spin").is_none() || !machine.outputs().names.contains(&"magnets".into()) {
            let cause = "a model of a spacecraft needs spin sensors and magnets, as ihu-ao10 has";
            return Err(Error::unsupported(&machine.description().name, cause));
        }
        self.flight = Some(flight);
        Ok(())
    }

    pub fn flight(&self) -> Option<&Flight> {
        self.flight.as_ref()
    }

    /// Looking changes nothing.
    pub fn truth(&self) -> Option<Truth> {
        Some(self.flight.as_ref()?.truth(|name| self.machine().outputs().value(name)))
    }

    /// Lets the flight's date run.
    pub fn begin_flight(&mut self) {
        self.flight.iter_mut().for_each(Flight::begin);
    }

    pub(super) fn show_flight(&mut self) {
        let Some(flight) = self.flight.as_ref().filter(|flight| flight.has_news()) else { return };
        let (machine, is_replaying) = (&mut self.guest.machine, self.replay.is_some());
        let outputs = machine.outputs().clone();
        flight.show(
            |name| outputs.value(name),
            |name, value| {
                if !(is_replaying && name.starts_with("channel-")) {
                    machine.set_input(name, value);
                }
            },
        );
    }

    pub(super) fn follow_flight(&mut self) {
        if let Some(flight) = &mut self.flight {
            flight.pass_frame(|name| self.guest.machine.outputs().value(name));
        }
    }
}
