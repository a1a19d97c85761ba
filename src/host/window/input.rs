//! SDL's events as ours.

use ipsemu_ui::{Event, Key};
use sdl2::event::Event as SdlEvent;
use sdl2::keyboard::{Keycode, Mod};

const NAMED_KEYS: [(Keycode, Key); 14] = [
    (Keycode::RETURN, Key::Enter),
    (Keycode::KP_ENTER, Key::Enter),
    (Keycode::BACKSPACE, Key::Backspace),
    (Keycode::DELETE, Key::Delete),
    (Keycode::INSERT, Key::Insert),
    (Keycode::ESCAPE, Key::Escape),
    (Keycode::LEFT, Key::Left),
    (Keycode::RIGHT, Key::Right),
    (Keycode::UP, Key::Up),
    (Keycode::DOWN, Key::Down),
    (Keycode::HOME, Key::Home),
    (Keycode::END, Key::End),
    (Keycode::PAGEUP, Key::PageUp),
    (Keycode::PAGEDOWN, Key::PageDown),
];

pub fn events(event: SdlEvent) -> Vec<Event> {
    match event {
        // Only these know the layout, AltGr and dead keys.
        SdlEvent::TextInput { text, .. } => {
            text.chars().map(Key::Character).map(Event::Key).collect()
        }
        SdlEvent::KeyDown { keycode: Some(code), keymod, repeat, .. } => {
            // A key that is held must not flip a switch back, or confirm a reset.
            let counts = |event: &Event| !repeat || !matches!(event, Event::Key(Key::Function(_)));
            Vec::from_iter(key_event(code, keymod).filter(counts))
        }
        SdlEvent::DropFile { filename, .. } => vec![Event::Drop(filename)],
        SdlEvent::Quit { .. } => vec![Event::Close],
        _ => Vec::new(),
    }
}

fn key_event(code: Keycode, modifiers: Mod) -> Option<Event> {
    let alt = modifiers.intersects(Mod::LALTMOD | Mod::RALTMOD | Mod::MODEMOD);
    // Windows reports AltGr as Ctrl with Alt.
    let control = modifiers.intersects(Mod::LCTRLMOD | Mod::RCTRLMOD) && !alt;
    let command = modifiers.intersects(Mod::LGUIMOD | Mod::RGUIMOD);
    let shift = modifiers.intersects(Mod::LSHIFTMOD | Mod::RSHIFTMOD);
    if code == Keycode::V && (control || command) || code == Keycode::INSERT && shift {
        return Some(Event::PasteClipboard);
    }
    if code == Keycode::C && (control || command) || code == Keycode::INSERT && control {
        return Some(Event::Copy);
    }
    if code == Keycode::RETURN && alt {
        return Some(Event::Key(Key::Function(11)));
    }
    let number = code.into_i32();
    let key = match NAMED_KEYS.iter().find(|named| named.0 == code) {
        Some(named) => named.1,
        None if code == Keycode::TAB && !alt => Key::Tab,
        None if control => Key::with_control(char::from(u8::try_from(number).ok()?))?,
        None => match number - Keycode::F1.into_i32() {
            index @ 0..12 if !alt => Key::Function(index as u8 + 1),
            _ => return None,
        },
    };
    Some(Event::Key(key))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn altgr_q_is_no_control_key() {
        let insert_line = Some(Event::Key(Key::Control(0x11)));
        assert_eq!(key_event(Keycode::Q, Mod::LCTRLMOD), insert_line);
        assert_eq!(key_event(Keycode::Q, Mod::LCTRLMOD | Mod::RALTMOD), None);
    }
}
