//! Runs machines that hold the same image one IPS word at a time, and compares them after each.
//!
//! Their own clocks are held. Time is counted in words, so that every tick, key and byte reaches
//! all of them at the same word.

use super::names::Words;
use super::report::{self, Ending};
use super::run::Span;
use super::views;
use crate::description::Contents;
use crate::ips::memory;
use crate::machine::{Machine, Pointers};
use crate::operator::{FRAMES_PER_SECOND, Session};
use serde::Serialize;
use std::ops::Range;

/// About what a 2 MHz 8080 manages.
const WORDS_PER_FRAME: u64 = 200;
const SECONDS_FOR_ONE_WORD: u64 = 60;
/// Interrupts and the ROM's own threads leave traces this far beyond a stack.
const STACK_MARGIN: usize = 64;
const PAGE: usize = 0x100;

#[derive(Debug, Serialize)]
pub struct Verdict {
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
    pub pseudo_pc: u16,
    pub stack: Vec<i16>,
    pub return_stack: Vec<u16>,
}

impl MachineState {
    fn of(machine: &Machine) -> Self {
        Self {
            machine: machine.description().name.clone(),
            pseudo_pc: machine.pointers().pseudo_pc,
            stack: machine
                .stack()
                .unwrap_or_default()
                .into_iter()
                .map(|cell| cell as i16)
                .collect(),
            return_stack: machine.return_stack().unwrap_or_default(),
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
        let is_plain = |address: usize| {
            sessions.iter().map(|session| session.machine().description()).all(|machine| {
                machine.is_ram(address)
                    && machine.rom(&Contents::Primitives).is_none_or(|rom| !rom.contains(&address))
            })
        };
        let foreign = (0..memory::SIZE)
            .step_by(PAGE)
            .filter(|&page| !is_plain(page))
            .map(|page| page..page + PAGE);
        Self { foreign: foreign.collect(), deepest: sessions[0].machine().pointers() }
    }

    /// The ranges to leave out now, in order: what lies dead beyond the ends of both stacks, too.
    fn ignored(&mut self, machine: &Machine) -> Vec<Range<usize>> {
        let now = machine.pointers();
        self.deepest.stack = self.deepest.stack.min(now.stack);
        self.deepest.return_stack = self.deepest.return_stack.min(now.return_stack);
        let dead = |deepest: u16, top: u16| {
            usize::from(deepest).saturating_sub(STACK_MARGIN)..usize::from(top)
        };
        let mut stack = dead(self.deepest.stack, now.stack);
        if now.stack > machine.here() {
            stack.start = stack.start.max(machine.here().into());
        }
        let base = usize::from(machine.description().stack_base());
        let underflow = base..(base + STACK_MARGIN).min(memory::SIZE);
        let mut ranges = vec![stack, dead(self.deepest.return_stack, now.return_stack), underflow];
        ranges.extend(self.foreign.iter().cloned());
        ranges.sort_unstable_by_key(|range| range.start);
        ranges
    }
}

fn what_differs(a: &Machine, b: &Machine, ignored: &[Range<usize>]) -> Option<String> {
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
    let (left, right, mut start) = (a.memory().all(), b.memory().all(), 0);
    for gap in ignored.iter().chain([&(memory::SIZE..memory::SIZE)]) {
        if start < gap.start && left[start..gap.start] != right[start..gap.start] {
            let address = (start..gap.start).find(|&address| left[address] != right[address])?;
            let place = match address as u16 {
                at if (mine.stack..a.description().stack_base()).contains(&at) => {
                    "the stacks differ"
                }
                at if (mine.return_stack..a.description().ips.return_stack_base).contains(&at) => {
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
    let machine = session.machine_mut();
    machine.step_word(machine.now().after(SECONDS_FOR_ONE_WORD * machine.hertz()))
}

/// Brings a machine to its first word. A spacecraft must be loaded by its own clock first.
fn line_up(session: &mut Session) {
    let by_radio = session.station().is_some();
    while by_radio && !session.has_booted() && session.fault().is_none() {
        session.advance();
    }
    session.machine_mut().hold_clocks();
    while !session.machine().is_between_words() && step_word(session) {}
}

/// The word that is about to run, before it has changed anything.
struct Start {
    pointers: Pointers,
    word: u16,
    top_of_stack: u16,
}

impl Start {
    fn of(machine: &Machine) -> Self {
        let pointers = machine.pointers();
        Self {
            pointers,
            word: machine.memory().cell(pointers.pseudo_pc),
            top_of_stack: machine.stack_cell(pointers.stack),
        }
    }

    fn explain(&self, first: &Session, other: &Session, what: String) -> Difference {
        let words = Words::of(first);
        let executed = words.executed(self.word, self.top_of_stack);
        let calls = views::calls(first.machine(), &words, self.pointers);
        Difference {
            word: words.name(executed),
            calls,
            what,
            states: [first, other].map(|session| MachineState::of(session.machine())),
        }
    }
}

/// Steps all the machines by one word. The result is whether they could.
fn compare_one_word(sessions: &mut [Session], scope: &mut Scope) -> Result<bool, Box<Difference>> {
    let Some((first, others)) = sessions.split_first_mut() else {
        return Ok(false);
    };
    let start = Start::of(first.machine());
    let finished = step_word(first);
    let ignored = scope.ignored(first.machine());
    for other in others {
        let what = match (finished, step_word(other)) {
            (true, true) => what_differs(first.machine(), other.machine(), &ignored),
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
pub fn run(sessions: &mut [Session], span: Span) -> Verdict {
    sessions.iter_mut().for_each(line_up);
    let mut scope = Scope::new(sessions);
    let frames = |seconds: f64| (seconds * FRAMES_PER_SECOND as f64) as u64;
    let (mut words, mut frames_since_ready) = (0, 0);
    for _ in 0..frames(span.limit) {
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
                    return Verdict { words, difference: Some(*difference), endings };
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
            return Verdict { words, difference: None, endings };
        }
        if !moving {
            break;
        }
    }
    let endings = sessions.iter().map(|session| report::timeout(session, span.limit)).collect();
    Verdict { words, difference: None, endings }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::description::Description;
    use crate::ips::primitives;
    use crate::media::source::Source;
    use crate::operator::Setup;

    const SPAN: Span = Span { extra: 0.0, limit: 60.0 };
    /// Where the ROM keeps the low and the high byte of each primitive's address.
    const TABLES: [usize; 2] = [0xED00, 0xEE00];

    fn session(machine: &str) -> Session {
        let setup =
            Setup { machine: Some(Description::find(machine).unwrap()), ..Setup::default() };
        let mut session = setup.start().unwrap();
        session
            .enter(&Source::from_text("test", ": INNER 12 10 EXO ; : OUTER INNER 1 + ; OUTER"))
            .unwrap();
        session
    }

    #[test]
    fn a_broken_primitive_is_named_with_its_callers() {
        let mut sessions = [session("m9097"), session("m9097-8080")];
        assert!(run(&mut sessions.clone(), SPAN).difference.is_none());

        let machine = sessions[1].machine_mut();
        let mut state = serde_json::to_value(machine.state()).unwrap();
        let memory = &mut state["board"]["memory"];
        for table in TABLES {
            memory[table + usize::from(primitives::XOR)] =
                memory[table + usize::from(primitives::OR)].clone();
        }
        *machine =
            Machine::resume(machine.description().clone(), serde_json::from_value(state).unwrap())
                .unwrap();

        let difference = run(&mut sessions, SPAN).difference.unwrap();
        assert_eq!(difference.word, "EXO");
        assert!(
            difference.calls[0].starts_with("INNER") && difference.calls[1].starts_with("OUTER"),
            "{difference:?}"
        );
        assert_eq!(difference.states.map(|state| state.stack), [[6], [14]]);
    }
}
