//! Takes a mission's steps, each when the spacecraft has answered all that went before.

use super::link::Link;
use super::session::Session;
use crate::agenda::{Agenda, Item};
use ipsemu_base::block;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::ips;
use ipsemu_base::source::Source;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_description::mission::{self, Step};
use ipsemu_radio::telemetry::Stamp;

/// A frame's end may fall a little short of a whole second.
const HALF_A_FRAME: f64 = 0.01;
/// In seconds. A clock that is further off has not been set.
const LONGEST_DELAY: f64 = 60.0;
const MOST_FRAMES_TO_TRY: u64 = 2 * LONGEST_DELAY as u64 * FRAMES_PER_SECOND;

impl Session {
    pub fn agenda(&self) -> Option<&Agenda> {
        self.agenda.as_ref()
    }

    /// For a machine that has just been switched on.
    pub fn fly(&mut self, agenda: Agenda) -> Result<()> {
        let mission = &agenda.mission;
        if self.station().is_none() || self.dialect.is_none() {
            let cause = "a mission needs a spacecraft's computer, with an IPS to command";
            return Err(Error::unsupported(&mission.origin, cause));
        }
        let (inputs, values) = (self.named_inputs(), agenda.values(self, 0.0));
        let check_text = |text: &str| {
            let text = mission::expand(text, &values);
            text.map(drop).map_err(|cause| ErrorKind::Malformed.because(cause))
        };
        for (step, place) in mission.steps().zip(&mission.places) {
            match step {
                Step::Send(text) => check_text(text),
                Step::Input(name, to) => self.check_input(&inputs, &name.to_lowercase(), *to),
                _ => Ok(()),
            }
            .map_err(|error| error.within(place))?;
        }
        let menu = mission.menu.iter().try_for_each(|entry| check_text(&entry.send));
        menu.map_err(|error| error.within(&mission.origin))?;
        self.agenda = Some(agenda);
        Ok(())
    }

    /// Resets the computer as the ground can. In a flight, the application is then loaded again.
    pub fn reset_by_radio(&mut self) -> Result<()> {
        let Link::Radio(station) = &mut self.link else {
            return Err(ErrorKind::Unsupported.because("only a spacecraft is reset by radio"));
        };
        station.reset(&mut self.guest.machine);
        self.input.clear();
        self.notice_reset();
        Ok(())
    }

    /// Tells the application the time and its place again, as at the start.
    pub fn repeat_settings(&mut self) {
        if let Some(agenda) = self.agenda.as_mut().filter(|agenda| !agenda.is_preparing()) {
            agenda.again = agenda.settings();
        }
    }

    fn notice_reset(&mut self) {
        let (Some(agenda), Link::Radio(station)) = (&mut self.agenda, &self.link) else { return };
        if std::mem::replace(&mut agenda.resets, station.resets) != station.resets {
            // The rest of a source that was on its way would find its beginning gone.
            if agenda.is_preparing() {
                self.input.clear();
            }
            let first = agenda.mission.ground.len();
            agenda.again = first..agenda.next.min(agenda.settings().end).max(first);
            agenda.waiting_since = None;
        }
    }

    /// At the end of a frame.
    pub(super) fn follow_mission(&mut self) {
        if self.agenda.is_none() {
            return;
        }
        self.notice_reset();
        let Some(mut agenda) = self.agenda.take() else { return };
        while self.is_ready() {
            match self.take_turn(&mut agenda) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    self.refusal = Some(error.into());
                    break;
                }
            }
        }
        self.follow_sensors(&mut agenda);
        self.agenda = Some(agenda);
    }

    /// Returns whether the flight has got on.
    fn take_turn(&mut self, agenda: &mut Agenda) -> Result<bool> {
        let (now, is_repeat) = (self.machine().seconds(), !agenda.again.is_empty());
        let index = if is_repeat { agenda.again.start } else { agenda.next };
        if agenda.epoch.is_none() && index >= agenda.settings().start {
            agenda.epoch = Some(agenda.countdown_start() - now);
        }
        let utc = agenda.utc(self.machine()) + HALF_A_FRAME;
        if !agenda.has_begun && index >= agenda.settings().end {
            agenda.has_begun = utc >= agenda.date.seconds();
            if agenda.has_begun && self.flight().is_some() {
                // A model starts at its date even if the settings have taken too long.
                agenda.epoch = Some(agenda.date.seconds() - now);
                self.begin_flight();
            }
            // What the flight does first is left to its first frame.
            return Ok(false);
        }
        let Some(step) = agenda.step(index) else { return Ok(false) };
        let since = agenda.waiting_since.unwrap_or(now);
        let is_due = match step {
            Step::Wait(seconds) => now + HALF_A_FRAME >= since + seconds,
            Step::At(date) => utc >= date.seconds() || agenda.epoch.is_none(),
            Step::Await(text) => self.has_just_heard(text),
            _ => true,
        };
        agenda.waiting_since = (!is_due).then_some(since);
        if is_due {
            *(if is_repeat { &mut agenda.again.start } else { &mut agenda.next }) += 1;
            self.take_mission_step(agenda, index)?;
        }
        Ok(is_due)
    }

    fn has_just_heard(&self, text: &str) -> bool {
        let last = self.station().and_then(|station| station.heard().back());
        let last = last.filter(|heard| heard.seconds + HALF_A_FRAME >= self.machine().seconds());
        last.is_some_and(|heard| ips::as_text(&heard.block.data).contains(text))
    }

    fn take_mission_step(&mut self, agenda: &mut Agenda, index: usize) -> Result<()> {
        let (cargo, mission) = (agenda.cargo.clone(), agenda.mission.clone());
        match (mission.steps().nth(index), cargo.item(index), &mut self.link) {
            (_, Some(Item::Commands(source)), _) => self.enter(source)?,
            (_, Some(Item::Image(bytes)), Link::Radio(station)) => {
                station.image = block::padded(bytes, 0);
                station.reset(&mut self.guest.machine);
                // This reset is no mishap, and the mission goes on with its next step.
                station.resets = agenda.resets;
            }
            (_, Some(Item::Pages(_)), _) => {
                agenda.sensors = Some((index, 0));
                self.follow_sensors(agenda);
            }
            (Some(Step::Send(text)), ..) => {
                let source = self.timed_command(agenda, text, &mission.places[index])?;
                self.enter(&source)?;
            }
            (Some(Step::Input(name, value)), ..) => self.set_input(name, *value)?,
            (Some(Step::Say(_)), ..) => agenda.said = Some(index),
            _ => {}
        }
        Ok(())
    }

    /// A busy application delays a command by seconds. So one that sets the clock is first tried on a
    /// copy, which shows how much later a time it must carry.
    fn timed_command(&self, agenda: &Agenda, text: &str, place: &str) -> Result<Source> {
        let command = |delay| {
            let text =
                mission::expand(text, &agenda.values(self, Agenda::SECONDS_ON_THE_WAY + delay));
            Ok(Source::from_text(place, &text.map_err(|cause| Error::malformed(place, cause))?))
        };
        if !text.contains("{seconds}") {
            return command(0.0);
        }
        let mut copy = self.clone();
        copy.enter(&command(0.0)?)?;
        for _ in 0..MOST_FRAMES_TO_TRY {
            copy.advance();
            if copy.is_ready() {
                break;
            }
        }
        let clock = Stamp::from_clock(copy.guest.clock());
        let delay = clock.map(|clock| agenda.utc(copy.machine()) - clock.0 as f64 / 100.0);
        command(delay.filter(|delay| delay.abs() < LONGEST_DELAY).unwrap_or(0.0))
    }

    /// Before its time, the first page stands for all that went before.
    fn follow_sensors(&mut self, agenda: &mut Agenda) {
        let Some((step, shown)) = agenda.sensors else { return };
        let Some(Item::Pages(pages)) = agenda.cargo.item(step) else { return };
        let now = agenda.stamp(self.machine());
        let due = pages.partition_point(|page| page.stamp <= Some(now));
        if shown == due + 1 {
            return;
        }
        let (page, machine) = (&pages[due.saturating_sub(1)], &mut self.guest.machine);
        for (number, count) in page.channels().into_iter().enumerate() {
            machine.set_input(&format!("channel-{number:02x}"), count.into());
        }
        page.status().into_iter().for_each(|bits| machine.set_input("status", bits.into()));
        agenda.sensors = Some((step, due + 1));
    }
}
