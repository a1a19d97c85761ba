//! Whether machines that were given the same input came to the same result.

use super::aspects::{ASPECTS, Aspect, Pair, STACK};
use super::lockstep::{Comparison, Steps};
use super::outcome::Outcome;
use ipsemu_session::operator::Status;

#[derive(Default)]
pub struct Verdict {
    /// Each thing that at least two of the machines have.
    pub compared: Vec<String>,
    /// Each way in which a machine differs from the first one that it can be compared with.
    pub differences: Vec<String>,
    /// The places that the stacks point to, where their numbers differ.
    pub addresses: Vec<String>,
    /// A sentence on why the differences come from the machines' speeds, or may.
    pub time: Option<String>,
}

impl Verdict {
    /// A difference that a lockstep has found is the only one, since the runs end there.
    pub fn after(outcomes: &[Outcome], lockstep: Option<&Comparison>) -> Self {
        let Some(Comparison { steps, words, difference }) = lockstep else {
            return Self::among(&Vec::from_iter(outcomes), &ASPECTS);
        };
        let mut verdict = match difference {
            Some(difference) => Self {
                differences: vec![difference.lines(*words).join("\n")],
                time: difference.time.clone(),
                ..Self::default()
            },
            None => Self::after(outcomes, None),
        };
        verdict.compared.insert(
            0,
            match steps {
                Steps::EveryWord => "both stacks and the RAM after every word".to_owned(),
                Steps::Program => {
                    "the way taken, the stack and the variables after each word of the input"
                        .to_owned()
                }
            },
        );
        verdict
    }

    /// What was compared and what was found, as lines for a person.
    pub fn evidence(&self) -> Vec<String> {
        let mut lines = vec![format!("compared: {}", self.compared.join(", "))];
        if !self.addresses.is_empty() {
            lines.push(format!("addresses that agree by name: {}", self.addresses.join(", ")));
        }
        lines.extend(self.differences.iter().chain(&self.time).cloned());
        lines
    }

    pub fn conclusion(&self, lockstep: Option<&Comparison>) -> String {
        match lockstep {
            _ if !self.differences.is_empty() => "the machines differ".to_owned(),
            Some(lockstep) => format!("the machines agree after each of {} words", lockstep.words),
            None => "the machines agree".to_owned(),
        }
    }

    pub(super) fn of_stacks(pair: [&Outcome; 2]) -> Self {
        Self::among(&pair, &[STACK])
    }

    fn among(outcomes: &[&Outcome], aspects: &[Aspect]) -> Self {
        let mut verdict = Self { compared: vec!["the ending".to_owned()], ..Self::default() };
        let Some(&first) = outcomes.first() else { return verdict };
        let (alike, unlike): (Vec<_>, Vec<_>) =
            outcomes.iter().copied().partition(|other| other.ending() == first.ending());
        for other in unlike {
            verdict.add([first, other], "end differently");
        }
        // A run that was cut off or has crashed stands at no particular point.
        let has_results = matches!(first.report.status, Status::Ok | Status::IpsError);
        for aspect in aspects.iter().filter(|_| has_results) {
            let having: Vec<_> = alike.iter().copied().filter(|it| (aspect.applies)(it)).collect();
            let [first, _, ..] = having[..] else { continue };
            verdict.compared.push(match having.len() == outcomes.len() {
                true => aspect.name.to_owned(),
                false => {
                    format!("{} ({} of {} machines)", aspect.name, having.len(), outcomes.len())
                }
            });
            for &other in &having[1..] {
                let mut pair = Pair::of([first, other]);
                for difference in (aspect.differences)(&mut pair) {
                    verdict.add([first, other], &difference);
                }
                verdict.addresses.append(&mut pair.addresses);
            }
        }
        verdict.addresses.sort();
        verdict.addresses.dedup();
        verdict
    }

    fn add(&mut self, [a, b]: [&Outcome; 2], difference: &str) {
        self.differences.push(format!("{} and {} {difference}", a.label, b.label));
        if self.time.is_some() {
            return;
        }
        let [mine, theirs] =
            [a, b].map(|it| format!("{} after {:.2} s", it.label, it.report.seconds));
        self.time = match [a, b].into_iter().find(|it| it.report.status == Status::Timeout) {
            Some(slow) => Some(format!("the difference comes from time: the limit has cut {} off", slow.label)),
            None => a.tie_to_time.as_ref().filter(|_| a.ending() == b.ending()).map(|tie| {
                format!("the difference may come from time: {tie}, and the machines have stopped at different times, {mine} and {theirs}")
            }),
        };
    }
}
