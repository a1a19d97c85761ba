//! Runs machines side by side, one word at a time, up to their first difference.

mod couple;
mod program;
mod same_image;
mod side;

use super::contestant::{Contestant, Supervisor};
use crate::views;
use ipsemu_base::ips::Pointers;
use ipsemu_description::machine_file::Description;
use ipsemu_session::symbols::Words;
use serde::Serialize;

/// Which words are steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Steps {
    /// The system's own too, with the clocks held. The machines must have the same image.
    EveryWord,
    /// Those of the input and its definitions, with each machine on its own clock.
    Program,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub steps: Steps,
    /// How many words were compared.
    pub words: u64,
    pub difference: Option<Difference>,
}

#[derive(Debug, Serialize)]
pub struct Difference {
    pub word: String,
    /// The input that holds the word, or else the input's word that the system is working on.
    pub source: Option<String>,
    pub line: Option<u32>,
    /// The definitions that led to the word, innermost first.
    pub calls: Vec<String>,
    /// The file and line of each of those, where it has one.
    #[serde(skip)]
    call_places: Vec<Option<(String, u32)>>,
    pub what: String,
    /// Why it comes from the machines' speeds, if it does or may.
    pub time: Option<String>,
    pub states: [MachineState; 2],
}

#[derive(Debug, Serialize)]
pub struct MachineState {
    pub machine: String,
    pub pseudo_pc: u32,
    pub stack: Vec<i32>,
    pub return_stack: Vec<u32>,
    #[serde(skip)]
    label: String,
}

impl MachineState {
    fn of(contestant: &Contestant) -> Self {
        let guest = contestant.session.guest();
        Self {
            machine: guest.machine.description().name.clone(),
            pseudo_pc: guest.pointers().pseudo_pc,
            stack: guest.stack().unwrap_or_default(),
            return_stack: guest.return_stack().unwrap_or_default(),
            label: contestant.label.clone(),
        }
    }
}

fn at(place: Option<(&String, u32)>) -> String {
    place.map_or(String::new(), |(source, line)| format!(" at {source}:{line}"))
}

impl Difference {
    fn new(
        word: String,
        place: Option<(String, u32)>,
        what: String,
        pair: [&Contestant; 2],
    ) -> Self {
        let ((source, line), states) = (place.unzip(), pair.map(MachineState::of));
        Self {
            word,
            source,
            line,
            calls: Vec::new(),
            call_places: Vec::new(),
            what,
            time: None,
            states,
        }
    }

    /// `pointers` are those of `contestant` just before the word.
    fn with_calls(mut self, contestant: &Contestant, words: &Words, pointers: Pointers) -> Self {
        let guest = contestant.session.guest();
        let sites = views::call_sites(guest, words, pointers).map(|(_, site)| site);
        for site in [pointers.pseudo_pc].into_iter().chain(sites) {
            if let Some(call) = views::place(guest, words, site) {
                self.calls.push(call);
                self.call_places.push(source_of(contestant, site));
            }
        }
        self
    }

    pub fn lines(&self, words: u64) -> Vec<String> {
        let place = at(self.source.as_ref().zip(self.line));
        let mut lines = vec![
            format!("first difference at word {words}: {}{place}", self.word),
            format!("  {}", self.what),
        ];
        lines.extend(self.calls.iter().zip(&self.call_places).map(|(call, place)| {
            format!("  in {call}{}", at(place.as_ref().map(|(source, line)| (source, *line))))
        }));
        for state in &self.states {
            lines.extend([
                format!("{}:", state.label),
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

/// The file and line from which the code at `address` was compiled.
fn source_of(contestant: &Contestant, address: u32) -> Option<(String, u32)> {
    let outset = contestant.outset.as_ref()?;
    contestant.follower.reader.compiled_around(outset, address)?.token.place.clone()
}

/// Whether its IPS has a UART for a clock or for its terminal, which cannot be held.
pub fn needs_own_clock(machine: &Description) -> bool {
    ["Acia", "SerialPort", "TapePort"].iter().any(|kind| machine.has_device(kind))
}

/// Whether all can be given the same ticks and keys at the same words, if they have the same image.
pub fn can_hold_clocks(contestants: &[Contestant]) -> bool {
    let rate = |it: &Contestant| it.session.station().map(|_| it.session.machine().hertz());
    contestants.iter().all(|it| {
        !needs_own_clock(it.session.machine().description())
            && !it.is_measured()
            && rate(it) == rate(&contestants[0])
    })
}

/// There are at least two contestants, and none has run yet. Without a difference, all have ended.
pub fn run(contestants: &mut [Contestant], steps: Steps, supervisor: Supervisor) -> Comparison {
    let (words, difference) = match steps {
        Steps::EveryWord => same_image::run(contestants, supervisor),
        Steps::Program => program::run(contestants, supervisor),
    };
    Comparison { steps, words, difference }
}
