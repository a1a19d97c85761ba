//! Where the cycles go.

use super::activity::Activity;
use super::labels::Labels;
use super::overhead::Overhead;
use super::stepping::Step;
use ipsemu_base::time::Cycles;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::Words;
use std::collections::HashMap;

const ROWS: usize = 15;

#[derive(Default, Clone, Copy)]
pub struct Tally {
    pub count: u64,
    pub cycles: u64,
}

impl Tally {
    pub fn add(&mut self, count: u64, cycles: u64) {
        self.count += count;
        self.cycles += cycles;
    }
}

/// A pseudo-PC, and the code field of the word that runs there.
type Site = (u32, u32);

struct Running {
    site: Site,
    since: Cycles,
    overhead_before: u64,
}

pub struct Profile {
    last_step: Cycles,
    running: Option<Running>,
    by_site: HashMap<Site, Tally>,
    by_instruction: HashMap<u32, Tally>,
    overhead: Overhead,
    idle_cycles: u64,
}

impl Profile {
    pub fn starting_at(guest: &Guest) -> Self {
        Self {
            last_step: guest.machine.now(),
            running: None,
            by_site: HashMap::new(),
            by_instruction: HashMap::new(),
            overhead: Overhead::starting_at(guest),
            idle_cycles: 0,
        }
    }

    pub fn note(&mut self, session: &Session, words: &Words, activity: &Activity, step: Step) {
        let (guest, now) = (session.guest(), session.machine().now());
        let cycles = std::mem::replace(&mut self.last_step, now).until(now);
        if step.is_leap {
            // The time has gone into passes of the chain that changed nothing.
            (self.running, self.idle_cycles) = (None, self.idle_cycles + cycles);
            return self.overhead.resume(guest);
        }
        if let Some(instruction) = activity.instruction {
            let has_run = activity.finished().is_some() && instruction.diversion.is_none();
            self.by_instruction.entry(instruction.pc).or_default().add(has_run.into(), cycles);
        }
        if session.dialect().is_some() {
            self.overhead.note_step(guest, activity, cycles);
            if step.finished_word {
                self.finish_word(guest, words);
            }
        }
    }

    fn finish_word(&mut self, guest: &Guest, words: &Words) {
        self.overhead.finish_word(self.running.as_ref().map(|word| guest.cell(word.site.1)));
        let (site, now, overhead) = (
            (guest.pseudo_pc(), words.about_to_run(guest)),
            guest.machine.now(),
            self.overhead.cycles(),
        );
        if let Some(done) =
            self.running.replace(Running { site, since: now, overhead_before: overhead })
        {
            let (all, foreign) = (done.since.until(now), overhead - done.overhead_before);
            // Drivers that start in the middle of a fetch come back to the same word.
            let has_run = done.site != site || foreign == 0;
            self.by_site
                .entry(done.site)
                .or_default()
                .add(has_run.into(), all.saturating_sub(foreign));
        }
    }

    pub fn lines(&self, session: &Session, words: &Words, labels: &Labels) -> Vec<String> {
        let (guest, mut lines) = (session.guest(), Vec::new());
        if session.dialect().is_some() {
            let definition = |(place, _): Site| match words.containing(place) {
                Some(word) if !guest.is_in_chain(place) => word.name.clone(),
                _ => "(the chain)".to_owned(),
            };
            let overhead = self.overhead.rows(guest);
            lines.extend(table(["definition", "words run"], &self.by_site, definition, &overhead));
            lines.extend(table(
                ["word", "calls"],
                &self.by_site,
                |(_, word)| words.name(word),
                &overhead,
            ));
        }
        if !self.by_instruction.is_empty() && (session.dialect().is_none() || !labels.is_empty()) {
            let place = |pc| {
                labels.before(pc).map_or_else(|| format!("#{pc:04X}"), |label| label.0.to_owned())
            };
            lines.extend(table(["machine code", "instructions"], &self.by_instruction, place, &[]));
        }
        if self.idle_cycles > 0 {
            lines.push(format!("{} cycles of idle passes are left out", self.idle_cycles));
        }
        lines
    }
}

/// The costliest names, and then all of `extra`.
fn table<Key: Copy>(
    [heading, counted]: [&str; 2],
    tallies: &HashMap<Key, Tally>,
    name: impl Fn(Key) -> String,
    extra: &[(String, Tally)],
) -> Vec<String> {
    let mut sums = HashMap::<String, Tally>::new();
    for (&key, tally) in tallies {
        sums.entry(name(key)).or_default().add(tally.count, tally.cycles);
    }
    let mut rows: Vec<_> = sums.into_iter().collect();
    rows.sort_by(|a, b| (b.1.cycles, &a.0).cmp(&(a.1.cycles, &b.0)));
    let total = rows.iter().chain(extra).map(|row| row.1.cycles).sum::<u64>().max(1) as f64;
    let row = |(name, Tally { count, cycles }): &(String, Tally)| {
        format!("{name:20} {count:12} {cycles:14} {:6.1}%", 100.0 * *cycles as f64 / total)
    };
    let heading = format!("{heading:20} {counted:>12} {:>14} {:>7}", "cycles", "share");
    [heading].into_iter().chain(rows.iter().take(ROWS).chain(extra).map(row)).collect()
}
