//! Plays a scenario and replayed telemetry to the machine and its station, a frame at a time.

use super::airwaves::Airwaves;
use super::link::Link;
use super::session::Session;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::source::Source;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::InputRange;
use ipsemu_description::scenario::{Action, Epoch, Playing, Replay, Sample, Scenario};
use ipsemu_radio::telemetry::Stamp;
use std::sync::Arc;

/// A scenario that repeats must not queue commands faster than they can be sent.
const MOST_WAITING: usize = 1000;

const REPLAY: &str = "the replay";

impl Session {
    /// `scenario` takes the place of any other, and starts from its beginning.
    pub fn follow(&mut self, scenario: Scenario) -> Result<()> {
        self.check(&scenario)?;
        if let Link::Radio(station) = &mut self.link {
            station.airwaves.random_state = scenario.seed;
        }
        self.scenario = Some(Playing::new(scenario));
        Ok(())
    }

    pub fn replay(&mut self, replay: Replay) -> Result<()> {
        if !self.named_inputs().iter().any(|input| input.0 == Replay::FIRST_INPUT) {
            let cause = "this machine has no A/D converter for telemetry to feed; the IHUs do";
            return Err(Error::unsupported(&self.machine().description().name, cause));
        }
        // The programs that follow must find the date set already.
        if let Some(text) = replay.0.first().and_then(|first| first.command.as_ref()) {
            self.enter(&Source::from_text(REPLAY, text))?;
        }
        self.replay = Some(Playing::new(replay));
        Ok(())
    }

    /// For telemetry that is still being heard. The sample is due at once, and overtakes any other.
    pub fn extend_replay(&mut self, sample: Sample) {
        if let Some(playing) = &mut self.replay {
            let frame = playing.frame.unwrap_or(0) + 1;
            let overtaken = playing.piece.0.iter().rfind(|old| old.frame >= frame);
            let command = sample.command.or_else(|| overtaken?.command.clone());
            playing.piece = Arc::new(Replay(vec![Sample { frame, command, ..sample }]));
        }
    }

    /// Sets one input, until a scenario or a replay sets it again.
    pub fn set_input(&mut self, name: &str, value: f32) -> Result<()> {
        let name = name.to_ascii_lowercase();
        self.check_input(&self.named_inputs(), &name, value)?;
        self.route_input(&name, value);
        Ok(())
    }

    fn route_input(&mut self, name: &str, value: f32) {
        let is_the_links = match &mut self.link {
            Link::Radio(station) => station.airwaves.set_input(name, value),
            Link::Keys(_) => false,
        };
        if !is_the_links {
            self.guest.machine.set_input(name, value);
        }
    }

    fn check_input(&self, inputs: &[(&str, InputRange)], name: &str, value: f32) -> Result<()> {
        let machine = &self.machine().description().name;
        match inputs.iter().find(|input| input.0 == name) {
            Some((_, range)) if range.contains(&value) => Ok(()),
            Some((_, range)) => Err(ErrorKind::Usage.because(format!(
                "{name} takes {} to {}",
                range.start(),
                range.end()
            ))),
            None => Err(ErrorKind::NotFound
                .because(format!("{machine} has no input {name:?}; it has {}", listed(inputs)))),
        }
    }

    /// The machine's inputs and the radio link's, with the values that each takes.
    pub fn named_inputs(&self) -> Vec<(&str, InputRange)> {
        let of_the_link = self.station().into_iter().flat_map(|_| Airwaves::INPUTS);
        self.machine().inputs().ranges().chain(of_the_link).collect()
    }

    fn check(&self, scenario: &Scenario) -> Result<()> {
        let inputs = self.named_inputs();
        for track in &scenario.tracks {
            for change in &track.changes {
                let checked = self.check_input(&inputs, &track.input, change.value);
                checked.map_err(|error| error.within(&change.place))?;
            }
        }
        // A command is packed now, so that what is wrong with it is known before the run.
        let mut trial = self.input.packer.clone();
        for (_, action) in &scenario.actions {
            match action {
                Action::Reset { place } if self.station().is_none() => {
                    return Err(Error::unsupported(place, "only a spacecraft is reset by radio"));
                }
                Action::Command { place, .. } if self.dialect.is_none() => {
                    return Err(Error::unsupported(
                        place,
                        "this image holds no IPS that could take input",
                    ));
                }
                Action::Command { text, place } => {
                    drop(trial.pack(&Source::from_text(place, text))?)
                }
                Action::Reset { .. } => {}
            }
        }
        Ok(())
    }

    /// The seconds that are left of the scenario's first round and of the replay.
    pub fn seconds_to_play(&self) -> u64 {
        let ends = [
            self.scenario.as_ref().map(|playing| playing.left_of(playing.piece.end())),
            self.replay.as_ref().map(|playing| playing.left_of(playing.piece.end())),
        ];
        ends.into_iter().flatten().max().unwrap_or(0).div_ceil(FRAMES_PER_SECOND)
    }

    /// The scenario comes second, so that it overrides the replay.
    pub(super) fn play_frame(&mut self) {
        if self.scenario.is_none() && self.replay.is_none() {
            return;
        }
        let start = self.is_ready().then_some(0);
        if let Some(playing) = &mut self.replay {
            let last_shown = playing.has_begun.then_some(playing.frame.unwrap_or(0));
            let last_run = playing.frame;
            playing.step(|| start);
            for (name, count) in playing.piece.news(last_shown, playing.frame.unwrap_or(0)) {
                self.guest.machine.set_input(&name, count.into());
            }
            let due = playing.frame.and_then(|frame| playing.piece.due(last_run, frame));
            if let Some(text) = due.and_then(|sample| sample.command.clone())
                && let Err(error) = self.act(&Action::Command { text, place: REPLAY.into() })
            {
                self.refusal = Some(error.into());
            }
        }
        let Some(playing) = &mut self.scenario else {
            return;
        };
        let is_first = playing.frame.is_none();
        let epoch = playing.piece.epoch;
        let time_of_day = || Some(Stamp::from_clock(self.guest.clock())?.hundredths_of_day() / 2);
        playing.step(|| match epoch {
            Epoch::PowerOn => Some(0),
            Epoch::AfterInput => start,
            Epoch::Uhr => start.map(|_| time_of_day().unwrap_or(0)),
        });
        let (scenario, frame) = (Arc::clone(&playing.piece), playing.frame);
        let present = |name: &str| {
            let of_the_link = match &self.link {
                Link::Radio(station) => station.airwaves.input(name),
                Link::Keys(_) => None,
            };
            of_the_link.or_else(|| self.guest.machine.input(name)).unwrap_or_default()
        };
        let origin =
            |name: &str| *playing.origins.entry(name.to_owned()).or_insert_with(|| present(name));
        for (name, value) in scenario.values(frame.unwrap_or(0), origin) {
            self.route_input(name, value);
        }
        for (_, action) in frame.map_or(&[][..], |frame| scenario.actions(frame, is_first)) {
            if let Err(error) = self.act(action) {
                self.refusal = Some(error.into());
            }
        }
    }

    fn act(&mut self, action: &Action) -> Result<()> {
        match (action, &mut self.link) {
            (Action::Command { place, .. }, _) if self.input.len() >= MOST_WAITING => {
                self.input.clear();
                return Err(Error::too_large(place, "commands come faster than they can be sent"));
            }
            (Action::Command { text, place }, _) => {
                let entries = self.pack(&Source::from_text(place, text))?;
                self.input.add(entries);
            }
            (Action::Reset { .. }, Link::Radio(station)) => station.reset(&mut self.guest.machine),
            (Action::Reset { .. }, Link::Keys(_)) => {}
        }
        Ok(())
    }
}

/// The inputs' names, with a long run such as the converter's cut down to its ends.
fn listed(inputs: &[(&str, InputRange)]) -> String {
    let runs = inputs.chunk_by(|a, b| a.0.split('-').next() == b.0.split('-').next());
    let run = |run: &[(&str, InputRange)]| match run {
        [first, _, _, _, _, .., last] => format!("{} to {}", first.0, last.0),
        _ => Vec::from_iter(run.iter().map(|input| input.0)).join(", "),
    };
    if inputs.is_empty() { "none".to_owned() } else { Vec::from_iter(runs.map(run)).join(", ") }
}
