//! The numbered stops, each with its condition and its count.

use super::activity::Activity;
use super::breakpoint::Breakpoint;
use super::condition::Condition;
use super::labels::Labels;
use super::stepping::Step;
use super::watch::Watch;
use ipsemu_base::error::counted;
use ipsemu_board::Access;
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::Words;
use std::collections::BTreeMap;
use std::fmt;

/// How things stand after a step.
pub struct Scene<'a> {
    pub session: &'a Session,
    pub words: &'a Words,
    pub labels: &'a Labels,
    pub activity: &'a Activity,
    pub step: Step,
}

pub enum Event {
    Break(Breakpoint),
    Watch(Watch),
}

pub struct Stop {
    event: Event,
    condition: Option<Condition>,
    /// It stops from this hit on.
    count: u64,
    /// How often the event has come with the condition true.
    hits: u64,
}

impl Stop {
    pub fn new(event: Event, condition: Option<Condition>, count: u64) -> Self {
        Self { event, condition, count, hits: 0 }
    }

    /// The lines that tell of it, if the last step has met it. The count is not looked at.
    fn meet(&mut self, scene: &Scene, accesses: &[Access]) -> Option<Vec<String>> {
        let guest = scene.session.guest();
        let holds = |value| self.condition.as_ref().is_none_or(|it| it.holds(guest, value));
        match &mut self.event {
            Event::Break(point) => {
                (point.is_met(scene) && holds(0)).then(|| vec![self.to_string()])
            }
            Event::Watch(watch) => {
                let (outcome, cause) = watch.meet(scene, accesses, holds)?;
                Some(vec![format!("{self}{outcome}"), cause])
            }
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.event {
            Event::Break(point) => point.fmt(f),
            Event::Watch(watch) => watch.fmt(f),
        }?;
        self.condition.iter().try_for_each(|condition| write!(f, " if {condition}"))?;
        if self.count > 1 { write!(f, " count {}", self.count) } else { Ok(()) }
    }
}

#[derive(Default)]
pub struct Stops {
    by_number: BTreeMap<u64, Stop>,
    last_number: u64,
    /// Whether one of them ended the last run.
    pub was_hit: bool,
    has_counted_pass: bool,
}

impl Stops {
    pub fn is_empty(&self) -> bool {
        self.by_number.is_empty()
    }

    pub fn has_watch(&self) -> bool {
        self.by_number.values().any(|stop| matches!(stop.event, Event::Watch(_)))
    }

    pub fn add(&mut self, stop: Stop) -> String {
        self.last_number += 1;
        let line = format!("{}: {stop}", self.last_number);
        self.by_number.insert(self.last_number, stop);
        line
    }

    pub fn remove(&mut self, number: u64) -> bool {
        self.by_number.remove(&number).is_some()
    }

    pub fn clear(&mut self) {
        self.by_number.clear();
    }

    pub fn list(&self) -> Vec<String> {
        let line = |(number, stop): (&u64, &Stop)| match stop.hits {
            hits if stop.count > 1 => {
                format!("{number}: {stop} (met {})", counted(hits as usize, "time"))
            }
            _ => format!("{number}: {stop}"),
        };
        self.by_number.iter().map(line).collect()
    }

    /// Catches up with the machine before a run, which may follow a step back.
    pub fn arm(&mut self, session: &Session, words: &Words) {
        self.was_hit = false;
        for stop in self.by_number.values_mut() {
            match &mut stop.event {
                Event::Break(point) => point.arm(words),
                Event::Watch(watch) => watch.arm(session.guest()),
            }
        }
    }

    /// Counts all that the last step has met, and tells of the first that ends the run.
    pub fn check(&mut self, scene: &Scene, accesses: &[Access]) -> Option<Vec<String>> {
        let mut first = None;
        for (number, stop) in &mut self.by_number {
            let Some(mut lines) = stop.meet(scene, accesses) else { continue };
            stop.hits += 1;
            self.has_counted_pass = true;
            if stop.hits >= stop.count && first.is_none() {
                lines[0].insert_str(0, &format!("{number}: "));
                (first, self.was_hit) = (Some(lines), true);
            }
        }
        first
    }

    /// Whether a stop has counted a hit since this was last asked.
    pub fn take_counted_pass(&mut self) -> bool {
        std::mem::take(&mut self.has_counted_pass)
    }
}
