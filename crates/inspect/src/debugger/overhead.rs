//! Tells the work that a real processor does between two words from the words' own: interrupts, the
//! 20 ms tick, and the threads that the tick starts.
//!
//! No image says where its tick's code lies. But that code advances the clock, and never runs for a
//! word during which the clock stands still.

use super::activity::Activity;
use super::profile::Tally;
use ipsemu_session::guest::Guest;
use std::collections::HashSet;

/// A word of machine code may never end.
const MOST_STEPS: usize = 100_000;

#[derive(Default)]
pub struct Overhead {
    interrupts: Tally,
    tick: Tally,
    service: Tally,
    /// Instructions that have run with no tick.
    ordinary: HashSet<u32>,
    tick_code: HashSet<u32>,
    /// What the code fields hold of the words that have run with no tick.
    known_words: HashSet<u32>,
    hundredths: u8,
    /// The instruction by which ticks are counted. One tick may change the clock several times.
    counted_at: Option<u32>,
    /// The address and the cycles of each step since the last word that may be that word's own.
    steps: Vec<(u32, u64)>,
    /// The one that advanced the clock.
    clock_step: Option<usize>,
    /// The pseudo-PC at the tick, until the next fetch.
    ticked_at: Option<u32>,
    /// The pseudo-PC to which the tick's thread will return.
    serving_until: Option<u32>,
}

fn hundredths(guest: &Guest) -> u8 {
    guest.byte(guest.layout().clock)
}

impl Overhead {
    pub fn starting_at(guest: &Guest) -> Self {
        Self { hundredths: hundredths(guest), ..Self::default() }
    }

    pub fn note_step(&mut self, guest: &Guest, activity: &Activity, cycles: u64) {
        let Some(instruction) = activity.instruction else { return };
        let has_ticked = std::mem::replace(&mut self.hundredths, hundredths(guest))
            != self.hundredths
            && !self.ordinary.contains(&instruction.pc)
            && !activity.was_in_interrupt;
        let is_counted =
            has_ticked && *self.counted_at.get_or_insert(instruction.pc) == instruction.pc;
        if activity.was_in_interrupt {
            self.interrupts.add(instruction.is_interrupt().into(), cycles);
        } else if self.serving_until.is_some() {
            match self.tick_code.contains(&instruction.pc) && !self.ordinary.is_empty() {
                true => self.tick.add(is_counted.into(), cycles),
                false => self.service.add(0, cycles),
            }
        } else if self.steps.len() < MOST_STEPS {
            if has_ticked {
                (self.clock_step, self.ticked_at) =
                    (Some(self.steps.len()), Some(guest.pseudo_pc()));
                self.tick.add(is_counted.into(), 0);
            }
            self.steps.push((instruction.pc, cycles));
        }
        if (self.ticked_at.is_some() || self.serving_until.is_some()) && guest.is_at_fetch() {
            // The drivers may call the very definition that they have interrupted.
            let is_flagged = guest.layout().in_service.is_some_and(|flag| guest.byte(flag) != 0);
            let is_away =
                |&from: &u32| is_flagged || guest.pseudo_pc() != from && !guest.is_between_words();
            let begun = self.ticked_at.take().filter(is_away);
            if begun.is_some() {
                // Further ticks may come during the thread, so their code must be known now.
                self.finish_word(None);
                self.service.add(1, 0);
            }
            self.serving_until = begun.or(self.serving_until.filter(is_away));
        }
    }

    /// At the end of a word whose code field holds `code`, if that is known.
    pub fn finish_word(&mut self, code: Option<u32>) {
        let is_ordinary = |step: &(u32, u64)| self.ordinary.contains(&step.0);
        let suspects = match self.clock_step.take() {
            None => {
                if code.is_some() {
                    for (pc, _) in &self.steps {
                        self.ordinary.insert(*pc);
                        self.tick_code.remove(pc);
                    }
                }
                self.known_words.extend(code);
                &[][..]
            }
            Some(_) if code.is_some_and(|code| self.known_words.contains(&code)) => &self.steps[..],
            // The word's own code is new too, but the inner interpreter lies between the two.
            Some(at) => {
                let start =
                    self.steps[..at].iter().rposition(is_ordinary).map_or(at, |last| last + 1);
                let length =
                    self.steps[start..].iter().take_while(|step| !is_ordinary(step)).count();
                &self.steps[start..start + length]
            }
        };
        for &(pc, cycles) in suspects.iter().filter(|step| !self.ordinary.contains(&step.0)) {
            self.tick_code.insert(pc);
            self.tick.add(0, cycles);
        }
        self.steps.clear();
    }

    /// After a leap over idle time.
    pub fn resume(&mut self, guest: &Guest) {
        self.finish_word(None);
        (self.hundredths, self.ticked_at, self.serving_until) = (hundredths(guest), None, None);
    }

    pub fn cycles(&self) -> u64 {
        self.interrupts.cycles + self.tick.cycles + self.service.cycles
    }

    pub fn rows(&self, guest: &Guest) -> Vec<(String, Tally)> {
        let service =
            if guest.layout().in_service.is_some() { "(the drivers)" } else { "(the editor)" };
        let all =
            [("(the tick)", self.tick), (service, self.service), ("(interrupts)", self.interrupts)];
        all.into_iter()
            .filter(|row| row.1.cycles > 0)
            .map(|(name, tally)| (name.to_owned(), tally))
            .collect()
    }
}
