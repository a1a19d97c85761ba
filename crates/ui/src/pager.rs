//! Lines of text in place of the screen, over a line to type on.

use super::command_line::CommandLine;
use super::event::Key;
use crate::grid::{Grid, Ink};
use ipsemu_base::ips::{COLUMNS, SCREEN_LEN};

const TYPED_ROW: usize = SCREEN_LEN / COLUMNS - 1;
const ROWS_OF_TEXT: usize = TYPED_ROW;
const LINES_KEPT: usize = 5000;

#[derive(Default)]
pub struct Pager {
    lines: Vec<(Ink, String)>,
    top: usize,
    pub typed: CommandLine,
}

/// Breaks at blanks, and inside a word that is too long. Later lines start with `indent`.
pub fn wrapped(text: &str, indent: &str) -> Vec<String> {
    wrapped_to(COLUMNS, text, indent)
}

pub fn wrapped_to(columns: usize, text: &str, indent: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let mut rest: Vec<_> = paragraph.chars().collect();
        while rest.len() > columns {
            let blank =
                rest[..=columns].iter().rposition(|&c| c == ' ').filter(|&at| at > indent.len());
            lines.push(String::from_iter(&rest[..blank.unwrap_or(columns)]));
            rest.splice(..blank.map_or(columns, |at| at + 1), indent.chars());
        }
        lines.push(String::from_iter(rest));
    }
    lines
}

impl Pager {
    pub fn clear(&mut self) {
        (self.lines, self.top) = Default::default();
    }

    pub fn push(&mut self, ink: Ink, text: &str) {
        self.lines.extend(wrapped(text, "    ").into_iter().map(|line| (ink, line)));
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Shows the newest lines, but none later than the line `first` on top.
    pub fn show_from(&mut self, first: usize) {
        let dropped = self.lines.drain(..self.lines.len().saturating_sub(LINES_KEPT)).count();
        self.top = first.saturating_sub(dropped).min(self.last_top());
    }

    fn last_top(&self) -> usize {
        self.lines.len().saturating_sub(ROWS_OF_TEXT)
    }

    /// Returns whether the key was one that scrolls.
    pub fn scroll(&mut self, key: Key, arrows_too: bool) -> bool {
        let lines = match key {
            Key::PageUp => -(ROWS_OF_TEXT as isize),
            Key::PageDown => ROWS_OF_TEXT as isize,
            Key::Up if arrows_too => -1,
            Key::Down if arrows_too => 1,
            _ => return false,
        };
        self.top = self.top.saturating_add_signed(lines).min(self.last_top());
        true
    }

    pub fn draw(&self, grid: &mut Grid, prompt: &str) {
        for (row, (ink, line)) in self.lines.iter().skip(self.top).take(ROWS_OF_TEXT).enumerate() {
            grid.write(row, 0, *ink, line);
        }
        self.typed.draw(grid, TYPED_ROW, prompt);
        if self.top < self.last_top() && self.typed.text().len() < COLUMNS / 2 {
            grid.write(TYPED_ROW, COLUMNS - 10, Ink::Label, "PgDn: more");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_at_blanks_and_inside_a_word_that_is_too_long() {
        let lines = wrapped(&format!("see {} now\nplease", "x".repeat(70)), "");
        assert_eq!(lines, ["see", &"x".repeat(64), "xxxxxx now", "please"]);
        assert_eq!(wrapped(&"x".repeat(130), "  ").len(), 3);
    }
}
