//! A comparison's results, as text, CSV or JSON.

use super::{Arguments, DIFFERENT};
use crate::cli::exit_code;
use crate::host::output;
use ipsemu_base::error::Result;
use ipsemu_inspect::compare::costs::{self, Cost};
use ipsemu_inspect::compare::lockstep::Comparison;
use ipsemu_inspect::compare::{Outcome, Timing, Verdict, Work, tables};
use ipsemu_session::operator::Status;
use serde::Serialize;

pub struct Results {
    outcomes: Vec<Outcome>,
    lockstep: Option<Comparison>,
    verdict: Verdict,
    pub costs: Vec<Cost>,
}

#[derive(Serialize)]
struct MachineJson {
    #[serde(flatten)]
    report: crate::Report,
    work: Option<Work>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timed: Option<Timing>,
}

#[derive(Serialize)]
struct ComparisonJson<'a> {
    agree: bool,
    compared: &'a [String],
    differences: &'a [String],
    time: &'a Option<String>,
    machines: Vec<MachineJson>,
    lockstep: &'a Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    costs: Option<&'a [Cost]>,
}

impl Results {
    pub fn of(outcomes: Vec<Outcome>, lockstep: Option<Comparison>) -> Self {
        let verdict = Verdict::after(&outcomes, lockstep.as_ref());
        Self { costs: costs::of_all(&outcomes), outcomes, lockstep, verdict }
    }

    fn agree(&self) -> bool {
        self.verdict.differences.is_empty()
    }

    pub fn exit_code(&self) -> u8 {
        match self.outcomes[0].report.status {
            _ if !self.agree() => DIFFERENT,
            status @ (Status::Timeout | Status::Fault) => exit_code::of(status),
            _ => 0,
        }
    }

    pub fn print(&self, arguments: &Arguments) -> Result<()> {
        let never_timed = self.outcomes.iter().all(|it| it.timing.is_none_or(|it| it.calls == 0));
        if let Some(word) = arguments.time.as_ref().filter(|_| never_timed) {
            output::warn(format!(
                "--time: no call of {word} has come to its end; the input must run that word"
            ));
        }
        if arguments.json {
            return output::print_json(&self.json(arguments.costs));
        }
        if arguments.csv {
            // Figures from machines that disagree must not pass unremarked.
            let errors =
                self.outcomes.iter().filter_map(|it| Some((&it.label, it.report.error.as_ref()?)));
            errors.for_each(|(label, error)| output::warn(format!("{label}: {error}")));
            self.verdict.differences.iter().for_each(output::warn);
            return tables::costs_as_csv(&self.costs).into_iter().try_for_each(output::print_line);
        }
        // After a difference in lockstep, the machines have not finished and have no results.
        let has_finished = self.lockstep.as_ref().is_none_or(|it| it.difference.is_none());
        let tables = [
            arguments.costs.then(|| tables::costs(&self.costs)),
            arguments.time.as_ref().map(|word| tables::timings(word, &self.outcomes)),
            has_finished.then(|| tables::results(&self.outcomes)),
        ];
        let tables: Vec<_> = tables.into_iter().flatten().map(|lines| lines.join("\n")).collect();
        let text = Some(tables.join("\n\n")).filter(|text| !text.is_empty());
        text.into_iter().chain(self.conclusion()).try_for_each(output::print_line)
    }

    fn conclusion(&self) -> Vec<String> {
        if self.outcomes.len() < 2 {
            return Vec::new();
        }
        let mut lines = self.verdict.evidence();
        if self.verdict.time.is_some() && self.lockstep.is_none() {
            lines.push(
                "--lockstep compares the machines at the same words, whatever their speeds"
                    .to_owned(),
            );
        }
        lines.push(self.verdict.conclusion(self.lockstep.as_ref()));
        lines
    }

    fn json(&self, has_costs: bool) -> ComparisonJson<'_> {
        let machine = |outcome: &Outcome| MachineJson {
            report: crate::Report::of(outcome.report.clone()),
            work: outcome.work,
            timed: outcome.timing,
        };
        ComparisonJson {
            agree: self.agree(),
            compared: &self.verdict.compared,
            differences: &self.verdict.differences,
            time: &self.verdict.time,
            machines: self.outcomes.iter().map(machine).collect(),
            lockstep: &self.lockstep,
            costs: has_costs.then_some(&self.costs),
        }
    }
}
