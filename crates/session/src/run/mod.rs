//! Runs a session to the end of its input, within a limit.

pub mod report;

use crate::operator::{Session, Signals};
use ipsemu_base::error::Result;
use ipsemu_base::time::Cycles;
use report::Ending;

pub const DEFAULT_LIMIT: f64 = 3600.0;

/// Both in emulated seconds.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// How long to run on after the last input.
    pub extra: f64,
    pub limit: f64,
}

/// Tells when a run is over.
#[derive(Clone)]
pub struct Course {
    span: Span,
    pub deadline: Cycles,
    /// Known once all input has been taken.
    end: Option<Cycles>,
}

impl Course {
    pub fn starting_now(session: &Session, span: Span) -> Self {
        Self { span, deadline: session.machine().time_after(span.limit), end: None }
    }

    /// To be asked before each frame. `None` while the run goes on.
    pub fn ending(&mut self, session: &mut Session, more_may_come: bool) -> Option<Ending> {
        // Instructions overrun a frame by a few cycles, which must not cost another frame.
        let half_a_frame = 0.01;
        if let Some(trouble) = report::trouble(session) {
            return Some(Some(trouble));
        }
        if self.end.is_none() && session.is_finished() && !more_may_come {
            self.end = Some(session.machine().time_after(self.span.extra - half_a_frame));
        }
        let now = session.machine().now();
        if self.end.is_some_and(|end| now >= end) {
            return Some(None);
        }
        (now >= self.deadline).then(|| report::timeout(session, self.span.limit))
    }
}

/// `each_frame` sees the session after every frame, and ends the run early by returning false.
pub fn run(
    session: &mut Session,
    span: Span,
    each_frame: impl FnMut(&mut Session, Signals) -> Result<bool>,
) -> Result<Ending> {
    run_with_open_input(session, span, || false, each_frame)
}

/// The same, but the input has not ended while `more_may_come`.
pub fn run_with_open_input(
    session: &mut Session,
    span: Span,
    more_may_come: impl Fn() -> bool,
    mut each_frame: impl FnMut(&mut Session, Signals) -> Result<bool>,
) -> Result<Ending> {
    let mut course = Course::starting_now(session, span);
    loop {
        if let Some(ending) = course.ending(session, more_may_come()) {
            return Ok(ending);
        }
        let signals = session.advance_until(course.deadline);
        if !each_frame(session, signals)? {
            return Ok(None);
        }
    }
}
