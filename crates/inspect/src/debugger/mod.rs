//! The debugger: one command in, lines of text out.

mod bus_log;
mod commands;
mod help_text;
mod history;
mod idling;
mod places;
mod profile;
mod stepping;
mod stops;

use super::views;
use bus_log::BusLog;
use history::History;
use idling::IdleWatch;
use ipsemu_base::remedy::Wording;
use ipsemu_base::time::Cycles;
use ipsemu_session::guest::Guest;
use ipsemu_session::guest::stepping::WordWalk;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_session::run::report;
use ipsemu_session::symbols::{Vocabulary, Words};
use profile::Profile;
use stepping::{Unit, advance, settle, step};
use stops::Stops;

/// How long `continue` runs a guest that has no input to work on.
const IDLE_SECONDS: f64 = 60.0;

/// Asking whether to stop may take longer than a step.
const STEPS_BETWEEN_ASKING: u32 = 256;

/// What the debugger needs of whoever runs it.
#[derive(Clone, Copy)]
pub struct Services<'a> {
    pub files: &'a dyn UserFiles,
    pub wording: Wording,
    /// Whether the user has had enough of the command under way.
    pub should_stop: &'a dyn Fn() -> bool,
}

/// What a run is for, if no stop comes first.
#[derive(Clone, Copy)]
enum Goal {
    Steps(Unit, u64),
    /// A place between two words at which the return stack is no deeper than this.
    Depth(u32),
    Seconds(f64),
    Ready,
}

/// Who takes notes during a run.
enum Recorder<'a> {
    Nobody,
    /// Sees the guest between every two words, and ends the run by returning false.
    Words(&'a mut dyn FnMut(&Guest, &Words) -> bool),
    Profile(&'a mut Profile),
    Bus(&'a mut BusLog),
}

pub struct Debugger {
    session: Session,
    vocabulary: Vocabulary,
    stops: Stops,
    history: History,
    /// Emulated seconds that one command may take.
    limit: f64,
    /// What the machine has sent, for whoever records it.
    signals: Vec<Signals>,
    last_move: Option<String>,
}

pub fn is_quit(line: &str) -> bool {
    matches!(line.trim(), "quit" | "q" | "exit")
}

impl Debugger {
    /// `names` are words that the guest may have, beyond the known vocabulary and its input.
    pub fn new(session: Session, names: Vec<String>, limit: f64) -> Self {
        let vocabulary = Vocabulary::new(&session, names);
        Self {
            session,
            vocabulary,
            stops: Stops::default(),
            history: History::default(),
            limit,
            signals: Vec::new(),
            last_move: None,
        }
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    /// For a session that has run on elsewhere, or been replaced. The stops stay.
    pub fn start_afresh(&mut self) {
        (self.vocabulary, self.history) = (Vocabulary::new(&self.session, []), History::default());
        settle(&mut self.session, &mut self.signals);
    }

    pub fn take_signals(&mut self) -> Vec<Signals> {
        std::mem::take(&mut self.signals)
    }

    /// What an empty line repeats: the last command, if that only moved the machine.
    pub fn repeatable(&self) -> Option<String> {
        self.last_move.clone()
    }

    fn words(&self) -> Words {
        self.vocabulary.words(&self.session)
    }

    pub fn position(&self) -> Vec<String> {
        views::position(self.session.guest(), &self.words())
    }

    fn goal_of_continuing(&self, seconds: Option<f64>) -> Goal {
        let idle = self.session.is_ready().then_some(IDLE_SECONDS);
        seconds.or(idle).map_or(Goal::Ready, Goal::Seconds)
    }

    /// Runs forwards, and says why it stopped unless that was the goal.
    fn run(&mut self, mut goal: Goal, mut recorder: Recorder, shell: Services) -> Vec<String> {
        let guest = self.session.guest();
        let deadline = guest.machine.time_after(self.limit);
        let end = match goal {
            Goal::Seconds(seconds) => guest.machine.time_after(seconds),
            _ => Cycles::NEVER,
        };
        let may_skip_idling = matches!(recorder, Recorder::Nobody | Recorder::Profile(_))
            && matches!(goal, Goal::Seconds(_) | Goal::Ready);
        let in_whole_frames =
            may_skip_idling && matches!(recorder, Recorder::Nobody) && self.stops.is_empty();
        let (mut idle_watch, mut idle_until) = (IdleWatch::default(), None);
        let mut walk = WordWalk::from(guest);
        let words = self.words();
        self.stops.arm(guest, &words);
        self.history.record(&self.session);

        let mut steps = 0_u32;
        let mut reason = loop {
            steps = steps.wrapping_add(1);
            if let Some((_, problem)) = report::trouble(&mut self.session) {
                break vec![problem.in_full(shell.wording)];
            }
            if let Recorder::Bus(log) = &mut recorder {
                log.before_step(self.session.machine_mut());
            }
            let finished_word = match idle_until.or(in_whole_frames.then_some(Cycles::NEVER)) {
                Some(until) => {
                    advance(&mut self.session, until.min(end).min(deadline), &mut self.signals);
                    walk = WordWalk::from(self.session.guest());
                    false
                }
                None => step(&mut self.session, &mut walk, &mut self.signals),
            };
            self.history.record_if_due(&self.session);
            match &mut recorder {
                Recorder::Words(observe) => {
                    if finished_word && !observe(self.session.guest(), &words) {
                        break Vec::new();
                    }
                }
                Recorder::Bus(log) => {
                    log.after_step(self.session.machine_mut());
                    if let Some(reason) = log.overflow() {
                        break vec![reason];
                    }
                }
                Recorder::Profile(profile) if idle_until.is_some() => {
                    profile.leave_out_idling(self.session.guest());
                }
                Recorder::Profile(profile) if finished_word => {
                    profile.note(self.session.guest(), &words);
                }
                Recorder::Profile(_) | Recorder::Nobody => {}
            }
            let guest = self.session.guest();
            let hit = self.stops.check(guest, &words, finished_word);
            idle_until = (may_skip_idling && finished_word)
                .then(|| idle_watch.repeats_until(guest))
                .flatten();
            let reached = match &mut goal {
                Goal::Steps(unit, left) => {
                    *left -= u64::from(unit.is_complete(&self.session, finished_word));
                    *left == 0
                }
                Goal::Depth(top) => finished_word && guest.pointers().return_stack >= *top,
                Goal::Seconds(_) => guest.machine.now() >= end,
                Goal::Ready => self.session.is_ready(),
            };
            let is_time_to_ask = in_whole_frames
                || idle_until.is_some()
                || steps.is_multiple_of(STEPS_BETWEEN_ASKING);
            match goal {
                _ if hit.is_some() => break hit.into_iter().collect(),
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
        if matches!(goal, Goal::Ready | Goal::Seconds(_)) && !self.stops.was_hit {
            settle(&mut self.session, &mut self.signals);
        }
        reason.extend(
            self.session
                .machine_mut()
                .take_warnings()
                .iter()
                .map(|warning| warning.worded(shell.wording)),
        );
        reason
    }

    /// Runs the boot, so that there is a dictionary to look at.
    pub fn boot(session: &mut Session, limit: f64) -> Vec<String> {
        let deadline = session.machine().seconds() + limit;
        while !session.has_booted()
            && session.fault().is_none()
            && session.machine().seconds() < deadline
        {
            session.advance();
        }
        settle(session, &mut Vec::new());
        session.fault().iter().map(ToString::to_string).collect()
    }
}
