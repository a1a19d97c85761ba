//! All that one machine's run has come to.

use super::addresses::{self, Place};
use super::costs::Cost;
use super::files::Changes;
use super::meter::{Meter, RowName, Timing};
use super::outset::Outset;
use super::record::Record;
use ipsemu_board::peripherals::Deck;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use ipsemu_session::run::report::{Ending, Report};
use serde::Serialize;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The time in which the input's words ran, without the boot, the typing and the compiling.
#[derive(Clone, Copy, Serialize)]
pub struct Work {
    pub cycles: u64,
    pub seconds: f64,
}

/// A system with its program, at a moment when no word is half done.
pub(super) struct AtRest {
    pub guest: Guest,
    pub outset: Arc<Outset>,
    pub program: Vec<Place>,
}

impl AtRest {
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.program.iter().chain(&self.outset.system_places)
    }
}

pub struct Outcome {
    pub label: String,
    pub report: Report,
    pub work: Option<Work>,
    pub timing: Option<Timing>,
    pub costs: Vec<Cost>,
    /// Its cycles are IPS words.
    pub is_native: bool,
    pub(super) at_rest: Option<AtRest>,
    pub(super) record: Record,
    pub(super) is_spacecraft: bool,
    pub(super) has_deck: bool,
    /// The named outputs as they stand, but for those that the system changes by itself.
    pub(super) outputs: BTreeMap<String, Option<u32>>,
    pub(super) files: Option<Changes>,
    /// Why what it has done may depend on how long it has run.
    pub(super) tie_to_time: Option<String>,
}

fn tie_to_time(session: &Session, outset: &Outset) -> Option<String> {
    let in_chain =
        outset.word_in_chain(session.guest()).map(|word| outset.words(session).name(word));
    let mut clocks = outset.clocks.iter().map(|clock| &clock.0);
    let clock = clocks.find(|clock| session.entered_names().contains(*clock));
    match (in_chain, clock) {
        (Some(word), Some(clock)) => {
            Some(format!("the program uses {clock}, and {word} is still running in the chain"))
        }
        (Some(word), None) => Some(format!("{word} is still running in the chain")),
        (None, clock) => clock.map(|clock| format!("the program uses {clock}")),
    }
}

impl Outcome {
    pub(super) fn of(
        label: String,
        session: &Session,
        ending: Ending,
        outset: Option<Arc<Outset>>,
        mut record: Record,
        should_stop: &dyn Fn() -> bool,
    ) -> Self {
        let (report, guest) = Report::with_guest_at_rest(session, ending, should_stop);
        let (machine, all) = (session.machine(), session.machine().outputs());
        let restless = record.restless_outputs(machine.seconds());
        let outputs = all.names.iter().cloned().zip(all.values.iter().copied());
        let outputs = outputs.filter(|(name, _)| !restless.contains(name)).collect();
        let tie_to_time = outset.as_ref().and_then(|outset| tie_to_time(session, outset));
        let at_rest = guest.zip(outset).map(|(guest, outset)| {
            let words = outset.words(session);
            let program = addresses::of_program(&guest, &words, outset.dialect, outset.start);
            AtRest { guest, outset, program }
        });
        Self {
            label,
            report,
            work: None,
            timing: None,
            costs: Vec::new(),
            is_native: machine.core().is_none(),
            at_rest,
            record,
            is_spacecraft: session.station().is_some(),
            has_deck: machine.description().offers::<Deck>(),
            outputs,
            files: None,
            tie_to_time,
        }
    }

    pub(super) fn take_measures(&mut self, meter: &Meter, session: &Session, outset: &Outset) {
        let (guest, hertz) = (session.guest(), session.machine().hertz());
        let (cycles, words) = (meter.work(guest), outset.words(session));
        self.work = Some(Work { cycles, seconds: cycles as f64 / hertz as f64 });
        self.timing = meter.timing(guest);
        for row in meter.rows.iter().filter(|row| row.spread.calls > 0) {
            let word = match &row.name {
                RowName::Known(name) => name.clone(),
                RowName::At(code_field) => words.name(*code_field),
            };
            self.costs.push(Cost::new(word, &self.label, row.spread, hertz));
        }
    }

    /// The stack then holds the compiler's own addresses, which differ from system to system.
    pub(super) fn left_a_definition_open(&self) -> bool {
        let error = self.report.error.as_ref();
        error.is_some_and(|problem| problem.message.starts_with("STRU")) || self.report.compiling
    }

    /// Systems word their messages differently, so an error is its place.
    pub(super) fn ending(&self) -> impl PartialEq {
        let error = self.report.error.as_ref();
        (self.report.status, error.map(|problem| (&problem.word, &problem.source, problem.line)))
    }
}
