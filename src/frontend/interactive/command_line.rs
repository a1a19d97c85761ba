//! The line on which a spacecraft's commands are typed, with its history.

use super::event::Key;

const COMMANDS_KEPT: usize = 200;

/// Holds only printable ASCII, so that a byte is a column.
#[derive(Default)]
pub struct CommandLine {
    text: String,
    cursor: usize,
    history: Vec<String>,
    /// How far back in the history the line comes from; 0 is a new one.
    age: usize,
    /// The new line, while an old one is on show.
    draft: String,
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
            Key::Up if self.age < self.history.len() => self.recall(self.age + 1),
            Key::Down if self.age > 0 => self.recall(self.age - 1),
            Key::Escape => drop(self.take()),
            Key::Enter => return self.submit(),
            _ => {}
        }
        None
    }

    fn recall(&mut self, age: usize) {
        if self.age == 0 {
            self.draft = std::mem::take(&mut self.text);
        }
        let old = self.history.get(self.history.len() - age);
        self.text = old.unwrap_or(&self.draft).clone();
        (self.age, self.cursor) = (age, self.text.len());
    }

    fn take(&mut self) -> String {
        (self.cursor, self.age) = (0, 0);
        std::mem::take(&mut self.text)
    }

    fn submit(&mut self) -> Option<String> {
        let command = Some(self.take()).filter(|text| !text.trim().is_empty())?;
        self.history.retain(|old| *old != command);
        self.history.push(command.clone());
        self.history.drain(..self.history.len().saturating_sub(COMMANDS_KEPT));
        Some(command)
    }

    /// The text from a place that keeps the cursor within `width`, and the cursor's column.
    pub fn visible(&self, width: usize) -> (&str, usize) {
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
