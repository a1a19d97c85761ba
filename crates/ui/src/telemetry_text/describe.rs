//! One block of readings in words and values, for any spacecraft.

use super::Scale;
use ipsemu_radio::telemetry::{Calibration, Gauge, Readings};

/// A block as people read it.
pub struct Described<'a> {
    readings: &'a Readings,
    scale: Scale<'a>,
}

impl<'a> Described<'a> {
    /// `preferred` goes before the calibrations that are built in.
    pub fn new(readings: &'a Readings, preferred: &'a Calibration) -> Self {
        Self { readings, scale: Scale::of(readings, preferred) }
    }

    pub fn is_calibrated(&self) -> bool {
        self.scale.has_units
    }

    /// Each topic with the words that hold, such as `Alarms` with `battery low`.
    pub fn states(&self) -> Vec<(&'a str, Vec<String>)> {
        match self.scale.has_units {
            true => self.scale.calibration.states(self.readings),
            false => Vec::new(),
        }
    }

    /// The words of the topic `Alarms`.
    pub fn alarms(&self) -> Vec<String> {
        let mut topics = self.states().into_iter();
        topics.find(|topic| topic.0 == "Alarms").map_or(Vec::new(), |topic| topic.1)
    }

    /// A line for each topic, such as `Transponder: passband off, mode B`.
    pub fn state_lines(&self) -> Vec<String> {
        self.states().iter().map(|(topic, words)| state_line(topic, words)).collect()
    }

    /// The main channels, such as `U-battery 13.65 V`.
    pub fn summary(&self) -> Vec<String> {
        let entry = |gauge: &Gauge| {
            let name = if gauge.name.is_empty() { gauge.title() } else { gauge.name.clone() };
            let (value, unit) = gauge.reading(&self.readings.page)?;
            Some(format!("{name} {value} {unit}").trim_end().to_owned())
        };
        self.scale.gauges(self.scale.calibration.summary()).iter().filter_map(entry).collect()
    }

    /// Every channel, in columns that line up and fit into 31 characters.
    pub fn channels(&self) -> Vec<String> {
        let entry = |gauge: &Gauge| {
            let (value, unit) = gauge.reading(&self.readings.page)?;
            Some(format!("{:15.15} {value:>7} {unit}", gauge.title()).trim_end().to_owned())
        };
        let channels = self.readings.page.layout.channels.clone();
        self.scale.gauges(channels).iter().filter_map(entry).collect()
    }

    /// The states, the spacecraft's message and the main channels.
    pub fn lines(&self) -> Vec<String> {
        [self.state_lines(), self.readings.message.clone(), self.summary()].concat()
    }
}

pub(super) fn state_line(topic: &str, words: &[String]) -> String {
    format!("{topic}: {}", if words.is_empty() { "none".to_owned() } else { words.join(", ") })
}
