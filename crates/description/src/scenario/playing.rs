//! The position in a scenario or a replay.

use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone)]
pub struct Playing<T> {
    pub piece: Arc<T>,
    /// It has given the machine its first values.
    pub has_begun: bool,
    /// `None` while its time stands at 0.
    pub frame: Option<u64>,
    /// For each input that begins with a ramp, the value that the ramp has found.
    pub origins: BTreeMap<String, f32>,
}

impl<T> Playing<T> {
    pub fn new(piece: T) -> Self {
        Self { piece: Arc::new(piece), has_begun: false, frame: None, origins: BTreeMap::new() }
    }

    /// Moves on by a frame. Until its time runs, `start` is asked for the frame to run from.
    pub fn step(&mut self, start: impl FnOnce() -> Option<u64>) {
        self.has_begun = true;
        self.frame = self.frame.map(|frame| frame.saturating_add(1)).or_else(start);
    }

    pub fn left_of(&self, frames: u64) -> u64 {
        frames.saturating_sub(self.frame.map_or(0, |frame| frame.saturating_add(1)))
    }
}
