//! The sun and earth sensors of a spinning spacecraft: a reconstruction from the flight software.
//!
//! A counter makes 256 steps a turn, and is locked so that sun sensor 1 pulses at 0. Each of four
//! sensors notes the count of its pulse, and raises a flag until the guest clears it. Without the
//! sun the counter runs free, and it locks again at the first pulse, with no time to settle.

use super::stores_its_state;
use crate::wire::registers;
use crate::{
    At, Backplane, Device, DeviceSpec, InputRange, MachineOutline, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{Cycles, FRAMES_PER_SECOND};
use serde::{Deserialize, Serialize};

use std::sync::Arc;

/// The sensors, as they are selected. While the first has no pulse to show, it shows the counter.
const SUN_1: usize = 1;
const EARTH: u8 = 0b1100;
/// The two sun sensors' slits lean this far from the spin axis, in opposite senses. The figure
/// follows from the way in which AO-13's software works out the sun's angle.
const SLIT_DEGREES: f64 = 30.0;

/// Names, ranges and first values, in the order of `SpinSensors::settings`.
const INPUTS: [(&str, InputRange, f32); 7] = [
    ("spin", 0.0..=600.0, 0.0),
    ("sun-angle", -90.0..=90.0, 0.0),
    ("eclipse", 0.0..=1.0, 0.0),
    ("earth-bearing", -360.0..=360.0, 90.0),
    ("earth-upper-width", 0.0..=180.0, 17.0),
    ("earth-lower-width", 0.0..=180.0, 17.0),
    ("rotation", 0.0..=360.0, 0.0),
];
const ROTATION: usize = 6;
const TURN: f64 = (1u64 << 32) as f64;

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
    /// The counter's rate without the sun. If none is given, it keeps its lock.
    #[serde(default)]
    free_rpm: Option<f32>,
    /// The first of the two earth sensors is the lower one.
    #[serde(default)]
    lower_beam_first: bool,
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
        require!(
            self.free_rpm.is_none_or(|rpm| (0.0..=600.0).contains(&rpm)),
            "`free_rpm` must be 0 to 600"
        );
        Ok(())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        Box::new(SpinSensors {
            spec: Arc::new(self.clone()),
            half_a_tick: hertz / FRAMES_PER_SECOND / 2,
            settings: INPUTS.map(|input| input.2),
            pulse_counts: None,
            state: StoredSpinSensors::default(),
        })
    }
}

#[derive(Clone)]
struct SpinSensors {
    spec: Arc<SpinSensorsSpec>,
    half_a_tick: u64,
    settings: [f32; INPUTS.len()],
    /// For the trailing and the leading edge, once they are worked out from the settings.
    pulse_counts: Option<[[Option<u8>; 4]; 2]>,
    state: StoredSpinSensors,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredSpinSensors {
    /// The body's, from sun sensor 1. A turn is 2^32, so a count is the top byte.
    phase: u32,
    selected: usize,
    counts: [u8; 4],
    /// One bit a sensor.
    pulses: u8,
    /// The counter's own phase, while it is out of lock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    free_phase: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_tick: Option<u64>,
}

/// Degrees from the pulse of sun sensor 1 to the sun, which is half way to that of the other slit.
fn sun_offset(sun_angle: f64) -> f64 {
    let sine = libm::tan(sun_angle.to_radians()) * libm::tan(SLIT_DEGREES.to_radians());
    libm::asin(sine.clamp(-1.0, 1.0)).to_degrees()
}

/// The body's phase, in counts, at which each sensor pulses, if it does. The upper beam is first.
fn pulse_counts(settings: [f32; INPUTS.len()], leading_edge: bool) -> [Option<u8>; 4] {
    let [_, sun_angle, eclipse, bearing, upper, lower, _] = settings.map(f64::from);
    let count = |degrees: f64| (degrees / 360.0 * 256.0).round() as i64 as u8;
    let sun = sun_offset(sun_angle);
    let is_lit = eclipse < 0.5 && sun_angle.abs() <= 90.0 - SLIT_DEGREES;
    let edge = if leading_edge { -0.5 } else { 0.5 };
    let earth = |width: f64| (width > 0.0).then(|| count(sun + bearing + edge * width));
    [is_lit.then(|| count(2.0 * sun)), is_lit.then_some(0), earth(upper), earth(lower)]
}

fn phase_a_tick(rpm: f32) -> u32 {
    (f64::from(rpm) / 60.0 / FRAMES_PER_SECOND as f64 * TURN).round() as u32
}

impl SpinSensors {
    fn selected(&self) -> usize {
        self.state.selected & 3
    }

    fn has_pulse(&self) -> bool {
        self.state.pulses >> self.selected() & 1 == 1
    }

    fn pulse_counts(&mut self) -> [[Option<u8>; 4]; 2] {
        *self.pulse_counts.get_or_insert_with(|| {
            [false, true].map(|leading_edge| {
                let mut counts = pulse_counts(self.settings, leading_edge);
                if self.spec.lower_beam_first {
                    counts.swap(2, 3);
                }
                counts
            })
        })
    }

    /// Puts the body at `degrees` from the sun, as of the tick that is nearest to now.
    fn turn_to(&mut self, degrees: f32, now: Cycles) {
        let [spin, sun_angle, ..] = self.settings;
        let turns = (f64::from(degrees) + sun_offset(sun_angle.into())) / 360.0;
        let is_past =
            self.state.last_tick.is_some_and(|at| Cycles(at).until(now) < self.half_a_tick);
        let to_come = if is_past { 0 } else { phase_a_tick(spin) };
        self.state.phase = ((turns * TURN) as i64 as u32).wrapping_sub(to_come);
    }
}

impl Device for SpinSensors {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::flag(self.spec.pulse_flag), self.has_pulse());
        lines.drive(Pin::flag(self.spec.earth_flag), self.state.pulses & EARTH != 0);
    }

    fn input(&self, index: usize) -> f32 {
        self.settings[index]
    }

    fn set_input(&mut self, index: usize, value: f32, lines: &mut Backplane) {
        (self.settings[index], self.pulse_counts) = (value, None);
        if index == ROTATION {
            self.turn_to(value, lines.now);
        }
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        match self.selected() {
            SUN_1 if !self.has_pulse() => self.state.free_phase.unwrap_or(self.state.phase) >> 24,
            sensor => self.state.counts[sensor].into(),
        }
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        match Register::of(selection) {
            Register::Select => self.state.selected = (value >> self.spec.select_bit & 3) as usize,
            _ => self.state.pulses &= !(1 << self.selected()),
        }
        self.connect(lines);
    }

    fn tick(&mut self, lines: &mut Backplane) {
        if self.settings[0] == 0.0 {
            return;
        }
        let (step, [trailing, leading]) = (phase_a_tick(self.settings[0]), self.pulse_counts());
        let (spec, state) = (&self.spec, &mut self.state);
        let counter = state.free_phase.or(trailing[SUN_1].is_none().then_some(state.phase));
        state.free_phase =
            counter.zip(spec.free_rpm).map(|(phase, rpm)| phase.wrapping_add(phase_a_tick(rpm)));
        (state.phase, state.last_tick) = (state.phase.wrapping_add(step), Some(lines.now.0));

        let phase = state.phase;
        let is_just_past = |count: &u8| phase.wrapping_sub(u32::from(*count) << 24) < step;
        if !trailing.iter().chain(&leading).flatten().any(is_just_past) {
            return;
        }
        if trailing[SUN_1].as_ref().is_some_and(is_just_past) {
            state.free_phase = None;
        }
        let (output, bit) = &spec.leading_edge;
        let is_leading = lines.outputs.value(output).is_some_and(|value| value >> bit & 1 == 1);
        for (sensor, count) in if is_leading { leading } else { trailing }.into_iter().enumerate() {
            if let Some(count) = count.filter(is_just_past) {
                state.counts[sensor] = state.free_phase.map_or(count, |free| (free >> 24) as u8);
                state.pulses |= 1 << sensor;
            }
        }
        self.connect(lines);
    }

    stores_its_state!();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_slit_pulses_later_the_higher_the_sun_stands() {
        let second = |angle| pulse_counts([20.0, angle, 0.0, 90.0, 17.0, 17.0, 0.0], false)[0];
        let expected = [Some(0), Some(28), Some(228), Some(128), None];
        assert_eq!([0.0, 30.0, -30.0, 60.0, 61.0].map(second), expected);
    }

    #[test]
    fn in_an_eclipse_only_a_beam_that_meets_the_earth_pulses_at_the_chosen_edge() {
        let counts = |leading| pulse_counts([20.0, 0.0, 1.0, 90.0, 45.0, 0.0, 0.0], leading);
        assert_eq!([counts(true), counts(false)], [48, 80].map(|at| [None, None, Some(at), None]));
    }
}
