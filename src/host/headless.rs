//! Runs to the end of the input, and prints the result.

use super::clock::HostClock;
use super::interruption::Interruption;
use super::long_run::LongRun;
use super::output;
use super::remedies::wording;
use crate::host::run_outputs::RunOutputs;
use ipsemu_base::error::Result;
use ipsemu_board::peripherals::Deck;
use ipsemu_session::operator::{Session, Station};
use ipsemu_session::run::report::{Ending, Report};
use ipsemu_session::run::{self, Span};
use ipsemu_ui::{Clock, Pacer};
use std::cell::Cell;
use std::time::Duration;

/// A signal does not end a sleep.
const LONGEST_SLEEP: Duration = Duration::from_millis(100);

/// After a signal, the guest has so long for the blocks of live sound that have been heard.
const PLAYING_OUT: Duration = Duration::from_secs(3);

/// `speed` gives the emulated seconds in a real one; `None` is as fast as can be.
pub fn run(
    session: &mut Session,
    outputs: &mut RunOutputs,
    span: Span,
    speed: impl Fn(&RunOutputs, &Session) -> Option<f64>,
) -> Result<Report> {
    let (clock, mut pacer) = (HostClock::start(), Pacer::default());
    // The first frame's moment is now.
    pacer.claim_frame(clock.elapsed(), 1.0).ok();
    let (long_run, start) = (LongRun::begin(), session.machine().seconds());
    let (is_listening, mut heard, mut last_moment) = (Cell::new(outputs.is_listening()), 0, None);
    let ending = run::run_with_open_input(
        session,
        span,
        || is_listening.get(),
        |session, signals| {
            let machine = session.machine();
            long_run.tell_time(&machine.description().name, machine.seconds() - start, span.limit);
            outputs.collect(session, &signals).into_iter().for_each(output::warn);
            is_listening.set(outputs.is_listening());
            let blocks = outputs.live.iter().map(|sound| sound.blocks).sum();
            if is_listening.get() && std::mem::replace(&mut heard, blocks) < blocks {
                output::complain(format!("blocks heard: {blocks}"));
            }
            if let Some(speed) = speed(outputs, session) {
                while let Err(wait) = pacer.claim_frame(clock.elapsed(), speed)
                    && !outputs.is_interrupted()
                {
                    std::thread::sleep(wait.min(LONGEST_SLEEP));
                }
            } else if outputs.has_port() || is_listening.get() {
                pacer.restart(clock.elapsed());
            }
            Ok(!outputs.is_interrupted()
                || !outputs.live.is_empty()
                    && clock.elapsed() < *last_moment.get_or_insert(clock.elapsed() + PLAYING_OUT))
        },
    )?;
    drop(long_run);
    if !outputs.is_interrupted() {
        warn_of_loose_ends(session, &ending, span);
    }
    if last_moment.is_some() && session.is_finished() {
        return Ok(report(session, ending, &Interruption::default()));
    }
    Ok(report(session, ending, &outputs.interruption))
}

fn warn_of_loose_ends(session: &Session, ending: &Ending, span: Span) {
    if ending.is_none()
        && session.machine().description().offers::<Deck>()
        && session.dialect().is_some()
        && session.guest().is_loading()
    {
        output::warn("the guest still waits for a block, and the tape has no more");
    }
    if let Some(name) = session.open_definition().filter(|_| ending.is_none()) {
        output::warn(format!("the definition of {name} was left open; it needs a ;"));
    }
    if ending.is_none() && session.station().is_some_and(|station| station.heard().is_empty()) {
        output::warn("the beacon has sent no block");
    }
    if let Some(Station { repeats, resets, .. }) = session.station()
        && (*repeats, *resets) != (0, 0)
    {
        output::complain(format!("blocks sent again: {repeats}; resets by radio: {resets}"));
    }
    if let (None, 0.0, left @ 1..) = (ending, span.extra, session.seconds_to_play()) {
        output::warn(format!("the scenario or replay goes on for {left} s; --seconds runs on"));
    }
}

/// With the way out of its problem in words.
pub fn report(session: &Session, ending: Ending, interruption: &Interruption) -> Report {
    let ending = ending.map(|(status, problem)| (status, problem.worded(wording)));
    Report::unless(session, ending, &|| interruption.has_come())
}

pub fn print(report: &Report, as_json: bool) -> Result<()> {
    if let Some(problem) = &report.error {
        output::complain(problem.to_string());
        problem.advice.iter().for_each(output::complain);
    }
    match as_json {
        true => output::print_json(&crate::Report::of(report.clone())),
        false => report.screen.iter().try_for_each(output::print_line),
    }
}
