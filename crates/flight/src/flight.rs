//! A spacecraft in time. The magnets are followed every frame, and all else once a second.

use crate::body::{Attitude, Body, FASTEST_RPM};
use crate::model::Model;
use crate::orbit::Orbit;
use crate::power::{Power, Switches};
use crate::sky::Sun;
use crate::utc::{SECONDS_PER_DAY, Utc};
use crate::vector::{Vector, sin_cos};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::time::FRAMES_PER_SECOND;
use std::collections::BTreeMap;
use std::sync::Arc;

const FRAME_SECONDS: f64 = 1.0 / FRAMES_PER_SECOND as f64;
/// Where no attitude is given, the sun stands no further than this from the body's equator.
const KIND_SUN_ANGLE: f64 = 15.0;
const USUAL_RPM: f64 = 32.0;

#[derive(Debug, Clone)]
pub struct Flight {
    pub(crate) model: Arc<Model>,
    /// Into the model's `orbits`. A flight keeps its elements, so that it never jumps.
    pub(crate) orbit: usize,
    pub(crate) utc: Utc,
    pub(crate) has_begun: bool,
    /// Since the last step.
    pub(crate) frames: u64,
    pub(crate) body: Body,
    /// The magnet's direction in the body's frame, summed over the seconds since the last step.
    pub(crate) impulse: Vector,
    /// Ampere-hours that the battery lacks.
    pub(crate) taken: f64,
    pub(crate) held: BTreeMap<String, f32>,
}

/// What surrounds the spacecraft at one moment, in the equator's frame.
pub(crate) struct Scene {
    pub position: Vector,
    pub sun: Sun,
    pub is_dark: bool,
    pub sun_angle: f64,
}

impl Flight {
    /// Until it [begins](Self::begin) its date stands still, while its sensors already work.
    /// With no `attitude`, the antennas face the earth from apogee as nearly as the sun allows.
    pub fn new(model: Model, utc: Utc, attitude: Option<Attitude>) -> Result<Self> {
        let orbit = model.nearest_orbit(utc);
        let frame = model.spec.orbits[orbit].frame(utc);
        let attitude =
            attitude.unwrap_or_else(|| kind_attitude(frame.inward(Sun::at(utc).direction)));
        attitude.check().map_err(|cause| ErrorKind::Usage.because(cause))?;
        Ok(Self {
            model: model.into(),
            orbit,
            utc,
            has_begun: false,
            frames: 0,
            body: Body { axis: frame.outward(attitude.axis()), rpm: attitude.rpm, rotation: 0.0 },
            impulse: Vector::default(),
            taken: 0.0,
            held: BTreeMap::new(),
        })
    }

    pub fn begin(&mut self) {
        if !self.has_begun {
            (self.has_begun, self.frames, self.impulse) = (true, 0, Vector::default());
        }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub fn utc(&self) -> Utc {
        self.utc
    }

    pub(crate) fn orbit(&self) -> &Orbit {
        &self.model.spec.orbits[self.orbit]
    }

    /// Whether the frame that is about to run needs [`Self::show`] first.
    pub fn has_news(&self) -> bool {
        self.frames == 0
    }

    /// Gives `set` each of the computer's inputs that is not held. `output` reads its outputs.
    pub fn show(&self, output: impl Fn(&str) -> Option<u32>, mut set: impl FnMut(&str, f32)) {
        let (scene, switches) = (self.scene(), self.switches(output));
        self.sense(&scene, &self.power(&scene, &switches), &switches, |name, value| {
            if value.is_finite() && !self.held.contains_key(name) {
                set(name, value as f32);
            }
        });
    }

    /// A frame has run, and has left the computer's outputs so.
    pub fn pass_frame(&mut self, output: impl Fn(&str) -> Option<u32>) {
        if let Some(direction) = self.magnet_direction(&output) {
            let (y, x) = sin_cos(self.body.rotation + direction);
            self.impulse = self.impulse + Vector::new(x, y, 0.0) * FRAME_SECONDS;
        }
        self.body.spin_for(FRAME_SECONDS);
        if self.has_begun {
            self.utc.0 = self.utc.0.saturating_add(100 / FRAMES_PER_SECOND);
        }
        self.frames += 1;
        if self.frames >= FRAMES_PER_SECOND {
            if self.has_begun {
                self.step(1.0, &self.switches(output));
            }
            (self.frames, self.impulse) = (0, Vector::default());
            self.body.rotation = self.body.rotation.rem_euclid(360.0);
        }
    }

    fn magnet_direction(&self, output: impl Fn(&str) -> Option<u32>) -> Option<f64> {
        self.model.spec.body.direction(output("magnets")?)
    }

    pub(crate) fn switches(&self, output: impl Fn(&str) -> Option<u32>) -> Switches {
        Switches::read(&output, self.magnet_direction(&output).is_some())
    }

    pub(crate) fn scene(&self) -> Scene {
        let (orbit, sun) = (self.orbit(), Sun::at(self.utc));
        let position = orbit.frame(self.utc).outward(orbit.place(self.utc));
        let sun_angle = || 90.0 - self.body.axis.degrees_to(sun.direction);
        Scene {
            position,
            sun,
            is_dark: self.held("eclipse").map_or(sun.is_hidden_from(position), |held| held >= 0.5),
            sun_angle: self.held("sun-angle").unwrap_or_else(sun_angle),
        }
    }

    pub(crate) fn power(&self, scene: &Scene, switches: &Switches) -> Power {
        let facing = if scene.is_dark { 0.0 } else { sin_cos(scene.sun_angle).1 };
        let light = scene.sun.brightness * facing * self.held("array-output").unwrap_or(1.0);
        let extra_amps = self.held("extra-load").unwrap_or(0.0);
        self.model.spec.power.flow(self.utc, light, self.taken, extra_amps, switches)
    }

    /// Works out what the `seconds` up to now have done to the battery and the spin.
    pub(crate) fn step(&mut self, seconds: f64, switches: &Switches) {
        let (scene, spec) = (self.scene(), &self.model.spec);
        let charged = self.power(&scene, switches).battery_amps * seconds / 3600.0;
        self.taken = (self.taken - charged).clamp(0.0, spec.power.capacity());

        let strength = spec.body.magnet * self.held("magnet-strength").unwrap_or(1.0);
        let switched = self.body.frame(scene.sun.direction).outward(self.impulse) * strength;
        let fixed = self.body.axis * (spec.body.fixed_magnet * seconds);
        self.body.turn(switched + fixed, spec.field.tesla(self.utc, scene.position));
        let drift = spec.body.spin_drift.at(scene.sun_angle) * seconds / SECONDS_PER_DAY;
        self.body.rpm = (self.body.rpm + drift).clamp(0.0, FASTEST_RPM);
        self.obey_holds();
    }
}

/// `sun` is in the orbit's frame.
fn kind_attitude(sun: Vector) -> Attitude {
    let ideal = Vector::towards(180.0, 0.0);
    let sun_angle = (90.0 - ideal.degrees_to(sun)).clamp(-KIND_SUN_ANGLE, KIND_SUN_ANGLE);
    let (along, across) = sin_cos(sun_angle);
    let axis = sun * along + sun.cross(ideal).cross(sun).unit() * across;
    Attitude { lon: libm::round(axis.lon()), lat: libm::round(axis.lat()), rpm: USUAL_RPM }
}
