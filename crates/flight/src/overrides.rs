//! The parts of a flight that a scenario can take over.

use crate::body::FASTEST_RPM;
use crate::flight::Flight;
use crate::vector::Vector;
use std::ops::RangeInclusive;

impl Flight {
    /// The inputs that a flight adds to the machine's.
    pub const INPUTS: [(&str, RangeInclusive<f32>); 6] = [
        ("array-output", 0.0..=2.0),
        ("battery-charge", 0.0..=1.0),
        ("extra-load", 0.0..=10.0),
        ("magnet-strength", -100.0..=100.0),
        ("spin-lat", -90.0..=90.0),
        ("spin-lon", -360.0..=360.0),
    ];

    /// From now on this input, the flight's or the machine's, is not the model's to work out.
    pub fn hold(&mut self, name: &str, value: f32) {
        if self.held.get(name) != Some(&value) {
            self.held.insert(name.to_owned(), value);
            self.obey_holds();
        }
    }

    /// The model goes on from the value that was held.
    pub fn release(&mut self, name: &str) {
        self.held.remove(name);
    }

    /// The present value of one of [`Self::INPUTS`].
    pub fn input(&self, name: &str) -> Option<f32> {
        let value = match name {
            "array-output" | "magnet-strength" => self.held(name).unwrap_or(1.0),
            "extra-load" => self.held(name).unwrap_or(0.0),
            "battery-charge" => self.battery_charge(),
            "spin-lat" => self.attitude().lat,
            "spin-lon" => self.attitude().lon,
            _ => return None,
        };
        Some(value as f32)
    }

    pub(crate) fn held(&self, name: &str) -> Option<f64> {
        self.held.get(name).map(|&value| value.into())
    }

    /// Puts the state back to what is held of it.
    pub(crate) fn obey_holds(&mut self) {
        if let Some(rpm) = self.held("spin") {
            self.body.rpm = rpm.clamp(0.0, FASTEST_RPM);
        }
        if let Some(charge) = self.held("battery-charge") {
            self.taken = (1.0 - charge) * self.model.spec.power.capacity();
        }
        let (lon, lat) = (self.held("spin-lon"), self.held("spin-lat"));
        if lon.or(lat).is_some() {
            let free = self.attitude();
            let axis = Vector::towards(lon.unwrap_or(free.lon), lat.unwrap_or(free.lat));
            self.body.axis = self.orbit().frame(self.utc).outward(axis);
        }
    }
}
