//! The emulator's own keys. Each has a letter after Ctrl-K, since a terminal may keep any function
//! key for itself.

use super::event::Key;

/// Ctrl-K, which the guests' editors do not use.
pub const MENU_KEY: Key = Key::Control(0x0B);
/// Ctrl-Z. A terminal suspends instead, so only the window sends it.
const UNDO_KEY: Key = Key::Control(0x1A);
const NAME_WIDTH: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Help,
    Pause,
    Turbo,
    Paste,
    Screenshot,
    Sound,
    SetClock,
    Reset,
    Undo,
    Quit,
    FullScreen,
    Debug,
    Abandon,
    Save,
    Load,
    Caps,
    Copy,
}

/// With its function key, if it has one, its letter, and its name.
const ORDERS: [(Order, Option<u8>, char, &str); 17] = [
    (Order::Help, Some(1), 'H', "help"),
    (Order::Pause, Some(2), 'P', "pause"),
    (Order::Turbo, Some(3), 'T', "turbo"),
    (Order::Paste, Some(4), 'V', "paste"),
    (Order::Screenshot, Some(5), 'I', "picture"),
    (Order::Sound, Some(6), 'N', "sound"),
    (Order::SetClock, Some(7), 'Z', "set UHR"),
    (Order::Reset, Some(8), 'R', "reset"),
    (Order::Undo, Some(9), 'U', "undo"),
    (Order::Quit, Some(10), 'Q', "quit"),
    (Order::FullScreen, Some(11), 'F', "full size"),
    (Order::Debug, Some(12), 'D', "debugger"),
    (Order::Abandon, None, 'A', "abandon"),
    (Order::Save, None, 'S', "save"),
    (Order::Load, None, 'L', "load"),
    (Order::Caps, None, 'K', "capitals"),
    (Order::Copy, None, 'C', "copy"),
];

impl Order {
    pub fn of_key(key: Key) -> Option<Self> {
        let found = ORDERS.iter().find(|order| order.1.map(Key::Function) == Some(key));
        found.map(|order| order.0).or((key == UNDO_KEY).then_some(Self::Undo))
    }

    /// Ctrl may still be held.
    pub fn after_menu_key(key: Key) -> Option<Self> {
        let letter = match key {
            Key::Character(letter) => letter.to_ascii_uppercase(),
            Key::Control(code) if key != MENU_KEY => char::from(code | 0x40),
            _ => return None,
        };
        ORDERS.iter().find(|order| order.2 == letter).map(|order| order.0)
    }
}

/// The lines that follow Ctrl-K.
pub fn menu() -> String {
    let row = |orders: &[(Order, Option<u8>, char, &str)]| -> String {
        orders.iter().map(|(.., letter, name)| format!("{letter} {name:NAME_WIDTH$} ")).collect()
    };
    let rows = ORDERS.chunks(5).map(|orders| row(orders).trim_end().to_owned());
    rows.collect::<Vec<_>>().join("\n")
}

/// Four to a line, for the help.
pub fn table() -> Vec<String> {
    let cell = |(_, number, letter, name): &(Order, Option<u8>, char, &str)| {
        let key = number.map_or(String::new(), |number| format!("F{number}"));
        format!("{key:>3} {letter} {name:NAME_WIDTH$}")
    };
    ORDERS
        .chunks(4)
        .map(|orders| orders.iter().map(cell).collect::<String>().trim_end().to_owned())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leaves_a_blank_before_the_next_column() {
        assert!(ORDERS.iter().all(|order| order.3.len() < NAME_WIDTH));
    }
}
