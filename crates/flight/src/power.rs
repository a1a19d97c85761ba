//! The solar array, the regulator, the battery and the loads.

use crate::curve::Curve;
use crate::model::check_figures;
use crate::utc::Utc;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;

const LOW_POWER: u32 = 0x40;
const PASSBAND_OFF: u32 = 0x80;
const MODE_L: u32 = 0x08;
const SECOND_REGULATOR: u32 = 0x01;

/// What the computer has switched, as the values of its outputs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Switches {
    transponder: u32,
    antennas: u32,
    relays: u32,
    array_set_point: Option<u32>,
    battery_set_point: Option<u32>,
    pub magnets_are_on: bool,
}

impl Switches {
    pub fn read(output: impl Fn(&str) -> Option<u32>, magnets_are_on: bool) -> Self {
        Self {
            transponder: output("transponder").unwrap_or(PASSBAND_OFF),
            antennas: output("antennas").unwrap_or(0),
            relays: output("power-relays").unwrap_or(0),
            array_set_point: output("array-set-point"),
            battery_set_point: output("battery-set-point"),
            magnets_are_on,
        }
    }

    pub fn passband_is_on(&self) -> bool {
        self.transponder & PASSBAND_OFF == 0
    }

    pub fn is_mode_l(&self) -> bool {
        self.antennas & MODE_L != 0
    }

    pub fn uses_second_regulator(&self) -> bool {
        self.relays & SECOND_REGULATOR != 0
    }
}

/// A voltage that the computer chooses with a latch.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct SetPoint {
    volts: Curve,
    /// The count until the computer has given one.
    at_first: u32,
}

impl SetPoint {
    fn volts(&self, count: Option<u32>) -> f64 {
        self.volts.at(count.unwrap_or(self.at_first).into())
    }
}

/// In amperes.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Loads {
    always: f64,
    magnets: f64,
    passband_off: f64,
    mode_b: f64,
    mode_b_low_power: f64,
    mode_l: f64,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PowerSpec {
    /// Square to the sun at its mean distance, by the number of the day.
    array_amps: Curve,
    array_idle_volts: f64,
    array_set_point: SetPoint,
    battery_set_point: SetPoint,
    efficiency: f64,
    loads: Loads,
    /// By the ampere-hours taken, while it gives `battery_curve_amps`. It ends where it is empty.
    battery_volts: Curve,
    battery_curve_amps: f64,
    battery_ohms: f64,
}

/// The voltages and currents at one moment.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Power {
    pub array_volts: f64,
    pub array_amps: f64,
    pub regulator_amps: f64,
    pub battery_volts: f64,
    /// Into it.
    pub battery_amps: f64,
    pub transponder_amps: f64,
    pub magnet_amps: f64,
}

impl PowerSpec {
    pub fn check(&self) -> CheckResult {
        let Loads { always, magnets, passband_off, mode_b, mode_b_low_power, mode_l } = self.loads;
        check_figures("loads", &[always, magnets, passband_off, mode_b, mode_b_low_power, mode_l])?;
        check_figures(
            "power",
            &[self.array_idle_volts, self.battery_curve_amps, self.battery_ohms],
        )?;
        require!(self.capacity() > 0.0, "`battery_volts` must end at the battery's capacity");
        require!(self.battery_ohms >= 0.001, "`battery_ohms` must be at least 0.001");
        require!((0.01..=1.0).contains(&self.efficiency), "`efficiency` must be 0.01 to 1");
        Ok(())
    }

    /// In ampere-hours.
    pub fn capacity(&self) -> f64 {
        self.battery_volts.last_x()
    }

    fn transponder_amps(&self, switches: &Switches) -> f64 {
        match switches {
            _ if !switches.passband_is_on() => self.loads.passband_off,
            _ if switches.is_mode_l() => self.loads.mode_l,
            _ if switches.transponder & LOW_POWER != 0 => self.loads.mode_b_low_power,
            _ => self.loads.mode_b,
        }
    }

    /// `light` is 1 square to the sun at its mean distance. `taken` is the battery's deficit in Ah.
    pub fn flow(
        &self,
        utc: Utc,
        light: f64,
        taken: f64,
        extra_amps: f64,
        switches: &Switches,
    ) -> Power {
        let transponder_amps = self.transponder_amps(switches);
        let magnet_amps = if switches.magnets_are_on { self.loads.magnets } else { 0.0 };
        let load = self.loads.always + transponder_amps + magnet_amps + extra_amps;
        let held_volts = self.array_set_point.volts(switches.array_set_point);
        let offered_watts = self.array_amps.at(utc.days()) * light * held_volts * self.efficiency;

        // The battery takes what the load leaves: volts x (load + (volts - resting) / ohms) = watts.
        let ohms = self.battery_ohms;
        let resting = self.battery_volts.at(taken) + self.battery_curve_amps * ohms;
        let in_the_dark = (resting - load * ohms).max(0.0);
        let unlimited =
            (in_the_dark + (in_the_dark * in_the_dark + 4.0 * ohms * offered_watts).sqrt()) / 2.0;
        let limit = self.battery_set_point.volts(switches.battery_set_point).max(in_the_dark);
        let battery_volts = unlimited.min(limit);
        let battery_amps = (battery_volts - resting) / ohms;
        let regulator_amps = (load + battery_amps).max(0.0);

        // An array whose power is not all used rises towards its idle voltage.
        let watts = regulator_amps * battery_volts;
        let used = if offered_watts > 0.0 { (watts / offered_watts).min(1.0) } else { 1.0 };
        let array_volts = match offered_watts > 0.0 {
            true => held_volts + (self.array_idle_volts - held_volts) * (1.0 - used).sqrt(),
            // In the dark the regulator's input follows the battery.
            false => battery_volts,
        };
        Power {
            array_volts,
            array_amps: watts / self.efficiency / array_volts.max(1.0),
            regulator_amps,
            battery_volts,
            battery_amps,
            transponder_amps,
            magnet_amps,
        }
    }
}
