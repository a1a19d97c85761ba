//! Runs machines that hold the same image one IPS word at a time, and compares them after each.
//!
//! Their own clocks are held. Time is counted in words, so that every tick, key and byte reaches
//! all of them at the same word.

use super::views;
use ipsemu_base::ips::Pointers;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use ipsemu_session::run::Span;
use ipsemu_session::run::report::{self, Ending};
use ipsemu_session::symbols::Words;
use serde::Serialize;
use std::ops::Range;

/// About what a 2 MHz 8080 manages.
const WORDS_PER_FRAME: u64 = 200;
const SECONDS_FOR_ONE_WORD: u64 = 60;
/// Interrupts and the ROM's own threads leave traces this far beyond a stack.
const STACK_MARGIN: usize = 64;
const PAGE: usize = 0x100;

#[derive(Debug, Serialize)]
pub struct Comparison {
    /// How many words were compared.
    pub words: u64,
    pub difference: Option<Difference>,
    /// How the run ended on each machine.
    #[serde(skip)]
    pub endings: Vec<Ending>,
}

#[derive(Debug, Serialize)]
pub struct Difference {
    pub word: String,
    /// The definitions that led to the word, innermost first.
    pub calls: Vec<String>,
    pub what: String,
    pub states: [MachineState; 2],
}

#[derive(Debug, Serialize)]
pub struct MachineState {
    pub machine: String,
    pub pseudo_pc: u32,
    pub stack: Vec<i32>,
    pub return_stack: Vec<u32>,
}

impl MachineState {
    fn of(guest: &Guest) -> Self {
        Self {
            machine: guest.machine.description().name.clone(),
            pseudo_pc: guest.pointers().pseudo_pc,
            stack: guest.stack().unwrap_or_default(),
            return_stack: guest.return_stack().unwrap_or_default(),
        }
    }
}

impl Difference {
    pub fn lines(&self, words: u64) -> Vec<String> {
        let mut lines = vec![
            format!("first difference at word {words}: {}", self.word),
            format!("  {}", self.what),
        ];
        lines.extend(self.calls.iter().map(|call| format!("  in {call}")));
        for state in &self.states {
            lines.extend([
                format!("{}:", state.machine),
                format!("  pseudo-PC     #{:04X}", state.pseudo_pc),
                format!("  stack         {}", views::joined(&state.stack, |cell| cell.to_string())),
                format!(
                    "  return stack  {}",
                    views::joined(&state.return_stack, |cell| format!("#{cell:04X}"))
                ),
            ]);
        }
        lines
    }
}

/// The parts of memory that mean the same on every machine.
struct Scope {
    /// Pages that are not plain RAM on all of them.
    foreign: Vec<Range<usize>>,
    deepest: Pointers,
}

impl Scope {
    fn new(sessions: &[Session]) -> Self {
        let is_shared_ram = |address: usize| {
            sessions.iter().all(|session| session.machine().memory().map().is_ram(address as u32))
        };
        let foreign = (0..sessions[0].machine().memory().bottom().len())
            .step_by(PAGE)
            .filter(|&page| !is_shared_ram(page))
            .map(|page| page..page + PAGE);
        Self { foreign: foreign.collect(), deepest: sessions[0].guest().pointers() }
    }

    /// The ranges to leave out now, in order: what lies dead beyond the ends of both stacks, too.
    fn ignored(&mut self, guest: &Guest) -> Vec<Range<usize>> {
        let now = guest.pointers();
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
        let mut ranges = vec![stack, dead(self.deepest.return_stack, now.return_stack), underflow];
        ranges.extend(self.foreign.iter().cloned());
        ranges.sort_unstable_by_key(|range| range.start);
        ranges
    }
}

fn what_differs(a: &Guest, b: &Guest, ignored: &[Range<usize>]) -> Option<String> {
    let (mine, theirs) = (a.pointers(), b.pointers());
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
    let (left, right, mut start) = (a.machine.memory().bottom(), b.machine.memory().bottom(), 0);
    let end = left.len().min(right.len());
    for gap in ignored.iter().filter(|gap| gap.start < end).chain([&(end..end)]) {
        if start < gap.start && left[start..gap.start] != right[start..gap.start] {
            let address = (start..gap.start).find(|&address| left[address] != right[address])?;
            let place = match address as u32 {
                at if (mine.stack..a.base(Stack::Parameter)).contains(&at) => "the stacks differ",
                at if (mine.return_stack..a.base(Stack::Return)).contains(&at) => {
                    "the return stacks differ"
                }
                _ => "memory differs",
            };
            return Some(format!(
                "{place}: #{address:04X} holds #{:02X} and #{:02X}",
                left[address], right[address]
            ));
        }
        start = start.max(gap.end);
    }
    None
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
    top_of_stack: u32,
}

impl PendingWord {
    fn of(guest: &Guest) -> Self {
        let pointers = guest.pointers();
        Self { pointers, word: guest.cell(pointers.pseudo_pc), top_of_stack: guest.top_of_stack() }
    }

    fn explain(&self, first: &Session, other: &Session, what: String) -> Difference {
        let words = Words::of(first);
        let executed = words.executed(self.word, self.top_of_stack);
        let calls = views::calls(first.guest(), &words, self.pointers);
        Difference {
            word: words.name(executed),
            calls,
            what,
            states: [first, other].map(|session| MachineState::of(session.guest())),
        }
    }
}

/// Steps all the machines by one word. The result is whether they could.
fn compare_one_word(sessions: &mut [Session], scope: &mut Scope) -> Result<bool, Box<Difference>> {
    let Some((first, others)) = sessions.split_first_mut() else {
        return Ok(false);
    };
    let start = PendingWord::of(first.guest());
    let finished = step_word(first);
    let ignored = scope.ignored(first.guest());
    for other in others {
        let what = match (finished, step_word(other)) {
            // Each stops at its own point within a word that is a fault.
            _ if first.machine().has_stopped() && other.machine().has_stopped() => None,
            (true, true) => what_differs(first.guest(), other.guest(), &ignored),
            (false, false) => None,
            _ => Some("only one of the machines finishes this word".to_owned()),
        };
        if let Some(what) = what {
            return Err(Box::new(start.explain(first, other, what)));
        }
    }
    Ok(finished)
}

/// The sessions are fresh, with their input queued. In `span`, a second is 10,000 words.
/// `goes_on` is told the seconds after each frame, and ends the run early by returning false.
pub fn run(sessions: &mut [Session], span: Span, goes_on: &dyn Fn(f64) -> bool) -> Comparison {
    sessions.iter_mut().for_each(line_up);
    let mut scope = Scope::new(sessions);
    let frames = |seconds: f64| (seconds * FRAMES_PER_SECOND as f64) as u64;
    let (mut words, mut frames_since_ready) = (0, 0);
    for frame in 0..frames(span.limit) {
        for session in sessions.iter_mut() {
            session.begin_frame();
            session.machine_mut().pulse();
        }
        let mut moving = true;
        for _ in 0..WORDS_PER_FRAME {
            words += 1;
            match compare_one_word(sessions, &mut scope) {
                Ok(true) => continue,
                Ok(false) => moving = false,
                Err(difference) => {
                    let endings = sessions.iter_mut().map(report::trouble).collect();
                    return Comparison { words, difference: Some(*difference), endings };
                }
            }
            break;
        }
        let endings: Vec<_> = sessions
            .iter_mut()
            .map(|session| (session.end_frame(), report::trouble(session)).1)
            .collect();
        frames_since_ready +=
            u64::from(frames_since_ready > 0 || sessions.iter().all(Session::is_ready));
        if endings.iter().any(Option::is_some) || frames_since_ready > frames(span.extra) {
            return Comparison { words, difference: None, endings };
        }
        if !moving || !goes_on(frame as f64 / FRAMES_PER_SECOND as f64) {
            break;
        }
    }
    let endings = sessions.iter().map(|session| report::timeout(session, span.limit)).collect();
    Comparison { words, difference: None, endings }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ipsemu_base::ips::primitives;
    use ipsemu_base::source::Source;
    use ipsemu_description::machine_file;
    use ipsemu_session::machine::Machine;
    use ipsemu_session::operator::Setup;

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

    #[test]
    fn a_broken_primitive_is_named_with_its_callers() {
        let mut sessions = [session("m9097"), session("m9097-8080")];
        assert!(run(&mut sessions.clone(), SPAN, &|_| true).difference.is_none());

        let machine = sessions[1].machine_mut();
        let mut state = machine.save();
        let memory = &mut state.board.narrow;
        for table in TABLES {
            memory[table + usize::from(primitives::XOR)] =
                memory[table + usize::from(primitives::OR)];
        }
        *machine = Machine::resume(machine.description().clone(), state).unwrap();

        let difference = run(&mut sessions, SPAN, &|_| true).difference.unwrap();
        assert_eq!(difference.word, "EXO");
        assert!(
            difference.calls[0].starts_with("INNER") && difference.calls[1].starts_with("OUTER"),
            "{difference:?}"
        );
        assert_eq!(difference.states.map(|state| state.stack), [[6], [14]]);
    }
}
