//! The differential search: random programs, of which each that two machines disagree on is shrunk
//! to a line.

mod phrase;

use super::contestant::Contestant;
use super::outcome::Outcome;
use super::outset::Outset;
use super::record::Record;
use super::tables::stack_text;
use super::verdict::Verdict;
use fastrand::Rng;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::dictionary::name_code;
use ipsemu_base::source::Source;
use ipsemu_session::operator::{Problem, Session, Status};
use ipsemu_session::run::report;
use phrase::{Pattern, Phrase, Program};
use serde::Serialize;
use std::collections::HashSet;
use std::sync::Arc;

/// A program stays about this short, so that it is one command.
const LENGTH: usize = 160;
/// A program that has been compiling or running for both of these is taken never to end.
const LONGEST_SECONDS: f64 = 1.0;
const LONGEST_CYCLES: u64 = 50_000_000;
const SECONDS_TO_ANSWER: f64 = 300.0;
const MOST_TRIES_TO_SHRINK: usize = 200;

#[derive(Serialize)]
pub struct Finding {
    /// In the words of the first machine's IPS.
    pub program: String,
    pub machines: [String; 2],
    /// The stack that each leaves, or how it fails.
    pub results: [String; 2],
}

/// A machine that is ready for input. Each program runs on a copy of it.
struct Candidate {
    label: String,
    session: Session,
    outset: Arc<Outset>,
}

impl Candidate {
    fn of(contestant: Contestant) -> Result<Self> {
        let Contestant { label, session, ending, .. } = contestant;
        match (ending.flatten(), Outset::of(&session)) {
            (Some((_, problem)), _) => {
                Err(Error::usage(label, format!("it does not get ready for the search: {problem}")))
            }
            (None, None) => {
                Err(Error::unsupported(label, "the search needs an IPS, and none is running"))
            }
            (None, Some(outset)) => Ok(Self { label, session, outset: Arc::new(outset) }),
        }
    }

    fn can_run(&self) -> impl Fn(&&Pattern) -> bool {
        let names: HashSet<_> =
            self.session.guest().dictionary().iter().map(|it| it.name).collect();
        let has = move |word: String| names.contains(&name_code(&word));
        move |pattern| pattern.words().all(|word| has(self.outset.dialect.spell(word)))
    }

    fn run(&self, program: &Program) -> Result<Outcome> {
        let mut session = self.session.clone();
        session.enter(&Source::from_text("search", &program.text(self.outset.dialect)))?;
        let (machine, mut busy) = (session.machine(), 0);
        let deadline = machine.time_after(SECONDS_TO_ANSWER);
        let longest = LONGEST_CYCLES.max((LONGEST_SECONDS * machine.hertz() as f64) as u64);
        let ending = loop {
            let (trouble, now) = (report::trouble(&mut session), session.machine().now());
            if trouble.is_some() || session.is_ready() {
                break trouble;
            }
            if busy > longest || now > deadline {
                break Some((Status::Timeout, Problem::new("it does not end")));
            }
            session.advance();
            busy += u64::from(session.guest().is_compiling_input())
                * now.until(session.machine().now());
        };
        let outset = Some(self.outset.clone());
        Ok(Outcome::of(self.label.clone(), &session, ending, outset, Record::default(), &|| false))
    }
}

fn result_of(outcome: &Outcome) -> String {
    let report = &outcome.report;
    match (report.status, &report.error) {
        (Status::Timeout, _) => "never ends".to_owned(),
        (Status::Fault, _) => "crashes".to_owned(),
        (_, Some(Problem { word: Some(word), .. })) => format!("refuses {word}"),
        _ if report.cells.is_none() => "no stack that can be read".to_owned(),
        _ => stack_text(report.cells.as_deref()),
    }
}

fn disagreement(
    pair: [&Candidate; 2],
    first: &Outcome,
    program: &Program,
) -> Result<Option<Finding>> {
    let other = pair[1].run(program)?;
    let is_same = Verdict::of_stacks([first, &other]).differences.is_empty();
    Ok((!is_same).then(|| Finding {
        program: program.text(pair[0].outset.dialect),
        machines: pair.map(|it| it.label.clone()),
        results: [first, &other].map(result_of),
    }))
}

/// Takes simpler programs for as long as the machines disagree on one.
fn shrink(
    pair: [&Candidate; 2],
    mut found: (Program, Finding),
    goes_on: &dyn Fn() -> bool,
) -> Result<(Program, Finding)> {
    let mut tried = vec![found.0.clone()];
    'simpler: loop {
        for program in found.0.simpler() {
            if tried.len() > MOST_TRIES_TO_SHRINK || !goes_on() {
                break;
            }
            if tried.contains(&program) {
                continue;
            }
            tried.push(program.clone());
            if let Some(finding) = disagreement(pair, &pair[0].run(&program)?, &program)? {
                found = (program, finding);
                continue 'simpler;
            }
        }
        return Ok(found);
    }
}

fn random_program(rng: &mut Rng, patterns: &[&'static Pattern], like: &Candidate) -> Program {
    let mut program = Program { phrases: Vec::new(), is_compiled: true };
    while program.text(like.outset.dialect).len() < LENGTH {
        program.phrases.push(Phrase::random(rng, patterns));
    }
    program
}

/// Holds each machine against the first, with so many `programs`. The contestants have run their own
/// input. `goes_on` is told whose turn it is and the program's number, and ends the search early by
/// returning false. `report` gets each finding as it is made.
pub fn run(
    contestants: Vec<Contestant>,
    (seed, programs): (u64, u32),
    goes_on: &dyn Fn(&str, u32) -> bool,
    report: &mut dyn FnMut(Finding) -> Result<()>,
) -> Result<()> {
    let candidates = contestants.into_iter().map(Candidate::of).collect::<Result<Vec<_>>>()?;
    let mut common: Vec<_> = phrase::patterns().iter().collect();
    for candidate in &candidates {
        let can_run = candidate.can_run();
        common.retain(|pattern| can_run(pattern));
        if common.is_empty() {
            return Err(Error::unsupported(
                &candidate.label,
                "it has none of the words that the search uses",
            ));
        }
    }
    for other in &candidates[1..] {
        let (pair, mut patterns) = ([&candidates[0], other], common.clone());
        let mut rng = Rng::with_seed(seed);
        for number in 1..=programs {
            let goes_on = || goes_on(&other.label, number);
            if patterns.is_empty() || !goes_on() {
                break;
            }
            let program = random_program(&mut rng, &patterns, pair[0]);
            if let Some(finding) = disagreement(pair, &pair[0].run(&program)?, &program)? {
                let (program, finding) = shrink(pair, (program, finding), &goes_on)?;
                // Otherwise the same difference would be found again and again.
                let culprit = program.patterns().next();
                patterns.retain(|&pattern| Some(pattern) != culprit);
                report(finding)?;
            }
        }
    }
    Ok(())
}
