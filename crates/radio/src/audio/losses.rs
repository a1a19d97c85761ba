//! The count of all that could not be read of a recording.

/// After so many, the rest are only counted.
const MOST_UNREADABLE_NAMED: usize = 5;

#[derive(Default)]
pub struct Losses {
    /// Where the first gap is, how many there are, and how long they are together. Times are seconds.
    gaps: Option<(f64, usize, f64)>,
    pub skipped_bytes: u64,
    unreadable: Vec<String>,
    unreadable_count: usize,
}

impl Losses {
    pub fn note_gap(&mut self, at: f64, seconds: f64) {
        let (_, count, total) = self.gaps.get_or_insert((at, 0, 0.0));
        (*count, *total) = (*count + 1, *total + seconds);
    }

    pub fn note_unreadable(&mut self, at: f64, cause: impl std::fmt::Display) {
        self.unreadable_count += 1;
        if self.unreadable.len() < MOST_UNREADABLE_NAMED {
            self.unreadable.push(format!("at {at:.1} s a part of it is left out: {cause}"));
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let gaps = self.gaps.map(|(first, count, total)| {
            let places = ipsemu_base::error::counted(count, "place");
            format!("the sound is damaged in {places}, first at {first:.1} s; silence stands in for {total:.2} s")
        });
        let (bytes, unnamed) = (self.skipped_bytes, self.unreadable_count - self.unreadable.len());
        let counts = [
            (unnamed > 0).then(|| format!("further parts that are left out: {unnamed}")),
            (bytes > 0).then(|| format!("{bytes} of its bytes are no sound, and were skipped")),
        ];
        gaps.into_iter()
            .chain(self.unreadable.iter().cloned())
            .chain(counts.into_iter().flatten())
            .collect()
    }
}
