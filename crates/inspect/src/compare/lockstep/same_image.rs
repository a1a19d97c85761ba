//! Lockstep through every word, for machines that hold the same image.
//!
//! Their own clocks are held. Time is counted in words, so that every tick, key and byte reaches
//! all of them at the same word.

use super::{Difference, source_of};
use crate::compare::contestant::{Contestant, Supervisor};
use ipsemu_base::ips::Pointers;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::{Problem, Session};
use ipsemu_session::run::report;
use ipsemu_session::symbols::Words;
use std::ops::Range;

/// About what a 2 MHz 8080 manages.
const WORDS_PER_FRAME: u64 = 200;
const SECONDS_FOR_ONE_WORD: u64 = 60;
/// Interrupts and the ROM's own threads leave traces this far beyond a stack.
const STACK_MARGIN: usize = 64;
const PAGE: usize = 0x100;

/// The parts of memory that mean the same on every machine.
struct Scope {
    /// Stretches that are not plain RAM on all of them.
    foreign: Vec<Range<usize>>,
    deepest: Pointers,
    /// What is left out now, in order: that, and what lies dead beyond the ends of both stacks.
    ignored: Vec<Range<usize>>,
}

impl Scope {
    fn new(contestants: &[Contestant]) -> Self {
        let is_shared_ram = |address: usize| {
            contestants.iter().all(|it| it.session.machine().memory().map().is_ram(address as u32))
        };
        let first = contestants[0].session.guest();
        let pages = (0..first.machine.memory().bottom().len()).step_by(PAGE);
        let pages: Vec<_> = pages.filter(|&page| !is_shared_ram(page)).collect();
        let runs = pages.chunk_by(|page, next| page + PAGE == *next);
        let foreign = runs.map(|run| run[0]..run[0] + run.len() * PAGE).collect();
        Self { foreign, deepest: first.pointers(), ignored: Vec::new() }
    }

    fn follow(&mut self, guest: &Guest, now: Pointers) {
        self.deepest.stack = self.deepest.stack.min(now.stack);
        self.deepest.return_stack = self.deepest.return_stack.min(now.return_stack);
        let dead =
            |deepest: u32, top: u32| (deepest as usize).saturating_sub(STACK_MARGIN)..top as usize;
        let mut stack = dead(self.deepest.stack, now.stack);
        if now.stack > guest.here() {
            stack.start = stack.start.max(guest.here() as usize);
        }
        let base = guest.base(Stack::Parameter) as usize;
        let underflow = base..base.saturating_add(STACK_MARGIN);
        self.ignored.clone_from(&self.foreign);
        self.ignored.extend([stack, dead(self.deepest.return_stack, now.return_stack), underflow]);
        self.ignored.sort_unstable_by_key(|range| range.start);
    }

    /// The first address in `range` at which the two differ.
    fn difference(&self, [left, right]: [&[u8]; 2], range: Range<usize>) -> Option<usize> {
        let (mut start, end) = (range.start, range.end.min(left.len()).min(right.len()));
        for gap in self.ignored.iter().filter(|gap| gap.start < end).chain([&(end..end)]) {
            if start < gap.start && left[start..gap.start] != right[start..gap.start] {
                return (start..gap.start).find(|&address| left[address] != right[address]);
            }
            start = start.max(gap.end);
        }
        None
    }
}

fn what_differs(
    [a, b]: [&Guest; 2],
    mine: Pointers,
    scope: &Scope,
    ranges: &[Range<usize>],
) -> Option<String> {
    let theirs = b.pointers();
    if mine != theirs {
        let part = if mine.pseudo_pc != theirs.pseudo_pc {
            "pseudo-PCs"
        } else if mine.stack != theirs.stack {
            "stacks' depths"
        } else {
            "return stacks' depths"
        };
        return Some(format!("the {part} differ"));
    }
    let [left, right] = [a, b].map(|guest| guest.machine.memory().bottom());
    let address = ranges.iter().find_map(|range| scope.difference([left, right], range.clone()))?;
    let place = match address as u32 {
        at if (mine.stack..a.base(Stack::Parameter)).contains(&at) => "the stacks differ",
        at if (mine.return_stack..a.base(Stack::Return)).contains(&at) => {
            "the return stacks differ"
        }
        _ => "memory differs",
    };
    Some(format!(
        "{place}: #{address:04X} holds #{:02X} and #{:02X}",
        left[address], right[address]
    ))
}

fn step_word(session: &mut Session) -> bool {
    let guest = session.guest_mut();
    guest.step_word(guest.machine.now().after(SECONDS_FOR_ONE_WORD * guest.machine.hertz()))
}

/// Brings a machine to its first word. A spacecraft must be loaded by its own clock first.
fn line_up(session: &mut Session) {
    let by_radio = session.station().is_some();
    while by_radio && !session.has_booted() && session.fault().is_none() {
        session.advance();
    }
    session.machine_mut().hold_clocks();
    while !session.guest().is_between_words() && step_word(session) {}
}

/// The word that is about to run, before it has changed anything.
struct PendingWord {
    pointers: Pointers,
    word: u32,
    /// The top of the stack and the cell below it.
    operands: [u32; 2],
}

impl PendingWord {
    fn of(guest: &Guest) -> Self {
        let pointers = guest.pointers();
        let operand =
            |depth| guest.stack_cell(Stack::Parameter, guest.cells_after(pointers.stack, depth));
        Self { pointers, word: guest.cell(pointers.pseudo_pc), operands: [0, 1].map(operand) }
    }

    /// All that the word can have changed, unless it is broken: the dictionary and what lies below
    /// it, both stacks, and a page from each operand on.
    fn reach(&self, guest: &Guest, now: Pointers) -> [Range<usize>; 5] {
        let page = |start: u32| start as usize..(start as usize).saturating_add(PAGE);
        [
            now.stack as usize..guest.base(Stack::Parameter) as usize,
            now.return_stack as usize..guest.base(Stack::Return) as usize,
            0..page(guest.here()).end,
            page(self.operands[0]),
            page(self.operands[1]),
        ]
    }

    fn explain(&self, pair: [&Contestant; 2], what: String) -> Difference {
        let (session, words) = (&pair[0].session, Words::of(&pair[0].session));
        let name = words.name(words.executed(self.word, self.operands[0]));
        let Problem { source, line, .. } = session.at_current_word(Problem::new(""));
        let place = source_of(pair[0], self.pointers.pseudo_pc).or(source.zip(line));
        Difference::new(name, place, what, pair).with_calls(pair[0], &words, self.pointers)
    }
}

/// Steps all the machines by one word. The result is whether they could.
fn compare_one_word(
    contestants: &mut [Contestant],
    scope: &mut Scope,
    is_last_of_frame: bool,
) -> Result<bool, Box<Difference>> {
    let Some((first, others)) = contestants.split_first_mut() else {
        return Ok(false);
    };
    let start = PendingWord::of(first.session.guest());
    if let Some(outset) = &first.outset {
        first.follower.reader.look(&first.session, outset, start.pointers.pseudo_pc);
    }
    let finished = step_word(&mut first.session);
    let (guest, pointers) = (first.session.guest(), first.session.guest().pointers());
    let (reach, everything) = (start.reach(guest, pointers), 0..usize::MAX);
    scope.follow(guest, pointers);
    for other in others {
        let has_finished = step_word(&mut other.session);
        let guests = [guest, other.session.guest()];
        let elsewhere = || {
            let what = what_differs(guests, pointers, scope, std::slice::from_ref(&everything))?;
            Some(format!("{what}, since one of the last {WORDS_PER_FRAME} words"))
        };
        let what = match (finished, has_finished) {
            (true, true) => what_differs(guests, pointers, scope, &reach)
                .or_else(|| is_last_of_frame.then(elsewhere)?),
            (false, false) => None,
            _ => Some("only one of the machines finishes this word".to_owned()),
        };
        // Each stops at its own point within a word that is a fault.
        if let Some(what) = what.filter(|_| !guests.iter().all(|it| it.machine.has_stopped())) {
            return Err(Box::new(start.explain([first, other], what)));
        }
    }
    Ok(finished)
}

/// In the contestants' span, a second is 10,000 words.
pub fn run(contestants: &mut [Contestant], supervisor: Supervisor) -> (u64, Option<Difference>) {
    contestants.iter_mut().for_each(|it| line_up(&mut it.session));
    let (mut scope, span) = (Scope::new(contestants), contestants[0].span);
    let frames = |seconds: f64| (seconds * FRAMES_PER_SECOND as f64) as u64;
    let (mut words, mut frames_since_ready) = (0, 0);
    for frame in 0..frames(span.limit) {
        for contestant in contestants.iter_mut() {
            contestant.begin_if_due();
            contestant.forget_work();
            contestant.session.begin_frame();
            contestant.session.machine_mut().pulse();
        }
        let mut outcome = Ok(true);
        for count in 1..=WORDS_PER_FRAME {
            words += 1;
            outcome = compare_one_word(contestants, &mut scope, count == WORDS_PER_FRAME);
            if !matches!(outcome, Ok(true)) {
                break;
            }
        }
        for contestant in contestants.iter_mut() {
            let signals = contestant.session.end_frame();
            contestant.note(&signals);
            contestant.ending = report::trouble(&mut contestant.session).map(Some);
        }
        let is_ready = contestants.iter().all(|it| it.session.is_ready());
        frames_since_ready += u64::from(frames_since_ready > 0 || is_ready);
        let is_over = contestants.iter().any(|it| it.ending.is_some())
            || frames_since_ready > frames(span.extra);
        match outcome {
            Err(difference) => return (words, Some(*difference)),
            Ok(_) if is_over => return (words, None),
            Ok(true) if supervisor("the lockstep", frame as f64 / FRAMES_PER_SECOND as f64) => {}
            Ok(_) => break,
        }
    }
    contestants.iter_mut().for_each(Contestant::give_up);
    (words, None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::Measure;
    use ipsemu_base::ips::primitives;
    use ipsemu_base::source::Source;
    use ipsemu_description::machine_file;
    use ipsemu_session::machine::Machine;
    use ipsemu_session::operator::Setup;
    use ipsemu_session::run::Span;

    const SPAN: Span = Span { extra: 0.0, limit: 60.0 };
    /// Where the ROM keeps the low and the high byte of each primitive's address.
    const TABLES: [usize; 2] = [0xED00, 0xEE00];

    fn session(machine: &str) -> Session {
        let setup =
            Setup { machine: Some(machine_file::find(machine).unwrap()), ..Setup::default() };
        let mut session = setup.start().unwrap();
        session
            .enter(&Source::from_text("test", ": INNER 12 10 EXO ; : OUTER INNER 1 + ; OUTER"))
            .unwrap();
        session
    }

    fn difference(sessions: [Session; 2]) -> Option<Difference> {
        let contestant =
            |session| Contestant::new(String::new(), session, 1, SPAN, Measure::default());
        run(&mut sessions.map(contestant), &|_, _| true).1
    }

    #[test]
    fn a_broken_primitive_is_named_with_its_callers() {
        let mut sessions = [session("m9097"), session("m9097-8080")];
        assert!(difference(sessions.clone()).is_none());

        let machine = sessions[1].machine_mut();
        let mut state = machine.save();
        let memory = &mut state.board.narrow;
        for table in TABLES {
            memory[table + usize::from(primitives::XOR)] =
                memory[table + usize::from(primitives::OR)];
        }
        *machine = Machine::resume(machine.description().clone(), state).unwrap();

        let difference = difference(sessions).unwrap();
        assert_eq!((difference.word.as_str(), difference.line), ("EXO", Some(1)));
        assert!(
            difference.calls[0].starts_with("INNER") && difference.calls[1].starts_with("OUTER"),
            "{difference:?}"
        );
        assert_eq!(difference.states.map(|state| state.stack), [[6], [14]]);
    }
}
