//! Lockstep through the program's own words, for machines with any IPS. A word of the system is one
//! step, however the system does it, and each machine keeps its own time.

use super::Difference;
use super::couple::Couple;
use super::side::Side;
use crate::compare::contestant::{Contestant, Supervisor};
use ipsemu_session::operator::Status;

fn has_timed_out(contestant: &Contestant) -> bool {
    matches!(contestant.ending, Some(Some((Status::Timeout, _))))
}

pub fn run(contestants: &mut [Contestant], supervisor: Supervisor) -> (u64, Option<Difference>) {
    contestants.iter_mut().for_each(|it| it.sees_every_word = true);
    let mut sides: Vec<_> = contestants.iter().map(|_| Side::default()).collect();
    let (mut words, mut has_chain_run_apart, mut names) = (0, false, Vec::new());
    'steps: loop {
        let mut has_grown = names.is_empty();
        for (side, contestant) in sides.iter_mut().zip(&mut *contestants) {
            has_grown |= side.advance(contestant, supervisor);
        }
        // How often the chain comes round between two words of the input depends on the machine.
        if !sides.iter().all(Side::is_in_background) {
            for (side, contestant) in sides.iter_mut().zip(&mut *contestants) {
                while side.is_in_background() {
                    has_chain_run_apart = true;
                    has_grown |= side.advance(contestant, supervisor);
                }
            }
        }
        if sides.iter().any(|side| side.step.is_none()) {
            // The slowest machine's limit is that of all.
            if contestants.iter().any(has_timed_out) {
                contestants.iter_mut().for_each(Contestant::give_up);
                return (words, None);
            }
            if sides.iter().all(|side| side.step.is_none()) {
                break;
            }
        }
        words += 1;
        let couple = |other: usize| Couple {
            contestants: [&contestants[0], &contestants[other]],
            sides: [&sides[0], &sides[other]],
        };
        if has_grown {
            names = (1..sides.len()).map(|other| couple(other).correspondence()).collect();
        }
        for (names, other) in names.iter_mut().zip(1..) {
            if let Some(what) = couple(other).what_differs(names) {
                match couple(other).explain(what, has_chain_run_apart) {
                    None => break 'steps,
                    difference => return (words, difference),
                }
            }
        }
    }
    contestants.iter_mut().for_each(|it| it.run(supervisor));
    (words, None)
}
