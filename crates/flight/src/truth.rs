//! The true state of a flight, for people to look at. The computer sees none of it.

use crate::body::Attitude;
use crate::flight::Flight;
use crate::sky::{EARTH_RADIUS_KM, Sun};
use crate::utc::Utc;
use crate::vector::Vector;
use std::f64::consts::TAU;

/// An eclipse that is shorter than this may be overlooked.
const SEARCH_SECONDS: f64 = 30.0;
const ORBITS_SEARCHED: f64 = 2.0;

/// Vectors are in the orbit's frame: x points to the perigee, and the spacecraft goes from x to y.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Truth {
    pub utc: Utc,
    pub orbit: u16,
    /// 256ths of the orbit since perigee.
    pub z: u8,
    pub height_km: f64,
    pub eclipse: bool,
    pub attitude: Attitude,
    /// Degrees from the body's equator. Above 0 the sun lights the motor's end.
    pub sun_angle: f64,
    pub battery_volts: f64,
    /// Into the battery.
    pub battery_amps: f64,
    /// From 0 to 1.
    pub battery_charge: f64,
    pub array_amps: f64,
    pub magnets_are_on: bool,
    /// From the earth's centre, in km.
    pub position: Vector,
    /// A unit vector.
    pub sun: Vector,
}

/// The orbit's number, and the 256ths of it that have passed.
pub(crate) fn number_and_z(turns: f64) -> (u16, f64) {
    (turns.floor() as i64 as u16, turns.rem_euclid(1.0) * 256.0)
}

impl Flight {
    /// `output` reads the computer's outputs.
    pub fn truth(&self, output: impl Fn(&str) -> Option<u32>) -> Truth {
        let (scene, switches) = (self.scene(), self.switches(output));
        let (power, frame) = (self.power(&scene, &switches), self.orbit().frame(self.utc));
        let (orbit, z) = number_and_z(self.orbit().turns(self.utc));
        Truth {
            utc: self.utc,
            orbit,
            z: z as u8,
            height_km: scene.position.length() - EARTH_RADIUS_KM,
            eclipse: scene.is_dark,
            attitude: self.attitude(),
            sun_angle: scene.sun_angle,
            battery_volts: power.battery_volts,
            battery_amps: power.battery_amps,
            battery_charge: self.battery_charge(),
            array_amps: power.array_amps,
            magnets_are_on: switches.magnets_are_on,
            position: frame.inward(scene.position),
            sun: frame.inward(scene.sun.direction),
        }
    }

    pub fn attitude(&self) -> Attitude {
        let axis = self.orbit().frame(self.utc).inward(self.body.axis);
        Attitude { lon: axis.lon(), lat: axis.lat(), rpm: self.body.rpm }
    }

    pub(crate) fn battery_charge(&self) -> f64 {
        1.0 - self.taken / self.model.spec.power.capacity()
    }

    /// Points round the orbit from its perigee, in km in its frame, each with whether it is in shadow.
    pub fn outline(&self, points: usize) -> Vec<(Vector, bool)> {
        let (orbit, sun) = (self.orbit(), Sun::at(self.utc));
        let frame = orbit.frame(self.utc);
        let places = (0..points).map(|point| orbit.place_at(TAU * point as f64 / points as f64));
        places.map(|place| (place, sun.is_hidden_from(frame.outward(place)))).collect()
    }

    pub fn orbit_seconds(&self) -> f64 {
        self.orbit().seconds()
    }

    pub fn seconds_to_perigee(&self) -> f64 {
        (1.0 - self.orbit().turns(self.utc).rem_euclid(1.0)) * self.orbit_seconds()
    }

    /// Until the next one begins, if that is within two orbits. The search takes a millisecond or two.
    pub fn seconds_to_eclipse(&self) -> Option<f64> {
        self.seconds_to_edge(true)
    }

    /// The same for the end of this eclipse, or of the next.
    pub fn seconds_to_sunrise(&self) -> Option<f64> {
        self.seconds_to_edge(false)
    }

    fn seconds_to_edge(&self, into_shadow: bool) -> Option<f64> {
        let is_beyond = |seconds| {
            let (orbit, utc) = (self.orbit(), self.utc.after(seconds));
            Sun::at(utc).is_hidden_from(orbit.frame(utc).outward(orbit.place(utc))) == into_shadow
        };
        let steps = (ORBITS_SEARCHED * self.orbit_seconds() / SEARCH_SECONDS) as u32;
        let moments = (0..=steps).map(|step| f64::from(step) * SEARCH_SECONDS);
        let found = moments.skip_while(|&at| is_beyond(at)).find(|&at| is_beyond(at))?;
        let seconds = (1..=SEARCH_SECONDS as u32).map(|s| found - SEARCH_SECONDS + f64::from(s));
        seconds.into_iter().find(|&at| is_beyond(at))
    }
}
