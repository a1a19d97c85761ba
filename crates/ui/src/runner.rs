//! Runs the machine at the right speed, and feeds it the user's input.

use super::debug_view::DebugView;
use super::jump::Jump;
use super::pacer::{Clock, Pacer};
use super::progress::Progress;
use super::recovery::Recovery;
use super::time_of_day::Rehearsal;
use super::typist::Typist;
use crate::shell::Shell;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::{Deck, Downlink};
use ipsemu_session::agenda::Agenda;
use ipsemu_session::operator::{Problem, Session, Signals, Status};
use ipsemu_session::run::report;
use std::time::Duration;

/// The longest that the front end is left unattended.
const SLICE: Duration = Duration::from_millis(30);
/// At a high speed, frames run in batches.
const SHORTEST_WAIT: Duration = Duration::from_millis(10);
/// A signal does not end a wait, though a key does.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// More keys than this at once are a recalled line, or the way to a line's end.
const KEYS_OF_A_PERSON: usize = 8;

#[derive(Clone, Copy)]
pub struct Options {
    /// Emulated seconds in a real one; `None` is as fast as can be.
    pub speed: Option<f64>,
    /// Transfers take their real time.
    pub authentic: bool,
    /// The machine comes from a snapshot, and keeps its clock.
    pub resumed: bool,
    /// Letters are typed in upper case.
    pub capitals: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pace {
    Paused,
    Turbo,
    FastForward,
    Steady(f64),
}

/// What the user should hear of.
pub enum News {
    Refusal(Problem),
    Warning(Error),
    Remark(String),
    /// One of the debugger's stops has been met.
    Stop,
    Sound(Signal, Emission, Vec<u8>),
}

enum TimeOfDay {
    Wanted,
    Rehearsing(Box<Rehearsal>),
    Settled,
}

pub struct Runner<'a> {
    pub session: &'a mut Session,
    pub typist: Typist,
    pub recovery: Recovery,
    pub paused: bool,
    /// The debugger has the machine.
    pub is_held: bool,
    pub turbo: bool,
    pub jump: Option<Jump>,
    /// There would be nothing to hear of a fast-forwarded transfer.
    pub audible: bool,
    pub fault: Option<Problem>,
    /// What a reset goes back to.
    pub fresh: Session,
    pub shell: &'a mut dyn Shell,
    pub clock: &'a dyn Clock,
    options: Options,
    pacer: Pacer,
    progress: Progress,
    time_of_day: TimeOfDay,
}

impl<'a> Runner<'a> {
    pub fn new(
        session: &'a mut Session,
        shell: &'a mut dyn Shell,
        clock: &'a dyn Clock,
        options: Options,
    ) -> Self {
        let mut runner = Self {
            fresh: session.clone(),
            session,
            typist: Typist::default(),
            recovery: Recovery::default(),
            paused: false,
            is_held: false,
            turbo: false,
            jump: None,
            audible: false,
            fault: None,
            shell,
            clock,
            options,
            pacer: Pacer::default(),
            progress: Progress::default(),
            time_of_day: TimeOfDay::Settled,
        };
        runner.switch_on();
        runner
    }

    fn switch_on(&mut self) {
        self.start_afresh();
        if !self.options.resumed && self.session.agenda().is_none() {
            self.time_of_day = TimeOfDay::Wanted;
        }
    }

    fn start_afresh(&mut self) {
        self.typist.start_afresh();
        self.recovery.look_afresh();
        self.jump = None;
        (self.fault, self.paused, self.progress) = (None, false, Progress::default());
        self.progress.watch(self.session);
        self.pacer.restart(self.clock.elapsed());
        self.time_of_day = TimeOfDay::Settled;
    }

    /// Returns the session that was running.
    fn exchange(&mut self, mut session: Session) -> Session {
        self.shell.hand_over(self.session, &mut session);
        std::mem::replace(self.session, session)
    }

    /// Switches the machine off and on, which can be undone.
    pub fn reset(&mut self) {
        let mut new = self.fresh.clone();
        self.shell.keep_flash(self.session, &mut new);
        let old = self.exchange(new);
        if old.is_ready() && old.fault().is_none() {
            self.recovery.remember(old, None);
        }
        self.switch_on();
    }

    /// The spacecraft flies on meanwhile. This too can be undone.
    pub fn reset_by_radio(&mut self) -> Result<()> {
        self.recovery.before_input(self.session, false, None);
        self.session.reset_by_radio()?;
        self.start_afresh();
        Ok(())
    }

    pub fn is_resumed(&self) -> bool {
        self.options.resumed
    }

    pub fn replace(&mut self, session: Session, resumed: bool) {
        (self.fresh, self.options.resumed) = (session, resumed);
        self.reset();
    }

    /// Returns the command that was undone, on a spacecraft.
    pub fn go_back(&mut self) -> Result<Option<String>> {
        let moment = self.recovery.go_back()?;
        self.exchange(moment.session);
        self.start_afresh();
        if !self.session.has_booted() && self.session.agenda().is_none() {
            self.time_of_day = TimeOfDay::Wanted;
        }
        self.recovery.look(self.session);
        Ok(moment.command.filter(|_| self.session.station().is_some()))
    }

    /// After the debugger has moved the machine.
    pub fn catch_up(&mut self, sent: &[Signals]) -> Result<()> {
        self.recovery.look(self.session);
        let mut warnings = Vec::new();
        for signals in sent {
            warnings.extend(self.shell.collect(self.session, signals));
        }
        warnings.into_iter().next().map_or(Ok(()), Err)
    }

    /// The guest has taken no input for a while, and is at work on something.
    pub fn is_busy(&self) -> bool {
        let session = &*self.session;
        let could_listen = session.station().is_none() || !session.is_ready();
        session.dialect().is_some()
            && session.has_booted()
            && could_listen
            && !self.is_preparing()
            && self.progress.stands_still()
    }

    /// A mission's software is being loaded, or the station waits for the flight's first moment.
    pub fn is_preparing(&self) -> bool {
        self.session.agenda().is_some_and(Agenda::is_preparing)
    }

    /// What is entered now would run, and not become part of a definition.
    pub fn is_waiting_for_input(&self) -> bool {
        self.session.is_ready() && self.recovery.open_definition.is_none()
    }

    /// No input is waiting or on its way.
    pub fn is_idle(&self) -> bool {
        self.session.is_ready()
            && self.typist.is_done()
            && matches!(self.time_of_day, TimeOfDay::Settled)
    }

    pub fn set_time_of_day(&mut self) {
        self.time_of_day = TimeOfDay::Wanted;
    }

    fn steady_speed(&self) -> Option<f64> {
        self.options.speed.filter(|_| !self.turbo)
    }

    fn transfer_speed(&self) -> Option<f64> {
        let is_watched = self.audible || self.shell.needs_real_time(self.session);
        self.steady_speed().filter(|_| self.options.authentic || is_watched)
    }

    pub fn pace(&self) -> Pace {
        let keys_waiting = self.session.machine().keys_waiting();
        let has_backlog = self.typist.has_backlog() || keys_waiting > KEYS_OF_A_PERSON;
        let is_typing = has_backlog && !self.progress.stands_still();
        let hurries = match self.time_of_day {
            TimeOfDay::Rehearsing(_) => true,
            _ => {
                let is_at_work =
                    self.progress.is_transferring() || is_typing || self.is_preparing();
                self.transfer_speed().is_none() && is_at_work
            }
        };
        match self.steady_speed() {
            _ if self.paused || self.is_held => Pace::Paused,
            _ if self.fault.is_some() => Pace::Steady(1.0),
            None => Pace::Turbo,
            Some(_) if hurries || self.jump.is_some() => Pace::FastForward,
            Some(speed) => Pace::Steady(speed),
        }
    }

    /// Runs the frames that are due, and returns how long the front end may wait.
    pub fn run_slice(
        &mut self,
        mut debugger: Option<&mut DebugView>,
        news: &mut Vec<News>,
    ) -> Result<Duration> {
        let started = self.clock.elapsed();
        loop {
            let (now, pace) = (self.clock.elapsed(), self.pace());
            // Drawing takes time from a jump, so it gets fewer pictures.
            if now - started >= if self.jump.is_some() { LONGEST_WAIT } else { SLICE } {
                return Ok(Duration::ZERO);
            }
            match pace {
                Pace::Steady(speed) => {
                    if let Err(wait) = self.pacer.claim_frame(now, speed) {
                        return Ok(wait.clamp(SHORTEST_WAIT, LONGEST_WAIT));
                    }
                }
                _ => self.pacer.restart(now),
            }
            if pace == Pace::Paused {
                return Ok(LONGEST_WAIT);
            }
            if !self.rehearse()? {
                self.run_frame(debugger.as_deref_mut(), news)?;
            }
        }
    }

    /// Input from the command line can be undone too.
    fn remember_the_start(&mut self, setting_the_clock: &Source) -> Result<()> {
        if self.session.blocks_waiting() > 0 && self.recovery.is_empty() {
            let mut bare = self.session.clone();
            bare.drop_input();
            bare.enter_first(setting_the_clock)?;
            self.recovery.remember(bare, None);
        }
        Ok(())
    }

    /// Returns whether the machine has to wait for its copy.
    fn rehearse(&mut self) -> Result<bool> {
        let speed = self.transfer_speed();
        match &mut self.time_of_day {
            TimeOfDay::Wanted if self.session.has_booted() => {
                let rehearsal = Rehearsal::begin(self.session).map(Box::new);
                self.time_of_day = rehearsal.map_or(TimeOfDay::Settled, TimeOfDay::Rehearsing);
            }
            TimeOfDay::Rehearsing(rehearsal) => {
                if let Some(setting) = rehearsal.step(self.session, speed, self.clock) {
                    self.remember_the_start(&setting)?;
                    self.session.enter_first(&setting)?;
                    self.progress.watch(self.session);
                    self.time_of_day = TimeOfDay::Settled;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn run_frame(&mut self, debugger: Option<&mut DebugView>, news: &mut Vec<News>) -> Result<()> {
        if let Err(error) = self.typist.deliver(self.session, &self.progress, &mut self.recovery) {
            news.push(News::Warning(error));
        }
        news.extend(self.typist.remark.take().map(News::Remark));
        let (signals, has_stopped) = match debugger.filter(|debugger| debugger.has_stops()) {
            Some(debugger) => debugger.run_frame(self.session),
            None => (self.session.advance(), false),
        };
        if has_stopped {
            self.is_held = true;
            news.push(News::Stop);
        }
        let arrived = self.jump.take_if(|jump| jump.has_arrived(self.session));
        news.extend(arrived.map(|jump| News::Remark(jump.arrival())));
        let abandoned = self.recovery.watch(self.session)?;
        news.extend(
            abandoned.map(|name| News::Remark(format!("The definition of {name} is abandoned."))),
        );
        self.progress.watch(self.session);
        let warnings = self.shell.collect(self.session, &signals);
        news.extend(warnings.into_iter().map(News::Warning));
        // Explaining a fault is too slow to do fifty times a second.
        if self.fault.is_none() || self.session.fault().is_none() {
            self.fault = None;
            match report::trouble(self.session) {
                Some((Status::Fault, problem)) => self.fault = Some(problem),
                Some((_, problem)) => {
                    self.recovery.look(self.session);
                    self.recovery.has_refusal = true;
                    news.push(News::Refusal(problem));
                }
                None => {}
            }
        }
        if self.audible && self.pace() == Pace::Steady(1.0) {
            let machine = self.session.machine();
            news.push(match machine.peripheral().and_then(Deck::byte_at_head) {
                _ if machine.peripheral::<Downlink>().is_some() => {
                    News::Sound(Signal::Radio, signals.emission, signals.downlink)
                }
                Some(byte) => News::Sound(Signal::Cassette, Emission::Data, vec![byte]),
                None => News::Sound(Signal::Cassette, Emission::Data, signals.recorded),
            });
        }
        Ok(())
    }
}
