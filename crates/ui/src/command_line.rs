//! A line that is typed at the emulator and not at a guest's screen, with its history.

use super::event::Key;
use super::recall::Recall;
use crate::grid::{Grid, Ink};

/// Holds only printable ASCII, so that a byte is a column.
#[derive(Default)]
pub struct CommandLine {
    text: String,
    cursor: usize,
    recall: Recall,
}

impl CommandLine {
    /// Returns the command, if `key` completes one.
    pub fn press(&mut self, key: Key) -> Option<String> {
        let has_next = self.cursor < self.text.len();
        match key {
            Key::Character(character) => {
                self.text.insert(self.cursor, character);
                self.cursor += 1;
            }
            Key::Backspace if self.cursor > 0 => {
                self.cursor -= 1;
                self.text.remove(self.cursor);
            }
            Key::Delete if has_next => drop(self.text.remove(self.cursor)),
            Key::Left => self.cursor = self.cursor.saturating_sub(1),
            Key::Right if has_next => self.cursor += 1,
            Key::Home => self.cursor = 0,
            Key::End => self.cursor = self.text.len(),
            Key::Up | Key::Down => {
                if let Some(line) = self.recall.step(key == Key::Up, &self.text) {
                    self.set(line);
                }
            }
            Key::Escape => drop(self.take()),
            Key::Enter => return self.submit(),
            _ => {}
        }
        None
    }

    /// Puts a command into the history that was not typed here.
    pub fn remember(&mut self, command: &str) {
        self.recall.remember(command);
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub fn set(&mut self, text: String) {
        (self.cursor, self.text) = (text.len(), text);
    }

    /// Puts `text` in place of so many characters before the cursor.
    pub fn replace(&mut self, count: usize, text: &str) {
        self.text.replace_range(self.cursor - count..self.cursor, text);
        self.cursor = self.cursor - count + text.len();
    }

    fn take(&mut self) -> String {
        self.recall.stop_browsing();
        self.cursor = 0;
        std::mem::take(&mut self.text)
    }

    fn submit(&mut self) -> Option<String> {
        let command = Some(self.take()).filter(|text| !text.trim().is_empty())?;
        self.recall.remember(&command);
        Some(command)
    }

    pub fn draw(&self, grid: &mut Grid, row: usize, prompt: &str) {
        let margin = prompt.len() + 1;
        let (text, cursor) = self.visible(grid.columns() - margin);
        grid.write(row, 0, Ink::Label, prompt);
        grid.write(row, margin, Ink::Phosphor, text);
        grid.invert(row, margin + cursor..margin + cursor + 1);
    }

    /// The text from a place that keeps the cursor within `width`, and the cursor's column.
    fn visible(&self, width: usize) -> (&str, usize) {
        let start = (self.cursor + 1).saturating_sub(width);
        (&self.text[start..], self.cursor - start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn type_in(line: &mut CommandLine, text: &str, keys: &[Key]) -> Option<String> {
        let keys = text.chars().map(Key::Character).chain(keys.iter().copied());
        keys.fold(None, |_, key| line.press(key))
    }

    #[test]
    fn an_old_command_can_be_edited_and_the_draft_survives() {
        let mut line = CommandLine::default();
        type_in(&mut line, "1 2 +", &[Key::Enter, Key::Enter]);
        type_in(&mut line, "NEW", &[Key::Up, Key::Up, Key::Down]);
        assert_eq!(line.visible(60), ("NEW", 3));
        type_in(&mut line, "", &[Key::Up, Key::Home, Key::Delete]);
        let command = type_in(&mut line, "78", &[Key::Backspace, Key::Enter]);
        assert_eq!(command.as_deref(), Some("7 2 +"));
    }

    #[test]
    fn a_long_line_scrolls_with_the_cursor() {
        let mut line = CommandLine::default();
        type_in(&mut line, "ABCDEFGH", &[]);
        assert_eq!(line.visible(4), ("FGH", 3));
    }
}
