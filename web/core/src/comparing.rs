//! Gives several machines the same input, as `ipsemu compare` does.

use crate::launch::Launch;
use crate::shelf::Shelf;
use crate::worded;
use crate::wording::wording;
use crate::workbench::Listener;
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_board::peripherals::GuestFiles;
use ipsemu_inspect::compare::files::OwnFiles;
use ipsemu_inspect::compare::lockstep::{self, Steps};
use ipsemu_inspect::compare::{Contestant, Measure, Outcome, Verdict, costs, tables};
use ipsemu_session::load::UserFiles;
use ipsemu_session::run::{DEFAULT_LIMIT, Span};
use ipsemu_session::snapshot;
use ipsemu_ui::picture::cost_chart;
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::Cell;
use std::sync::Arc;

/// Between two reports of progress.
const FRAMES_PER_REPORT: u32 = 500;

#[derive(Deserialize)]
struct Entrant {
    label: String,
    launch: Launch,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    entrants: Vec<Entrant>,
    timed_word: Option<String>,
    costs: bool,
    lockstep: bool,
    /// To run on after the input, in emulated time.
    seconds: f64,
}

fn row(outcome: &Outcome) -> Value {
    let Outcome { label, report, work, timing, .. } = outcome;
    json!({
        "label": label,
        "stack": tables::stack_text(report.cells.as_deref()),
        "work": work,
        "timed": timing,
        "totalCycles": report.cycles,
        "error": report.error.as_ref().map(|problem| problem.in_full(wording)),
    })
}

/// It writes each machine's last state as `LABEL.snapshot`, and the costs as `costs.csv` and `costs.png`.
pub fn run(request: Request, shelf: &Shelf, listener: &Listener) -> Result<Value> {
    let Request { entrants, timed_word, costs: has_costs, lockstep, seconds } = request;
    if entrants.is_empty() || lockstep && entrants.len() < 2 {
        return Err(ErrorKind::Usage.because("A comparison needs two machines."));
    }
    let measure = Measure { timed_word, costs: has_costs };
    let span = Span { extra: seconds, limit: DEFAULT_LIMIT + seconds };
    let (mut contestants, mut warnings) = (Vec::new(), Vec::new());
    // What a machine writes stays its own.
    let mut views = OwnFiles::views(Arc::new(shelf.clone()));
    for Entrant { label, launch } in entrants {
        let started = launch.session(shelf, &mut warnings);
        let (mut session, own_input) = started.map_err(|error| error.within(&label))?;
        let files = session.machine().peripheral::<GuestFiles>().and_then(|_| views.next());
        session.machine_mut().connect_folder(files.clone().map(|files| files as _));
        let mut contestant = Contestant::new(label, session, own_input, span, measure.clone());
        contestant.files = files;
        contestants.push(contestant);
    }

    let frames = Cell::new(0);
    let supervisor = |label: &str, seconds: f64| {
        if frames.replace((frames.get() + 1) % FRAMES_PER_REPORT) == 0 || seconds == 0.0 {
            listener.tell(&format!("{label}: {seconds:.0} emulated seconds"));
        }
        true
    };
    let lockstep = lockstep.then(|| lockstep::run(&mut contestants, Steps::Program, &supervisor));
    let mut outcomes = Vec::new();
    for mut contestant in contestants {
        if lockstep.is_none() {
            contestant.run(&supervisor);
        }
        contestant.session.machine_mut().close_files();
        let name = format!("{}.snapshot", contestant.label);
        shelf.write(&name, &snapshot::encode(&contestant.session)?)?;
        outcomes.push(contestant.outcome(&|| false));
    }

    let (verdict, costs) = (Verdict::after(&outcomes, lockstep.as_ref()), costs::of_all(&outcomes));
    if has_costs && !costs.is_empty() {
        shelf.write("costs.csv", (tables::costs_as_csv(&costs).join("\n") + "\n").as_bytes())?;
        warnings
            .extend(cost_chart::png(&costs).and_then(|png| shelf.write("costs.png", &png)).err());
    }
    // After a difference in lockstep, the machines have not finished and have no results.
    let has_finished = lockstep.as_ref().is_none_or(|it| it.difference.is_none());
    Ok(json!({
        "rows": Value::from_iter(outcomes.iter().filter(|_| has_finished).map(row)),
        "costs": if has_costs { costs } else { Vec::new() },
        "agree": verdict.differences.is_empty(),
        "evidence": verdict.evidence(),
        "conclusion": verdict.conclusion(lockstep.as_ref()),
        "warnings": Value::from_iter(warnings.into_iter().map(worded)),
    }))
}
