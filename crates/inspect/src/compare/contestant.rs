//! One machine's run in a comparison. It is stepped only while there is something to see.

use super::files::OwnFiles;
use super::follower::{Event, Follower};
use super::meter::{Measure, Meter};
use super::outcome::Outcome;
use super::outset::Outset;
use super::record::Record;
use super::scout::{self, Lull};
use crate::debugger::idling::IdleWatch;
use ipsemu_base::time::Cycles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_session::run::report::{self, Ending};
use ipsemu_session::run::{Course, Span};
use std::sync::Arc;

/// A fast machine deals with a whole input unseen, in the frames just after it has arrived.
const FRAMES_AFTER_NEWS: u32 = 3;

/// It is told who is running and for how many seconds, and ends the run early by returning false.
pub type Supervisor<'a> = &'a dyn Fn(&str, f64) -> bool;

pub struct Contestant {
    pub label: String,
    pub session: Session,
    pub files: Option<Arc<OwnFiles>>,
    /// The input's own part of what is queued. What comes before, such as an assembler, counts as
    /// the system's.
    own_input: usize,
    pub(super) span: Span,
    course: Course,
    started: f64,
    measure: Measure,
    /// Every step of the program must be seen, and not only what the input calls.
    pub(super) sees_every_word: bool,
    /// These two are `None` until the input begins, and the first for good if there is no IPS.
    pub(super) outset: Option<Arc<Outset>>,
    record: Option<Record>,
    pub(super) follower: Follower,
    meter: Option<Meter>,
    pub(super) ending: Option<Ending>,
    /// The end of the frame that is being stepped.
    frame_end: Option<Cycles>,
    is_between_words: bool,
    lull: Lull,
    frames_to_step: u32,
    /// `None` while the system may call the program at any time.
    idle_watch: Option<IdleWatch>,
}

impl Contestant {
    /// The last `own_input` of the session's waiting blocks are the program.
    pub fn new(
        label: String,
        session: Session,
        own_input: usize,
        span: Span,
        measure: Measure,
    ) -> Self {
        Self {
            label,
            files: None,
            own_input,
            span,
            course: Course::starting_now(&session, span),
            started: session.machine().seconds(),
            sees_every_word: measure.needs_every_word(),
            measure,
            outset: None,
            record: None,
            follower: Follower::default(),
            meter: None,
            ending: None,
            frame_end: None,
            is_between_words: false,
            lull: Lull::default(),
            frames_to_step: 0,
            idle_watch: None,
            session,
        }
    }

    pub(super) fn is_measured(&self) -> bool {
        self.measure.needs_every_word()
    }

    pub fn run(&mut self, supervisor: Supervisor) {
        while self.next_event(supervisor).is_some() {}
    }

    /// Runs on to the program's next step. `None` once the run is over.
    pub(super) fn next_event(&mut self, supervisor: Supervisor) -> Option<Event> {
        loop {
            let (Some(end), Some(outset), Some(meter)) =
                (self.frame_end, &self.outset, &mut self.meter)
            else {
                self.open_frame(supervisor)?;
                continue;
            };
            loop {
                if self.is_between_words {
                    if let Some(event) = self.follower.look(&self.session, outset) {
                        meter.note(self.session.guest(), outset, &event);
                        self.is_between_words = !matches!(event, Event::Reaches(_));
                        return Some(event);
                    }
                    let guest = self.session.guest();
                    meter.look(guest, outset);
                    let watch = self.idle_watch.as_mut().filter(|_| !guest.is_compiling_input());
                    if let Some(until) = watch.and_then(|watch| watch.repeats_until(guest)) {
                        self.session.machine_mut().run_until(until.min(end));
                        meter.resume();
                    }
                }
                let before = self.session.machine().now();
                if before < end {
                    self.session.guest_mut().stride(end);
                }
                if self.session.machine().now() == before {
                    break;
                }
                self.is_between_words = self.session.guest().is_between_words();
            }
            (self.frame_end, self.is_between_words) = (None, false);
            let signals = self.session.advance_until(end);
            self.note(&signals);
        }
    }

    /// Leaps over frames up to one that must be stepped. `None` if the run ends first.
    fn open_frame(&mut self, supervisor: Supervisor) -> Option<()> {
        while self.ending.is_none() {
            let is_wanted =
                supervisor(&self.label, self.session.machine().seconds() - self.started);
            self.ending =
                self.course.ending(&mut self.session, false).or((!is_wanted).then_some(None));
            self.begin_if_due();
            if self.ending.is_some() {
                break;
            }
            let end = self.session.open_frame().min(self.course.deadline);
            if !self.may_leap(end) {
                self.frame_end = Some(end);
                return Some(());
            }
            let signals = self.session.advance_until(end);
            self.note(&signals);
            self.meter.iter_mut().for_each(Meter::resume);
        }
        None
    }

    pub(super) fn begin_if_due(&mut self) {
        let session = &self.session;
        if self.record.is_none()
            && session.has_booted()
            && session.blocks_waiting() <= self.own_input
            && session.entry_in_flight().is_none()
        {
            self.record = Some(Record::starting_now(session));
            self.outset = Outset::of(session).map(Arc::new);
            self.meter = Some(Meter::new(session.guest(), &self.measure));
        }
    }

    pub(super) fn note(&mut self, signals: &Signals) {
        self.record.iter_mut().for_each(|record| record.note(&self.session, signals));
    }

    fn may_leap(&mut self, end: Cycles) -> bool {
        let Some(outset) = self.outset.as_ref().filter(|_| self.session.dialect().is_some()) else {
            return true;
        };
        let (guest, is_compiling) =
            (self.session.guest(), self.session.guest().is_compiling_input());
        let call = self.follower.call().filter(|_| is_compiling);
        if end > self.lull.until {
            if std::mem::take(&mut self.lull.ends_in_news) {
                self.frames_to_step = FRAMES_AFTER_NEWS;
            }
            let is_watched = self.sees_every_word
                && (is_compiling || self.follower.call().is_some() || outset.is_hooked(guest));
            self.idle_watch = (!is_watched).then(IdleWatch::default);
            let is_between_calls =
                is_compiling && call.is_none() && !outset.is_in_definition(guest);
            if is_watched || is_between_calls || self.frames_to_step > 0 {
                self.frames_to_step = self.frames_to_step.saturating_sub(1);
                return false;
            }
            if !self.session.is_ready() {
                self.lull = scout::lull(&self.session, outset, call);
                if end > self.lull.until {
                    return false;
                }
            }
        }
        if call.is_none() {
            self.follower.lose_track(guest);
        }
        true
    }

    /// Ends the run where it stands, as if its limit had come.
    pub(super) fn give_up(&mut self) {
        self.frame_end = None;
        self.ending.get_or_insert_with(|| report::timeout(&self.session, self.span.limit));
    }

    /// Drops the measure of the work, which means nothing while the clocks are held.
    pub(super) fn forget_work(&mut self) {
        self.meter = None;
    }

    /// `should_stop` can end the search for a place where the guest is at rest.
    pub fn outcome(self, should_stop: &dyn Fn() -> bool) -> Outcome {
        let Self { label, session, files, outset, record, meter, ending, .. } = self;
        let (ending, record) = (ending.flatten(), record.unwrap_or_default());
        let mut outcome = Outcome::of(label, &session, ending, outset.clone(), record, should_stop);
        outcome.files = files.map(|files| files.changes());
        if let Some((meter, outset)) = meter.zip(outset) {
            outcome.take_measures(&meter, &session, &outset);
        }
        outcome
    }
}
