//! Keys by the names that a browser gives them, with `Ctrl-` in front of a control key.

use ipsemu_ui::Key;

fn only_character(text: &str) -> Option<char> {
    text.parse().ok()
}

pub fn key_named(name: &str) -> Option<Key> {
    Some(match name {
        "Enter" => Key::Enter,
        "Tab" => Key::Tab,
        "Backspace" => Key::Backspace,
        "Delete" => Key::Delete,
        "Insert" => Key::Insert,
        "Escape" => Key::Escape,
        "ArrowLeft" => Key::Left,
        "ArrowRight" => Key::Right,
        "ArrowUp" => Key::Up,
        "ArrowDown" => Key::Down,
        "Home" => Key::Home,
        "End" => Key::End,
        "PageUp" => Key::PageUp,
        "PageDown" => Key::PageDown,
        _ if let Some(character) = only_character(name) => Key::Character(character),
        _ if let Some(rest) = name.strip_prefix("Ctrl-") => {
            Key::with_control(only_character(rest)?)?
        }
        _ => Key::Function(name.strip_prefix('F')?.parse().ok()?),
    })
}
