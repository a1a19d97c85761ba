//! Decoded telemetry and the machine's outputs, as the command station shows them.

use crate::telemetry_text::describe::Described;
use ipsemu_base::signal::Emission;
use ipsemu_radio::telemetry::{Calibration, Content, Readings};
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::Station;

/// The readings of the last block that has any.
pub struct Readout<'a> {
    block: u64,
    readings: Readings,
    calibration: &'a Calibration,
}

impl<'a> Readout<'a> {
    /// Of the blocks heard up to `index`.
    pub fn latest(station: &Station, index: usize, calibration: &'a Calibration) -> Option<Self> {
        station.heard().iter().take(index + 1).rev().find_map(|heard| {
            let readings =
                Content::received(&heard.block).readings().filter(|it| it.is_present())?.clone();
            Some(Self { block: heard.number, readings, calibration })
        })
    }

    pub fn described(&self) -> Described<'_> {
        Described::new(&self.readings, self.calibration)
    }

    /// With the first alarm, if there is one.
    pub fn title(&self) -> String {
        let described = self.described();
        let remark = match described.alarms().first() {
            _ if !described.is_calibrated() => ", not calibrated".to_owned(),
            Some(alarm) => format!(", {alarm}"),
            None => String::new(),
        };
        let time =
            self.readings.page.stamp.map_or(String::new(), |at| format!(" at {}", at.time()));
        format!("Block {}{time}{remark}", self.block)
    }

    pub fn summary(&self) -> Vec<String> {
        self.described().summary()
    }

    pub fn channels(&self) -> Vec<String> {
        self.described().channels()
    }

    /// Each state's words below its topic.
    pub fn states(&self) -> Vec<String> {
        let entries = |(topic, words): (&str, Vec<String>)| {
            let heading = format!("{topic}:{}", if words.is_empty() { " none" } else { "" });
            [heading].into_iter().chain(words.into_iter().map(|words| format!("  {words}")))
        };
        self.described().states().into_iter().flat_map(entries).collect()
    }
}

/// Each output's name, and its value once the guest has written one.
pub fn outputs(machine: &Machine) -> impl Iterator<Item = (&str, Option<String>)> {
    let values = machine.outputs().values.iter();
    let values = values.map(|value| value.map(|value| format!("#{value:02X}")));
    machine.outputs().names.iter().map(String::as_str).zip(values)
}

pub fn downlink_state(station: &Station, machine: &Machine) -> String {
    let on_air = match Station::emission(machine) {
        Emission::Data if station.incoming().is_some() => return "receiving a block".to_owned(),
        Emission::Data => return "idle".to_owned(),
        Emission::Carrier { .. } => "carrier",
        Emission::Off => "silent",
    };
    let cable = if station.can_hear(machine) { " blocks by umbilical" } else { "" };
    format!("beacon: {on_air:8}{cable}")
}
