//! Compares two machines at one step of the program, and explains a difference.

use super::side::{Shadow, Side, Step, TOP_CELLS, free_lines};
use super::{Difference, at};
use crate::compare::addresses::Correspondence;
use crate::compare::contestant::Contestant;
use crate::compare::data::Values;
use crate::compare::reading::Token;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::{Problem, Status};
use ipsemu_session::run::report;
use std::ops::Range;

const SECONDS_TO_REFUSE: f64 = 60.0;

/// The first machine and one of the others.
pub struct Couple<'a> {
    pub contestants: [&'a Contestant; 2],
    pub sides: [&'a Side; 2],
}

impl Couple<'_> {
    fn guests(&self) -> [&Guest; 2] {
        self.contestants.map(|it| it.session.guest())
    }

    pub fn correspondence(&self) -> Correspondence {
        let places = [0, 1].map(|index| {
            let system = self.contestants[index].outset.iter().flat_map(|it| &it.system_places);
            self.sides[index].program.iter().chain(system)
        });
        Correspondence::of(self.guests(), places)
    }

    pub fn what_differs(&self, names: &mut Correspondence) -> Option<String> {
        match self.sides.map(|side| &side.step) {
            [None, None] => None,
            [Some(a), Some(b)] if a.is_compiled == b.is_compiled && a.token.is_same(&b.token) => {
                self.in_stacks([a, b], names)
                    .or_else(|| self.in_data(names))
                    .or_else(|| self.on_screen(names))
            }
            _ => {
                let [a, b] = [0, 1].map(|index| self.way_on(index));
                Some(format!("they go on differently: {a}, and {b}"))
            }
        }
    }

    fn way_on(&self, index: usize) -> String {
        let Contestant { label, ending, .. } = self.contestants[index];
        match (&self.sides[index].step, ending) {
            (Some(Step { token, .. }), _) => {
                let place = at(token.place.as_ref().map(|(source, line)| (source, *line)));
                format!("{label} comes to {}{place}", token.text)
            }
            (None, Some(Some((_, problem)))) => format!("{label} stops ({problem})"),
            (None, _) => format!("{label} has finished"),
        }
    }

    fn in_stacks(&self, [a, b]: [&Step; 2], names: &mut Correspondence) -> Option<String> {
        let mut top = a.top.iter().zip(b.top).map(|(&a, b)| [a, b]);
        let is_top_equal = a.depth == b.depth && top.all(|cells| names.are_equal(cells));
        let is_whole = a.is_compiled || a.depth as usize <= TOP_CELLS;
        // While a definition is open, the stack holds the compiler's own cells.
        let is_compiling = || {
            let outset = self.contestants[0].outset.as_ref();
            outset.is_some_and(|outset| outset.is_in_definition(self.guests()[0]))
        };
        if is_top_equal && is_whole || is_compiling() {
            return None;
        }
        if a.depth != b.depth {
            return Some(format!("the stacks' depths differ: {} and {}", a.depth, b.depth));
        }
        let [mine, theirs] = self.guests().map(|guest| guest.stack().unwrap_or_default());
        let cells = mine.into_iter().zip(theirs).rev().zip(1..);
        let ((a, b), rank) = cells.into_iter().find(|&((a, b), _)| !names.are_equal([a, b]))?;
        Some(format!("the stacks differ: cell {rank} from the top is {a} and {b}"))
    }

    /// `changed` picks the shadow that has followed `ranges`.
    fn in_changes(
        &self,
        name: &str,
        ranges: [Range<u32>; 2],
        changed: fn(&Side) -> &Shadow,
        names: &mut Correspondence,
    ) -> Option<String> {
        let [mine, theirs] =
            [0, 1].map(|index| changed(self.sides[index]).offsets_in(ranges[index].clone()));
        let difference =
            Values { name, guests: self.guests(), ranges }.difference(mine.chain(theirs), names)?;
        Some(format!("memory differs: {difference}"))
    }

    fn in_data(&self, names: &mut Correspondence) -> Option<String> {
        self.sides.iter().find(|side| !side.data.changed.is_empty())?;
        // The program's places come first.
        (0..names.pairs.len().min(self.sides[0].program.len())).find_map(|index| {
            let [mine, theirs] = &names.pairs[index];
            let ranges = [mine.data.clone()?, theirs.data.clone()?];
            (0..2)
                .find_map(|side| self.sides[side].data.offsets_in(ranges[side].clone()).next())?;
            self.in_changes(&mine.name.clone(), ranges, |side| &side.data, names)
        })
    }

    fn on_screen(&self, names: &mut Correspondence) -> Option<String> {
        self.sides.iter().find(|side| !side.screen.changed.is_empty())?;
        let [mine, theirs] = self.guests().map(free_lines);
        self.in_changes("the screen's lines 3 to 7", [mine?, theirs?], |side| &side.screen, names)
    }

    /// A refusal comes to light only when the operator has looked, so a copy runs on until then.
    fn refusal(&self, index: usize) -> Option<Problem> {
        let (contestant, side) = (self.contestants[index], self.sides[index]);
        let ending = contestant.ending.clone().unwrap_or_else(|| {
            let mut copy = contestant.session.clone();
            let deadline = copy.machine().time_after(SECONDS_TO_REFUSE);
            let has_dropped_input = !copy.guest().is_compiling_input() && !side.is_in_background();
            while has_dropped_input
                && copy.entry_in_flight().is_some()
                && copy.machine().now() < deadline
                && copy.fault().is_none()
            {
                copy.advance();
            }
            report::trouble(&mut copy)
        });
        ending.filter(|ending| ending.0 == Status::IpsError).map(|ending| ending.1)
    }

    /// `None` if both have refused a word, after which their states mean nothing.
    pub fn explain(&self, what: String, has_chain_run_apart: bool) -> Option<Difference> {
        let refused = |index: usize, problem: Problem| {
            let Problem { message, word, source, line, advice, .. } = problem;
            let advice = advice.map_or(String::new(), |advice| format!("\n  {advice}"));
            let what =
                format!("only {} refuses it: {message}{advice}", self.contestants[index].label);
            Difference::new(
                word.filter(|word| !word.is_empty()).unwrap_or("a word".to_owned()),
                source.zip(line),
                what,
                self.contestants,
            )
        };
        match [0, 1].map(|index| self.refusal(index)) {
            [Some(_), Some(_)] => return None,
            [Some(problem), _] => return Some(refused(0, problem)),
            [_, Some(problem)] => return Some(refused(1, problem)),
            [None, None] => {}
        }
        let index = usize::from(self.sides[0].step.is_none());
        let (contestant, side) = (self.contestants[index], self.sides[index]);
        let (step, outset) = (side.culprit()?, contestant.outset.as_ref()?);
        let Token { text, place, .. } = &*step.token;
        let mut difference = Difference::new(text.clone(), place.clone(), what, self.contestants);
        if step.is_compiled {
            difference = difference.with_calls(
                contestant,
                &outset.words(&contestant.session),
                step.pointers,
            );
        }
        let clock = side.clock_read(outset, contestant.session.guest());
        let in_chain = "the difference may come from time: the chain has called the program more often on one machine than on the other";
        difference.time = clock
            .map(|clock| {
                format!("the difference comes from time: {text} reads {clock}, and the machines come here at different times")
            })
            .or(has_chain_run_apart.then(|| in_chain.to_owned()));
        Some(difference)
    }
}
