//! Running forwards, until a goal is reached or a stop is met.

use super::bus_log::BusLog;
use super::calls::Excursion;
use super::history::History;
use super::profile::Profile;
use super::stepping::{Step, Stepper, Unit, settle};
use super::traces::Trace;
use super::{Debugger, Services, native_accesses};
use ipsemu_base::time::Cycles;
use ipsemu_board::peripherals::Downlink;
use ipsemu_session::operator::Signals;
use ipsemu_session::run::report;
use ipsemu_session::symbols::Words;

/// How long `continue` runs a guest that has no input to work on.
const IDLE_SECONDS: f64 = 60.0;

/// Asking whether to stop may take longer than a step.
pub const STEPS_BETWEEN_ASKING: u32 = 256;

/// What a run is for, if no stop comes first.
#[derive(Clone, Copy)]
pub enum Goal {
    Steps(Unit, u64),
    /// A place between two words at which the return stack is no deeper than this.
    Depth(u32),
    MachineCall(Excursion),
    Seconds(f64),
    Ready,
}

/// Who takes notes during a run.
pub enum Recorder<'a> {
    Nobody,
    Trace(&'a mut Trace),
    Profile(&'a mut Profile),
    Bus(&'a mut BusLog),
}

impl Debugger {
    pub(super) fn goal_of_continuing(&self, seconds: Option<f64>) -> Goal {
        let idle = self.session.is_ready().then_some(IDLE_SECONDS);
        seconds.or(idle).map_or(Goal::Ready, Goal::Seconds)
    }

    /// Runs forwards, and says why it stopped unless that was the goal.
    pub(super) fn run(
        &mut self,
        mut goal: Goal,
        mut recorder: Recorder,
        shell: Services,
    ) -> Vec<String> {
        let machine = self.session.machine();
        let deadline = machine.time_after(self.limit);
        let end = match goal {
            Goal::Seconds(seconds) => machine.time_after(seconds),
            _ => Cycles::NEVER,
        };
        let is_continuing = matches!(goal, Goal::Seconds(_) | Goal::Ready);
        let mut stepper = match recorder {
            Recorder::Nobody if is_continuing && self.stops.is_empty() => Stepper::in_whole_frames,
            Recorder::Nobody | Recorder::Profile(_) if is_continuing => Stepper::skipping_idle_time,
            _ => Stepper::missing_nothing,
        }(&self.session);
        let words = self.words();
        self.stops.arm(&self.session, &words);
        self.history.record(&self.session);

        let mut steps = 0_u32;
        let mut reason = loop {
            steps = steps.wrapping_add(1);
            if let Some((_, problem)) = report::trouble(&mut self.session) {
                break vec![problem.in_full(shell.wording)];
            }
            let (step, ending) = self.step(&mut stepper, end.min(deadline), &words, &mut recorder);
            self.history.record_if_due(&self.session);
            if let Some(reason) = ending {
                break reason;
            }
            let guest = self.session.guest();
            let reached = match &mut goal {
                Goal::Steps(unit, left) => {
                    *left -= u64::from(unit.is_complete(&self.session, step.finished_word));
                    *left == 0
                }
                Goal::Depth(top) => step.finished_word && guest.pointers().return_stack >= *top,
                Goal::MachineCall(excursion) => self.activity.has_ended(excursion, &guest.machine),
                Goal::Seconds(_) => guest.machine.now() >= end,
                Goal::Ready => self.session.is_ready(),
            };
            let is_time_to_ask = step.is_leap || steps.is_multiple_of(STEPS_BETWEEN_ASKING);
            match goal {
                Goal::Ready if reached => break vec!["the guest is ready for input".to_owned()],
                _ if reached => break Vec::new(),
                _ if guest.machine.now() >= deadline => {
                    break vec![format!("stopped at the limit of {} emulated seconds", self.limit)];
                }
                _ if is_time_to_ask && (shell.should_stop)() => {
                    break vec!["interrupted".to_owned()];
                }
                _ => {}
            }
        };
        reason.extend(self.session.take_refusal().map(|problem| problem.in_full(shell.wording)));
        if is_continuing && !self.stops.was_hit {
            settle(&mut self.session, &mut self.signals);
        }
        let warnings = self.session.machine_mut().take_warnings();
        reason.extend(warnings.iter().map(|warning| warning.worded(shell.wording)));
        reason
    }

    /// [`Session::advance`](ipsemu_session::operator::Session::advance) with the stops armed, for a
    /// guest that its user is working with. If one is met, the frame ends there, and the lines say why.
    pub fn run_frame(&mut self) -> (Signals, Option<Vec<String>>) {
        let (words, mut stepper) = (self.words(), Stepper::skipping_idle_time(&self.session));
        self.stops.arm(&self.session, &words);
        // Keys come in between frames, so nothing earlier can be replayed.
        self.history = History::default();
        self.history.record(&self.session);
        let reason = loop {
            let before = self.session.machine().now();
            let (_, reason) = self.step(&mut stepper, Cycles::NEVER, &words, &mut Recorder::Nobody);
            let has_stopped = self.session.machine().now() == before;
            if reason.is_some() || has_stopped || !self.session.is_within_frame() {
                break reason;
            }
        };
        let downlink = self.session.machine().peripheral::<Downlink>();
        let emission = downlink.map(|link| link.emission).unwrap_or_default();
        let signals = self.signals.pop().unwrap_or(Signals { emission, ..Signals::default() });
        (signals, reason.map(|reason| [reason, self.position()].concat()))
    }

    /// Also returns the reason to end the run, if a stop or the recorder has one.
    fn step(
        &mut self,
        stepper: &mut Stepper,
        end: Cycles,
        words: &Words,
        recorder: &mut Recorder,
    ) -> (Step, Option<Vec<String>>) {
        let Self { session, activity, stops, labels, signals, .. } = self;
        let needs_accesses =
            !stepper.will_leap() && (stops.has_watch() || matches!(recorder, Recorder::Bus(_)));
        activity.before_step(session, words);
        if let Recorder::Bus(log) = recorder {
            log.before_step(session.machine());
        }
        let mut accesses = Vec::new();
        if needs_accesses {
            match session.machine().core() {
                Some(_) => session.machine_mut().start_trace(),
                None => accesses = native_accesses::of_next_word(session.guest()),
            }
        }
        let step = stepper.step(session, end, signals);
        accesses.append(&mut session.machine_mut().end_trace());
        activity.after_step(session, step);
        let is_full = match recorder {
            Recorder::Nobody => None,
            Recorder::Trace(trace) => trace.note(session.guest(), words, activity, step),
            Recorder::Bus(log) => log.after_step(session.machine(), &accesses),
            Recorder::Profile(profile) => {
                profile.note(session, words, activity, step);
                None
            }
        };
        let scene = super::stops::Scene { session, words, labels, activity, step };
        let hit = stops.check(&scene, &accesses);
        if stops.take_counted_pass() {
            stepper.forget_idling();
        }
        (step, hit.or(is_full.map(|reason| vec![reason])))
    }
}
