//! A mission under way: its files, its clock, and how far its steps have got. The operator takes the
//! steps, in `operator/mission.rs`.

mod cargo;
mod downloads;
mod stored;
mod takeoff;
mod values;

pub use cargo::{Cargo, Item};
pub use downloads::Downloads;
pub use stored::StoredAgenda;
pub use takeoff::{MissionFiles, Takeoff};

use crate::machine::Machine;
use ipsemu_description::mission::{Mission, Step};
use ipsemu_flight::Utc;
use ipsemu_radio::telemetry::Stamp;
use std::ops::Range;
use std::sync::Arc;

/// Enough for a command and its answer, even if that must wait for a block that has just begun.
const SECONDS_PER_SETTING: f64 = 45.0;
/// Time for a block of telemetry to come down after the last setting.
const SECONDS_TO_REPORT: f64 = 45.0;

#[derive(Clone)]
pub struct Agenda {
    pub mission: Arc<Mission>,
    pub(crate) cargo: Arc<Cargo>,
    /// When the flight begins.
    pub date: Utc,
    /// The UTC of the machine's second 0. The time stands still until the software is loaded.
    pub(crate) epoch: Option<f64>,
    pub(crate) has_begun: bool,
    /// The next of the mission's steps.
    pub(crate) next: usize,
    /// The steps that a reset has made necessary again. They go first.
    pub(crate) again: Range<usize>,
    /// In the machine's seconds: when the step in turn came up.
    pub(crate) waiting_since: Option<f64>,
    /// The station's count of resets, as far as they have been dealt with.
    pub(crate) resets: u32,
    /// The step whose telemetry the channels follow, and one more than the number of its pages
    /// that were due when they were last set.
    pub(crate) sensors: Option<(usize, usize)>,
    /// The last step that said something.
    pub(crate) said: Option<usize>,
}

impl Agenda {
    pub fn new(mission: Mission, cargo: Cargo, date: Utc) -> Self {
        Self {
            date,

            mission: Arc::new(mission),
            cargo: Arc::new(cargo),
            epoch: None,
            has_begun: false,
            next: 0,
            again: 0..0,
            waiting_since: None,
            resets: 0,
            sensors: None,
            said: None,
        }
    }

    /// The steps of `set`, which follow those of `ground` and `load`.
    pub(crate) fn settings(&self) -> Range<usize> {
        let first = self.mission.ground.len() + self.mission.load.len();
        first..first + self.mission.set.len()
    }

    /// The settings are made so long before the date, that the flight can begin on the second.
    pub(crate) fn countdown_start(&self) -> f64 {
        let commands = self.mission.set.iter().filter(|step| matches!(step, Step::Send(_))).count();
        self.date.seconds() - commands as f64 * SECONDS_PER_SETTING - SECONDS_TO_REPORT
    }

    /// The true time, in seconds since the start of AMSAT's day 0.
    pub fn utc(&self, machine: &Machine) -> f64 {
        self.epoch.map_or_else(|| self.countdown_start(), |epoch| epoch + machine.seconds())
    }

    pub fn stamp(&self, machine: &Machine) -> Stamp {
        Stamp((self.utc(machine) * 100.0).round() as u64)
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// The software is yet to be loaded or set, at the start or after a reset.
    pub fn is_preparing(&self) -> bool {
        !self.has_begun || !self.again.is_empty()
    }

    pub fn has_steps_left(&self) -> bool {
        self.next < self.mission.places.len()
    }

    pub(crate) fn step(&self, index: usize) -> Option<&Step> {
        self.mission.steps().nth(index)
    }

    /// What the mission has last had to say.
    pub fn remark(&self) -> Option<&str> {
        match self.step(self.said?)? {
            Step::Say(text) => Some(text),
            _ => None,
        }
    }

    /// The text that the step in turn waits for.
    pub fn awaited(&self) -> Option<&str> {
        match self.step(self.next)? {
            Step::Await(text) => Some(text),
            _ => None,
        }
    }
}
