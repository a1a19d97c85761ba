//! The lines that were entered, for Up and Down.

const LINES_KEPT: usize = 200;

#[derive(Default)]
pub struct Recall {
    lines: Vec<String>,
    /// How far back the line on show comes from; 0 is a new one.
    age: usize,
    /// The new line, while an old one is on show.
    draft: String,
}

impl Recall {
    pub fn remember(&mut self, line: &str) {
        self.age = 0;
        if !line.trim().is_empty() {
            self.lines.retain(|old| old != line);
            self.lines.push(line.to_owned());
            self.lines.drain(..self.lines.len().saturating_sub(LINES_KEPT));
        }
    }

    pub fn stop_browsing(&mut self) {
        self.age = 0;
    }

    pub fn is_browsing(&self) -> bool {
        self.age > 0
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The line before or after the one on show, if there is one.
    pub fn step(&mut self, back: bool, on_show: &str) -> Option<String> {
        let age = if back { self.age + 1 } else { self.age.checked_sub(1)? };
        let index = self.lines.len().checked_sub(age)?;
        if self.age == 0 {
            on_show.clone_into(&mut self.draft);
        }
        self.age = age;
        Some(self.lines.get(index).unwrap_or(&self.draft).clone())
    }
}
