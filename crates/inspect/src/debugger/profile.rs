//! Where the cycles go.

use ipsemu_base::time::Cycles;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::Words;
use std::collections::HashMap;

const ROWS: usize = 15;

#[derive(Default, Clone, Copy)]
struct Tally {
    count: u64,
    cycles: u64,
}

#[derive(Default)]
pub struct Profile {
    /// The place and the word that are running, and since when.
    current: Option<((u32, u32), Cycles)>,
    tallies: HashMap<(u32, u32), Tally>,
    idle_cycles: u64,
}

impl Profile {
    /// To be called between every two words. A tick counts towards the word before it.
    pub fn note(&mut self, guest: &Guest, words: &Words) {
        let next = (guest.pointers().pseudo_pc, words.about_to_run(guest));
        if let Some((finished, since)) = self.current.replace((next, guest.machine.now())) {
            let tally = self.tallies.entry(finished).or_default();
            tally.count += 1;
            tally.cycles += since.until(guest.machine.now());
        }
    }

    /// The time since the last word has gone into passes of the chain that changed nothing.
    pub fn leave_out_idling(&mut self, guest: &Guest) {
        let since = self.current.take().map(|current| current.1);
        self.idle_cycles += since.map_or(0, |since| since.until(guest.machine.now()));
    }

    pub fn lines(&self, guest: &Guest, words: &Words) -> Vec<String> {
        let definition = |(place, _): (u32, u32)| match words.containing(place) {
            Some(word) if !guest.is_in_chain(place) => word.name.clone(),
            _ => "(the chain)".to_owned(),
        };
        let mut lines = self.table("definition", "words run", definition);
        lines.extend(self.table("word", "calls", |(_, word)| words.name(word)));
        if self.idle_cycles > 0 {
            lines.push(format!("{} cycles of idle passes are left out", self.idle_cycles));
        }
        lines
    }

    fn table(
        &self,
        heading: &str,
        counted: &str,
        name: impl Fn((u32, u32)) -> String,
    ) -> Vec<String> {
        let mut sums = HashMap::<String, Tally>::new();
        for (&key, tally) in &self.tallies {
            let sum = sums.entry(name(key)).or_default();
            *sum = Tally { count: sum.count + tally.count, cycles: sum.cycles + tally.cycles };
        }
        let total = sums.values().map(|sum| sum.cycles).sum::<u64>().max(1) as f64;
        let mut rows: Vec<_> = sums.into_iter().collect();
        rows.sort_by(|a, b| (b.1.cycles, &a.0).cmp(&(a.1.cycles, &b.0)));
        let row = |(name, sum): (String, Tally)| {
            format!(
                "{name:20} {:12} {:14} {:6.1}%",
                sum.count,
                sum.cycles,
                100.0 * sum.cycles as f64 / total
            )
        };
        let heading = format!("{heading:20} {counted:>12} {:>14} {:>7}", "cycles", "share");
        [heading].into_iter().chain(rows.into_iter().take(ROWS).map(row)).collect()
    }
}
