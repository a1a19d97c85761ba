//! The sun and earth sensors of a spinning spacecraft: a reconstruction from the flight software.
//!
//! A counter makes 256 steps a turn, and is locked so that sun sensor 1 pulses at 0. Each of four
//! sensors notes the count of its pulse, and raises a flag until the guest clears it. The lock is
//! ideal: it never has to settle, and it holds in an eclipse.

use crate::wire::registers;
use crate::{
    At, Backplane, Device, DeviceSpec, InputRange, MachineOutline, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::FRAMES_PER_SECOND;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;

/// The sensors, as they are selected. While the first has no pulse to show, it shows the counter.
const SUN_1: usize = 1;
const EARTH: u8 = 0b1100;
/// The two sun sensors' slits lean this far from the spin axis, in opposite senses. The figure
/// follows from the way in which AO-13's software works out the sun's angle.
const SLIT_DEGREES: f64 = 30.0;

/// Names, ranges and first values, in the order of `SpinSensors::settings`.
const INPUTS: [(&str, InputRange, f32); 6] = [
    ("spin", 0.0..=600.0, 0.0),
    ("sun-angle", -90.0..=90.0, 0.0),
    ("eclipse", 0.0..=1.0, 0.0),
    ("earth-bearing", -360.0..=360.0, 90.0),
    ("earth-upper-width", 0.0..=180.0, 17.0),
    ("earth-lower-width", 0.0..=180.0, 17.0),
];

registers! {
    Select = "sensor-select",
    Count = "sensor-count",
    Clear = "sensor-clear",
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpinSensorsSpec {
    select: At,
    /// The lower of the two bits that select.
    select_bit: u8,
    count: At,
    clear: At,
    pulse_flag: u8,
    earth_flag: u8,
    /// The output, and the bit of it, that makes the earth sensors take the leading edge.
    leading_edge: (String, u8),
}

impl DeviceSpec for SpinSensorsSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::SpinSensors)
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Select, self.select),
            Wire::input(Register::Count, self.count),
            Wire::output(Register::Clear, self.clear),
        ]
    }

    fn flags(&self) -> Vec<u8> {
        vec![self.pulse_flag, self.earth_flag]
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        INPUTS.map(|(name, range, _)| (name.to_owned(), range)).into()
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        let (output, bit) = &self.leading_edge;
        require!(machine.has(Role::Timer), "the sensors take their beat from a Timer");
        require!(self.select_bit <= 6, "`select_bit` must be 0 to 6");
        require!(machine.outputs.contains(output), "no latch is named {output:?}");
        require!(*bit < 16, "a latch has the bits 0 to 15");
        Ok(())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        let (spec, settings) = (Arc::new(self.clone()), INPUTS.map(|input| input.2));
        Box::new(SpinSensors { spec, settings, phase: 0, selected: 0, counts: [0; 4], pulses: 0 })
    }
}

#[derive(Clone)]
struct SpinSensors {
    spec: Arc<SpinSensorsSpec>,
    settings: [f32; INPUTS.len()],
    /// A turn is 2^32, so the counter is the top byte.
    phase: u32,
    selected: usize,
    counts: [u8; 4],
    /// One bit a sensor.
    pulses: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredSpinSensors {
    phase: u32,
    selected: usize,
    counts: [u8; 4],
    pulses: u8,
}

/// The count at which each sensor pulses, if it does.
fn pulse_counts(settings: [f32; INPUTS.len()], leading_edge: bool) -> [Option<u8>; 4] {
    let [_, sun_angle, eclipse, bearing, upper, lower] = settings.map(f64::from);
    let count = |degrees: f64| (degrees / 360.0 * 256.0).round() as i64 as u8;
    // The sun is half way between the pulses of the two slits.
    let sine = sun_angle.to_radians().tan() * SLIT_DEGREES.to_radians().tan();
    let sun = sine.clamp(-1.0, 1.0).asin().to_degrees();
    let is_lit = eclipse < 0.5 && sun_angle.abs() <= 90.0 - SLIT_DEGREES;
    let edge = if leading_edge { -0.5 } else { 0.5 };
    let earth = |width: f64| (width > 0.0).then(|| count(sun + bearing + edge * width));
    [is_lit.then(|| count(2.0 * sun)), is_lit.then_some(0), earth(upper), earth(lower)]
}

impl SpinSensors {
    fn has_pulse(&self) -> bool {
        self.pulses >> self.selected & 1 == 1
    }
}

impl Device for SpinSensors {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::flag(self.spec.pulse_flag), self.has_pulse());
        lines.drive(Pin::flag(self.spec.earth_flag), self.pulses & EARTH != 0);
    }

    fn input(&self, index: usize) -> f32 {
        self.settings[index]
    }

    fn set_input(&mut self, index: usize, value: f32, _: &mut Backplane) {
        self.settings[index] = value;
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        match self.selected {
            SUN_1 if !self.has_pulse() => self.phase >> 24,
            sensor => self.counts[sensor].into(),
        }
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        match Register::of(selection) {
            Register::Select => self.selected = (value >> self.spec.select_bit & 3) as usize,
            _ => self.pulses &= !(1 << self.selected),
        }
        self.connect(lines);
    }

    fn tick(&mut self, lines: &mut Backplane) {
        let turns = f64::from(self.settings[0]) / 60.0 / FRAMES_PER_SECOND as f64;
        let step = (turns * (1u64 << 32) as f64).round() as u32;
        if step == 0 {
            return;
        }
        let (output, bit) = &self.spec.leading_edge;
        let leading_edge = lines.outputs.value(output).is_some_and(|value| value >> bit & 1 == 1);
        self.phase = self.phase.wrapping_add(step);
        let is_just_past = |count: &u8| self.phase.wrapping_sub(u32::from(*count) << 24) < step;
        for (sensor, count) in pulse_counts(self.settings, leading_edge).into_iter().enumerate() {
            if let Some(count) = count.filter(is_just_past) {
                self.counts[sensor] = count;
                self.pulses |= 1 << sensor;
            }
        }
        self.connect(lines);
    }

    fn save(&self) -> Value {
        let Self { phase, selected, counts, pulses, .. } = *self;
        json!(StoredSpinSensors { phase, selected, counts, pulses })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredSpinSensors { phase, selected, counts, pulses } = serde_json::from_value(state)?;
        (self.phase, self.selected, self.counts, self.pulses) =
            (phase, selected & 3, counts, pulses);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_slit_pulses_later_the_higher_the_sun_stands() {
        let second = |angle| pulse_counts([20.0, angle, 0.0, 90.0, 17.0, 17.0], false)[0];
        let expected = [Some(0), Some(28), Some(228), Some(128), None];
        assert_eq!([0.0, 30.0, -30.0, 60.0, 61.0].map(second), expected);
    }

    #[test]
    fn in_an_eclipse_only_a_beam_that_meets_the_earth_pulses_at_the_chosen_edge() {
        let counts = |leading| pulse_counts([20.0, 0.0, 1.0, 90.0, 45.0, 0.0], leading);
        assert_eq!([counts(true), counts(false)], [48, 80].map(|at| [None, None, Some(at), None]));
    }
}
