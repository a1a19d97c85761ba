//! Whether machines that were given the same input came to the same result.

use ipsemu_base::ips::{self, COLUMNS, INPUT_OFFSET, INVERSE, MESSAGE_OFFSET};
use ipsemu_session::operator::{Session, Status};
use ipsemu_session::run::report::Report;

const LONGEST_STACK_SHOWN: usize = 12;

/// One machine's part in a comparison.
pub struct ComparedRun {
    pub label: String,
    pub report: Report,
    /// The message line before any input, on a machine with a screen.
    banner: Option<Vec<u8>>,
    /// The stack holds the compiler's own addresses, which differ from system to system.
    left_a_definition_open: bool,
}

/// The message line of a session that has booted and has had no input yet.
pub fn banner(session: &Session) -> Option<Vec<u8>> {
    session.guest().message_line()
}

impl ComparedRun {
    pub fn new(label: String, report: Report, banner: Option<Vec<u8>>) -> Self {
        let left_a_definition_open =
            report.error.as_ref().is_some_and(|problem| problem.message.starts_with("STRU"))
                || report.compiling;
        Self { label, report, banner, left_a_definition_open }
    }

    /// Systems word their messages differently, so an error is its place.
    fn error(&self) -> impl PartialEq {
        let place = self
            .report
            .error
            .as_ref()
            .map(|problem| (&problem.word, &problem.source, problem.line));
        (self.report.status, place)
    }

    /// What the program has put at `offset`: nothing, where the banner still stands.
    fn output(&self, offset: usize) -> u8 {
        let byte = self.report.display[offset];
        let banner =
            offset.checked_sub(MESSAGE_OFFSET).and_then(|at| self.banner.as_ref()?.get(at));
        match offset {
            _ if banner == Some(&byte) => b' ',
            _ if offset == usize::from(INPUT_OFFSET) => byte & !INVERSE,
            _ => byte,
        }
    }

    fn screen_difference(&self, other: &Self) -> Option<usize> {
        let (mine, theirs) = (&self.report.display, &other.report.display);
        (0..mine.len().min(theirs.len()))
            .find(|&at| mine[at] != theirs[at] && self.output(at) != other.output(at))
    }

    fn stack_text(&self) -> String {
        let Some(stack) = &self.report.cells else {
            return "-".to_owned();
        };
        let hidden = stack.len().saturating_sub(LONGEST_STACK_SHOWN);
        let cells: Vec<_> = stack[hidden..].iter().map(i32::to_string).collect();
        match (hidden, cells.join(" ")) {
            (0, shown) if shown.is_empty() => "(empty)".to_owned(),
            (0, shown) => shown,
            (_, shown) => format!("({hidden} more) {shown}"),
        }
    }
}

/// Each way in which a machine differs from the first one that it can be compared with.
pub fn differences(outcomes: &[ComparedRun]) -> Vec<String> {
    let mut found = Vec::new();
    let Some((first, others)) = outcomes.split_first() else {
        return found;
    };
    for other in others {
        let pair = format!("{} and {}", first.label, other.label);
        let comparable = matches!(first.report.status, Status::Ok | Status::IpsError)
            && !first.left_a_definition_open;
        if first.error() != other.error() {
            found.push(format!("{pair} end differently"));
        } else if comparable && first.report.cells != other.report.cells {
            found.push(format!("{pair} leave different stacks"));
        }
    }
    let mut screens = outcomes
        .iter()
        .filter(|outcome| outcome.banner.is_some() && outcome.report.status == Status::Ok);
    if let Some(first) =
        screens.next().filter(|first| found.is_empty() && !first.left_a_definition_open)
    {
        for other in screens {
            if let Some(offset) = first.screen_difference(other) {
                let row = offset / COLUMNS;
                let line =
                    |outcome: &ComparedRun| ips::lines(&outcome.report.display).swap_remove(row);
                let (a, b) = (line(first), line(other));
                found.push(format!(
                    "{} and {} show different screens; line {} is {a:?} and {b:?}",
                    first.label,
                    other.label,
                    row + 1
                ));
            }
        }
    }
    found
}

pub fn table(outcomes: &[ComparedRun]) -> Vec<String> {
    let row = |outcome: &ComparedRun| {
        let report = &outcome.report;
        let error = report.error.as_ref().map_or("-".to_owned(), ToString::to_string);
        [
            outcome.label.clone(),
            outcome.stack_text(),
            report.cycles.to_string(),
            format!("{:.2}", report.seconds),
            error,
        ]
    };
    let heading = ["machine", "stack", "cycles", "seconds", "error"].map(str::to_owned);
    let rows: Vec<_> = [heading].into_iter().chain(outcomes.iter().map(row)).collect();
    let [a, b, c, d] =
        [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter()
        .map(|[machine, stack, cycles, seconds, error]| {
            format!("{machine:a$}  {stack:b$}  {cycles:>c$}  {seconds:>d$}  {error}")
        })
        .collect()
}
