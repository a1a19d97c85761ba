//! How many IPS words a second two machines take in lockstep.

use crate::measure::{Sample, median};
use ipsemu_base::source::Source;
use ipsemu_description::machine_file;
use ipsemu_inspect::compare::lockstep::{self, Steps};
use ipsemu_inspect::compare::{Contestant, Measure};
use ipsemu_session::operator::Setup;
use ipsemu_session::run::Span;

/// Each is held against the native engine.
pub const PARTNERS: [(&str, Steps); 5] = [
    ("m9097-8080", Steps::EveryWord),
    ("m9097-1802", Steps::EveryWord),
    ("ground-8080", Steps::Program),
    ("ground-6502", Steps::Program),
    ("ihu-ao40", Steps::Program),
];
const ROUNDS: u32 = 3;

fn contestant(machine: &str, program: &str) -> Contestant {
    let setup = Setup { machine: machine_file::find(machine).ok(), ..Setup::default() };
    let mut session = setup.start().unwrap();
    session.enter(&Source::from_text("workload", &format!("{program} {ROUNDS} RUN"))).unwrap();
    let (input, span) = (session.blocks_waiting(), Span { extra: 0.0, limit: 1e6 });
    Contestant::new(machine.to_owned(), session, input, span, Measure::default())
}

/// Millions of words in a second of CPU time, with the boot and the compiling.
pub fn speed(partner: &str, steps: Steps, program: &str) -> f64 {
    median([(); 3].map(|()| {
        let mut pair = ["m9097", partner].map(|machine| contestant(machine, program));
        let sample = Sample::of(|| {
            let comparison = lockstep::run(&mut pair, steps, &|_, _| true);
            assert!(
                comparison.difference.is_none() && comparison.words > 100_000,
                "{comparison:?}"
            );
            comparison.words
        });
        sample.megahertz()
    }))
}
