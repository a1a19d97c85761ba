//! Inputs that step or ramp, and what the operator does at stated times.

use serde::Deserialize;

/// The moment from which a scenario's times count.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
pub enum Epoch {
    /// When the machine has booted and taken all its input.
    #[default]
    AfterInput,
    PowerOn,
    /// The midnight of the guest's clock, as it stands once all input is taken.
    Uhr,
}

/// An input reaches `value` at the frame `until`, in a straight line from the frame `at`.
#[derive(Debug, Clone)]
pub struct Change {
    pub at: u64,
    pub until: u64,
    /// `None` leaves it to the model of the spacecraft again.
    pub value: Option<f32>,
    /// The file and line, for messages.
    pub place: String,
}

/// One input's changes. They are in order, and do not overlap.
#[derive(Debug, Clone)]
pub struct Track {
    pub input: String,
    pub changes: Vec<Change>,
}

impl Track {
    /// `None` before the first change, and after a release. `left` is what an earlier round has left,
    /// and `origin` gives the value from which a first ramp starts.
    fn value(&self, frame: u64, left: Option<f32>, origin: impl FnOnce() -> f32) -> Option<f32> {
        let begun = &self.changes[..self.changes.partition_point(|change| change.at <= frame)];
        let Some((latest, earlier)) = begun.split_last() else { return left };
        if frame >= latest.until {
            return latest.value;
        }
        let before = earlier.last().map_or(left, |change| change.value).unwrap_or_else(origin);
        let share = frame.saturating_sub(latest.at) as f32 / (latest.until - latest.at) as f32;
        Some(before + (latest.value? - before) * share)
    }
}

#[derive(Debug, Clone)]
pub enum Action {
    Command { text: String, place: String },
    Reset { place: String },
}

#[derive(Debug, Clone)]
pub struct Scenario {
    /// The file's name and text, which a snapshot keeps.
    pub origin: String,
    pub text: String,
    pub epoch: Epoch,
    pub seed: u64,
    /// The timeline starts again after so many frames.
    pub period: Option<std::num::NonZeroU64>,
    pub tracks: Vec<Track>,
    /// In the order of their frames.
    pub actions: Vec<(u64, Action)>,
}

impl Scenario {
    /// The value of each input that has one by `frame`. Where an input begins with a ramp, `origin`
    /// is asked for the value to start from.
    pub fn values(&self, frame: u64, mut origin: impl FnMut(&str) -> f32) -> Vec<(&str, f32)> {
        let within = self.period.map_or(frame, |period| frame % period);
        let values = self.tracks.iter().filter_map(|track| {
            // A later round begins with what the one before has left.
            let left = track.changes.last().and_then(|last| last.value).filter(|_| within < frame);
            Some((track.input.as_str(), track.value(within, left, || origin(&track.input))?))
        });
        values.collect()
    }

    /// The inputs that stand released at `frame`.
    pub fn releases(&self, frame: u64) -> impl Iterator<Item = &str> {
        let within = self.period.map_or(frame, |period| frame % period);
        let is_released = move |track: &&Track| {
            let due = &track.changes[..track.changes.partition_point(|change| change.at <= within)];
            due.last().is_some_and(|change| change.value.is_none())
        };
        self.tracks.iter().filter(is_released).map(|track| track.input.as_str())
    }

    /// The actions of `frame`, and if it `is_first` those that were due before.
    pub fn actions(&self, frame: u64, is_first: bool) -> &[(u64, Action)] {
        let frame = self.period.map_or(frame, |period| frame % period);
        let due = &self.actions[..self.actions.partition_point(|action| action.0 <= frame)];
        &due[due.partition_point(|action| !is_first && action.0 < frame)..]
    }

    /// The frame of the last thing that happens in one round.
    pub fn end(&self) -> u64 {
        let changes = self.tracks.iter().filter_map(|track| Some(track.changes.last()?.until));
        changes.chain(self.actions.last().map(|action| action.0)).max().unwrap_or(0)
    }
}
