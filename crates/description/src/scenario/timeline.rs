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
    pub value: f32,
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
    /// `None` before the first change. `origin` gives the value that the input had before that.
    fn value(&self, frame: u64, origin: impl FnOnce() -> f32) -> Option<f32> {
        let begun = &self.changes[..self.changes.partition_point(|change| change.at <= frame)];
        let (latest, earlier) = begun.split_last()?;
        if frame >= latest.until {
            return Some(latest.value);
        }
        let before = earlier.last().map_or_else(origin, |change| change.value);
        let share = frame.saturating_sub(latest.at) as f32 / (latest.until - latest.at) as f32;
        Some(before + (latest.value - before) * share)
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
            let left = track.changes.last().map(|last| last.value).filter(|_| within < frame);
            let value = track.value(within, || left.unwrap_or_else(|| origin(&track.input)));
            Some((track.input.as_str(), value.or(left)?))
        });
        values.collect()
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
