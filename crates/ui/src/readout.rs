//! Decoded telemetry and the machine's outputs, as the command station shows them.

use ipsemu_base::signal::Emission;
use ipsemu_radio::telemetry::{CHANNELS, Calibration, Gauge, Log, Readings};
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::Station;

/// The readings of the last Q or Y block.
pub struct Readout<'a> {
    block: u64,
    readings: Readings,
    calibration: &'a Calibration,
}

impl<'a> Readout<'a> {
    /// Of the blocks heard up to `index`.
    pub fn latest(station: &Station, index: usize, calibration: &'a Calibration) -> Option<Self> {
        station.heard().iter().take(index + 1).rev().find_map(|heard| {
            let readings = Log::received(&heard.block).readings()?.clone();
            Some(Self { block: heard.number, readings, calibration })
        })
    }

    fn gauges(&self, cells: &[u8]) -> Vec<Gauge> {
        self.calibration.gauges(cells, self.calibration.serves(&self.readings))
    }

    fn value(&self, gauge: &Gauge) -> Option<String> {
        Some(gauge.printed(self.readings.page.cell(gauge.cell)?))
    }

    pub fn title(&self) -> String {
        let remark = if self.calibration.serves(&self.readings) { "" } else { ", not calibrated" };
        format!("Block {} at {}{remark}", self.block, self.readings.page.stamp.time())
    }

    pub fn summary(&self) -> Vec<String> {
        let entry = |gauge: &Gauge| {
            let name = if gauge.name.is_empty() { gauge.title() } else { gauge.name.clone() };
            Some(format!("{name} {} {}", self.value(gauge)?, gauge.unit()))
        };
        self.gauges(&self.calibration.summary()).iter().filter_map(entry).collect()
    }

    pub fn channels(&self) -> Vec<String> {
        let entry = |gauge: &Gauge| {
            Some(format!("{:15.15} {:>7} {}", gauge.title(), self.value(gauge)?, gauge.unit()))
        };
        self.gauges(&Vec::from_iter(0..CHANNELS as u8)).iter().filter_map(entry).collect()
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
