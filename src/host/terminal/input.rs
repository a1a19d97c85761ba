//! A terminal's keys and pastes as events.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ipsemu_ui::{Event, Key};
use std::path::PathBuf;

pub fn key_events(event: KeyEvent) -> Vec<Event> {
    let control = event.modifiers.contains(KeyModifiers::CONTROL);
    let alt = event.modifiers.contains(KeyModifiers::ALT);
    let key = match event.code {
        _ if event.is_release() => None,
        KeyCode::Char('c') if control && !alt => return vec![Event::Interrupt],
        // Windows reports AltGr as both.
        KeyCode::Char(character) if control && !alt => Key::with_control(character),
        // This is how Esc arrives when the next key follows it closely.
        KeyCode::Char(character) if alt && !control => {
            return [Key::Escape, Key::Character(character)].map(Event::Key).into();
        }
        KeyCode::Char(character) => Some(Key::Character(character)),
        KeyCode::Tab => Some(Key::Tab),
        KeyCode::F(number) => Some(Key::Function(number)),
        KeyCode::Enter => Some(Key::Enter),
        KeyCode::Backspace => Some(Key::Backspace),
        KeyCode::Delete => Some(Key::Delete),
        KeyCode::Insert => Some(Key::Insert),
        KeyCode::Esc => Some(Key::Escape),
        KeyCode::Left => Some(Key::Left),
        KeyCode::Right => Some(Key::Right),
        KeyCode::Up => Some(Key::Up),
        KeyCode::Down => Some(Key::Down),
        KeyCode::Home => Some(Key::Home),
        KeyCode::End => Some(Key::End),
        KeyCode::PageUp => Some(Key::PageUp),
        KeyCode::PageDown => Some(Key::PageDown),
        _ => None,
    };
    key.map(Event::Key).into_iter().collect()
}

pub fn is_suspend(event: KeyEvent) -> bool {
    event.is_press() && event.code == KeyCode::Char('z') && event.modifiers == KeyModifiers::CONTROL
}

/// A terminal pastes the full path of a file that is dropped on it.
pub fn paste_event(text: String) -> Event {
    let path = unquoted(text.trim());
    match path.is_absolute() && path.is_file() {
        true => Event::Drop(path.display().to_string()),
        false => Event::Paste(text),
    }
}

/// Terminals write the path as a shell would want it.
fn unquoted(text: &str) -> PathBuf {
    let within = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    match within('\'').or_else(|| within('"')) {
        Some(inner) => inner.replace(r"'\''", "'").into(),
        None if cfg!(windows) => text.into(),
        None => text.replace('\\', "").into(),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_read_in_every_usual_quoting() {
        for text in [r"/a/it\'s\ b", r"'/a/it'\''s b'", "\"/a/it's b\""] {
            assert_eq!(unquoted(text), PathBuf::from("/a/it's b"));
        }
    }

    #[test]
    fn a_division_is_no_dropped_file() {
        assert_eq!(paste_event("/".into()), Event::Paste("/".into()));
    }
}
