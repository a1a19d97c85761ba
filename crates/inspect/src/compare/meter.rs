//! Counts the cycles of the program's words, each from its fetch to the fetch that follows it.

use super::follower::{self, Event};
use super::outset::Outset;
use super::reading::Token;
use super::twin::Twin;
use ipsemu_base::ips;
use ipsemu_base::ips::dictionary::{NameCode, name_code};
use ipsemu_session::guest::Guest;
use serde::Serialize;
use std::collections::HashMap;

/// All numbers share one row.
pub const NUMBER: &str = "(number)";

/// What is measured beside the work of the input as a whole.
#[derive(Clone, Default)]
pub struct Measure {
    pub timed_word: Option<String>,
    pub costs: bool,
}

impl Measure {
    pub fn needs_every_word(&self) -> bool {
        self.costs || self.timed_word.is_some()
    }
}

/// A word's outermost calls, all together.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Timing {
    pub calls: u64,
    pub cycles: u64,
    pub seconds: f64,
    /// How many of the cycles the tick took, with any interrupts, drivers and DMA.
    pub tick_cycles: u64,
    pub tick_share: f64,
}

/// The cycles of one word's calls, without those of the tick.
#[derive(Clone, Copy)]
pub struct Spread {
    pub calls: u64,
    pub least: u64,
    pub sum: u64,
    pub greatest: u64,
}

#[derive(Clone, Copy)]
struct Moment {
    cycles: u64,
    tick_cycles: u64,
}

/// A word that has begun and not ended.
struct Running {
    row: usize,
    since: Moment,
    return_stack: u32,
    /// Where a definition's own next word lies.
    site: u32,
    /// Its code field, if it is the program's, and so has steps of its own.
    callee: Option<u32>,
    is_timed: bool,
}

pub struct Row {
    pub name: RowName,
    pub spread: Spread,
}

pub enum RowName {
    Known(String),
    /// The system has called this code field, and no input has named it.
    At(u32),
}

#[derive(Default)]
pub struct Meter {
    /// The cycles of the words that the input has executed, other than to define something.
    work: u64,
    /// The start of such a word, with the newest header at that time if it is the system's.
    working: Option<(u64, Option<u32>)>,
    follows_words: bool,
    /// A native engine's tick takes no time.
    twin: Option<Twin>,
    timed_word: Option<NameCode>,
    is_timing: bool,
    timing: Timing,
    running: Vec<Running>,
    /// In the order of their first calls.
    pub rows: Vec<Row>,
    row_of: HashMap<NameCode, usize>,
}

impl Meter {
    pub fn new(guest: &Guest, measure: &Measure) -> Self {
        let twin =
            (measure.needs_every_word() && guest.machine.core().is_some()).then(Twin::default);
        Self {
            twin,
            follows_words: measure.needs_every_word(),
            timed_word: measure.timed_word.as_deref().map(name_code),
            ..Self::default()
        }
    }

    /// Between any two words. The twin starts afresh before each word that the input may execute.
    #[inline]
    pub fn look(&mut self, guest: &Guest, outset: &Outset) {
        if let Some(twin) = &mut self.twin
            && guest.pseudo_pc() == guest.layout().chain
            && guest.is_compiling_input()
            && !outset.is_in_definition(guest)
        {
            twin.split_from(guest);
        }
    }

    /// After time that it has not seen.
    pub fn resume(&mut self) {
        self.twin.iter_mut().for_each(Twin::lose);
    }

    fn now(&self, guest: &Guest) -> Moment {
        let tick_cycles = self.twin.as_ref().map_or(0, |twin| twin.spared);
        Moment { cycles: guest.machine.now().0, tick_cycles }
    }

    pub fn note(&mut self, guest: &Guest, outset: &Outset, event: &Event) {
        if let Some(twin) = self.twin.as_mut().filter(|_| !matches!(event, Event::Finishes(_))) {
            twin.catch_up(guest);
        }
        let now = guest.machine.now().0;
        if let Event::Calls { code_field, token: Some(_) } = event
            && !outset.is_in_definition(guest)
        {
            let is_of_system = *code_field < outset.start;
            self.working = Some((now, is_of_system.then(|| outset.newest_header(guest))));
        }
        if self.follows_words {
            self.note_word(guest, outset, event);
        }
        if let Event::Returns = event {
            let is_work = !self.has_defined(guest, outset);
            self.work +=
                self.working.take().filter(|_| is_work).map_or(0, |(since, _)| now - since);
        }
    }

    /// Whether the system's word that the input executes has defined a word, which is compiling.
    fn has_defined(&self, guest: &Guest, outset: &Outset) -> bool {
        matches!(self.working, Some((_, Some(newest))) if newest != outset.newest_header(guest))
    }

    fn note_word(&mut self, guest: &Guest, outset: &Outset, event: &Event) {
        match event {
            Event::Calls { code_field, .. }
                if *code_field < outset.start && self.working.is_none() => {}
            Event::Calls { code_field, token } => {
                let name = follower::name_at(guest, *code_field);
                let row = match token {
                    Some(token) => self.row_for(guest, token),
                    None => self.row(name, || RowName::At(*code_field)),
                };
                self.begin(guest, outset, row, name);
            }
            Event::Reaches(compiled) => {
                let pointers = guest.pointers();
                // A definition may take its return address off the stack for a while.
                let is_over = |word: &mut Running| {
                    word.callee.is_none_or(|callee| {
                        let is_back = compiled.owner != callee
                            || pointers.pseudo_pc == guest.cells_after(word.site, 1);
                        pointers.return_stack >= word.return_stack && is_back
                    })
                };
                while let Some(word) = self.running.pop_if(is_over) {
                    self.end(guest, &word);
                }
                let row = self.row_for(guest, &compiled.token);
                self.begin(guest, outset, row, compiled.token.code);
            }
            Event::Returns => {
                let has_defined = self.has_defined(guest, outset);
                while let Some(word) = self.running.pop() {
                    if word.is_timed || !has_defined {
                        self.end(guest, &word);
                    }
                }
            }
            Event::Finishes(_) => {}
        }
    }

    fn row_for(&mut self, guest: &Guest, token: &Token) -> usize {
        if let Some(&row) = self.row_of.get(&token.code) {
            return row;
        }
        // `-` and `B1` can be read as numbers too, but words come first.
        let is_number = ips::wide_number(&token.text).is_some()
            && (token.text.parse::<u8>().is_ok() || !guest.defines(&token.text));
        let name = if is_number { NUMBER } else { &token.text };
        let row = self.row(name_code(name), || RowName::Known(name.to_owned()));
        self.row_of.insert(token.code, row);
        row
    }

    fn row(&mut self, code: NameCode, name: impl FnOnce() -> RowName) -> usize {
        *self.row_of.entry(code).or_insert_with(|| {
            let spread = Spread { calls: 0, least: u64::MAX, sum: 0, greatest: 0 };
            self.rows.push(Row { name: name(), spread });
            self.rows.len() - 1
        })
    }

    fn begin(&mut self, guest: &Guest, outset: &Outset, row: usize, name: NameCode) {
        let pointers = guest.pointers();
        let callee = follower::callee(guest, outset, pointers.pseudo_pc);
        let is_timed = !self.is_timing && self.timed_word == Some(name);
        self.is_timing |= is_timed;
        self.running.push(Running {
            row,
            since: self.now(guest),
            return_stack: pointers.return_stack,
            site: pointers.pseudo_pc,
            callee: (callee >= outset.start).then_some(callee),
            is_timed,
        });
    }

    fn end(&mut self, guest: &Guest, word: &Running) {
        let now = self.now(guest);
        let cycles = now.cycles - word.since.cycles;
        let tick_cycles = now.tick_cycles - word.since.tick_cycles;
        let (own, spread) = (cycles - tick_cycles, &mut self.rows[word.row].spread);
        spread.calls += 1;
        spread.sum += own;
        (spread.least, spread.greatest) = (spread.least.min(own), spread.greatest.max(own));
        if word.is_timed {
            self.is_timing = false;
            self.timing.calls += 1;
            self.timing.cycles += cycles;
            self.timing.tick_cycles += tick_cycles;
        }
    }

    /// A word that has not returned counts up to now.
    pub fn work(&self, guest: &Guest) -> u64 {
        self.work + self.working.map_or(0, |(since, _)| guest.machine.now().0 - since)
    }

    pub fn timing(&self, guest: &Guest) -> Option<Timing> {
        let Timing { cycles, tick_cycles, .. } = self.timing;
        self.timed_word.map(|_| Timing {
            seconds: cycles as f64 / guest.machine.hertz() as f64,
            tick_share: tick_cycles as f64 / cycles.max(1) as f64,
            ..self.timing
        })
    }
}
