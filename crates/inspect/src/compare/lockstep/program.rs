//! Lockstep through the program's own words, for machines with any IPS. A word of the system is one
//! step, however the system does it, and each machine keeps its own time.

use super::{Difference, at};
use crate::compare::addresses::{self, Correspondence, Place};
use crate::compare::aspects::STACK_DISPLAY_LEN;
use crate::compare::contestant::{Contestant, Supervisor};
use crate::compare::data::Values;
use crate::compare::follower::Event;
use crate::compare::outset::Outset;
use crate::compare::reading::Token;
use ipsemu_base::ips::{MESSAGE_OFFSET, Pointers};
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::{Problem, Status};
use ipsemu_session::run::report;
use std::ops::Range;
use std::sync::Arc;

/// No word of a system takes or leaves more cells, but for those that change the depth too.
const TOP_CELLS: usize = 8;
/// A word names the memory that it reads in so many cells, as `>>>` does.
const OPERANDS: usize = 3;
const SECONDS_TO_REFUSE: f64 = 60.0;

/// A place at which the machines are compared.
#[derive(Clone)]
struct Step {
    token: Arc<Token>,
    /// The word is about to run in a definition. Otherwise it stands in the input, and has just run.
    is_compiled: bool,
    /// The system has called the program by itself, as from the chain.
    is_in_background: bool,
    pointers: Pointers,
    depth: i32,
    /// The top first, and zeros below the stack's bottom.
    top: [i32; TOP_CELLS],
}

/// A copy of some memory, by which its changes are found.
#[derive(Default)]
struct Shadow {
    bytes: Vec<u8>,
    /// The addresses that the last step has changed.
    changed: Vec<u32>,
}

impl Shadow {
    fn follow(&mut self, guest: &Guest, range: Range<u32>) {
        const PIECE: usize = 64;
        let memory = guest.machine.memory().bottom();
        let now = memory.get(range.start as usize..range.end as usize).unwrap_or_default();
        self.changed.clear();
        if self.bytes != now {
            let pieces = self.bytes.chunks(PIECE).zip(now.chunks(PIECE));
            for ((old, new), start) in pieces.zip((range.start..).step_by(PIECE)) {
                if old != new {
                    let bytes = old.iter().zip(new).zip(start..);
                    self.changed.extend(bytes.filter(|((old, new), _)| old != new).map(|it| it.1));
                }
            }
            now.clone_into(&mut self.bytes);
        }
    }

    fn offsets_in(&self, range: Range<u32>) -> impl Iterator<Item = u32> {
        let Range { start, end } = range;
        self.changed.iter().filter(move |at| (start..end).contains(at)).map(move |at| at - start)
    }
}

/// One machine, as the lockstep sees it.
#[derive(Default)]
struct Side {
    previous: Option<Step>,
    /// `None` once the run is over.
    step: Option<Step>,
    program: Vec<Place>,
    /// The newest header and the dictionary's end, as `program` was made.
    dictionary: Option<(u32, u32)>,
    data: Shadow,
    screen: Shadow,
}

/// The lines between the stack's display and the messages, in which the system itself draws nothing.
fn free_lines(guest: &Guest) -> Option<Range<u32>> {
    let end = guest.message_address()?;
    Some(end - (MESSAGE_OFFSET - STACK_DISPLAY_LEN) as u32..end)
}

impl Side {
    /// Returns whether the program has gained or lost words.
    fn advance(&mut self, contestant: &mut Contestant, supervisor: Supervisor) -> bool {
        self.previous = self.step.take();
        let (token, is_compiled) = loop {
            match contestant.next_event(supervisor) {
                Some(Event::Reaches(compiled)) => break (compiled.token, true),
                Some(Event::Finishes(token)) => break (token, false),
                Some(Event::Calls { .. } | Event::Returns) => {}
                None => return false,
            }
        };
        let (guest, Some(outset)) = (contestant.session.guest(), &contestant.outset) else {
            return false;
        };
        let (pointers, width) = (guest.pointers(), guest.cell_len());
        let depth =
            guest.signed(guest.base(Stack::Parameter).wrapping_sub(pointers.stack)) / width as i32;
        let mut top = [0; TOP_CELLS];
        for (cell, index) in top.iter_mut().zip(0..depth) {
            let address = pointers.stack.wrapping_add(index as u32 * width);
            *cell = guest.signed(guest.stack_cell(Stack::Parameter, address));
        }
        let is_in_background = is_compiled && contestant.follower.is_in_background();
        self.step = Some(Step { token, is_compiled, is_in_background, pointers, depth, top });
        let dictionary = (outset.newest_header(guest), guest.here());
        self.data.follow(guest, outset.start..dictionary.1);
        self.screen.follow(guest, free_lines(guest).unwrap_or(0..0));
        // A definition that lays down bytes would have the places made again at each one.
        let has_grown = self
            .dictionary
            .is_none_or(|old| old.0 != dictionary.0 || old.1 != dictionary.1 && !is_compiled);
        if has_grown {
            let words = outset.words(&contestant.session);
            self.program = addresses::of_program(guest, &words, outset.dialect, outset.start);
            self.dictionary = Some(dictionary);
        }
        has_grown
    }

    fn is_in_background(&self) -> bool {
        self.step.as_ref().is_some_and(|step| step.is_in_background)
    }

    /// The word that has run since the last step.
    fn culprit(&self) -> Option<&Step> {
        self.previous.as_ref().filter(|step| step.is_compiled).or(self.step.as_ref())
    }

    fn clock_read<'a>(&self, outset: &'a Outset, guest: &Guest) -> Option<&'a String> {
        let operands = self.previous.iter().flat_map(|step| &step.top[..OPERANDS]);
        let mut addresses = operands.map(|&cell| guest.system().cells.wrap(cell as u32));
        let clock =
            addresses.find_map(|at| outset.clocks.iter().find(|clock| clock.1.contains(&at)));
        clock.map(|clock| &clock.0)
    }
}

/// The first machine and one of the others.
struct Couple<'a> {
    contestants: [&'a Contestant; 2],
    sides: [&'a Side; 2],
}

impl Couple<'_> {
    fn guests(&self) -> [&Guest; 2] {
        self.contestants.map(|it| it.session.guest())
    }

    fn correspondence(&self) -> Correspondence {
        let places = [0, 1].map(|index| {
            let system = self.contestants[index].outset.iter().flat_map(|it| &it.system_places);
            self.sides[index].program.iter().chain(system)
        });
        Correspondence::of(self.guests(), places)
    }

    fn what_differs(&self, names: &mut Correspondence) -> Option<String> {
        match self.sides.map(|side| &side.step) {
            [None, None] => None,
            [Some(a), Some(b)] if a.is_compiled == b.is_compiled && a.token.is_same(&b.token) => {
                self.in_stacks([a, b], names).or_else(|| self.in_memory(names))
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

    fn in_memory(&self, names: &mut Correspondence) -> Option<String> {
        let [a, b] = self.sides;
        let differs =
            |name: &str, ranges: [Range<u32>; 2], shadows: [&Shadow; 2], names: &mut _| {
                let offsets = shadows[0]
                    .offsets_in(ranges[0].clone())
                    .chain(shadows[1].offsets_in(ranges[1].clone()));
                let difference =
                    Values { name, guests: self.guests(), ranges }.difference(offsets, names)?;
                Some(format!("memory differs: {difference}"))
            };
        if !(a.data.changed.is_empty() && b.data.changed.is_empty()) {
            // The program's places come first.
            for index in 0..names.pairs.len().min(a.program.len()) {
                let [mine, theirs] = &names.pairs[index];
                let (Some(mine_at), Some(theirs_at)) = (mine.data.clone(), theirs.data.clone())
                else {
                    continue;
                };
                if a.data
                    .offsets_in(mine_at.clone())
                    .chain(b.data.offsets_in(theirs_at.clone()))
                    .next()
                    .is_some()
                    && let Some(what) =
                        differs(&mine.name.clone(), [mine_at, theirs_at], [&a.data, &b.data], names)
                {
                    return Some(what);
                }
            }
        }
        let has_drawn = !(a.screen.changed.is_empty() && b.screen.changed.is_empty());
        let [Some(mine), Some(theirs)] =
            self.guests().map(|guest| has_drawn.then(|| free_lines(guest))?)
        else {
            return None;
        };
        differs("the screen's lines 3 to 7", [mine, theirs], [&a.screen, &b.screen], names)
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
    fn explain(&self, what: String, has_chain_run_apart: bool) -> Option<Difference> {
        let refused = |index: usize, problem: Problem| {
            let Problem { message, word, source, line, advice, .. } = problem;
            let advice = advice.map_or(String::new(), |advice| format!("; {advice}"));
            let what =
                format!("only {} refuses it: {message}{advice}", self.contestants[index].label);
            Difference::new(word.unwrap_or_default(), source.zip(line), what, self.contestants)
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
