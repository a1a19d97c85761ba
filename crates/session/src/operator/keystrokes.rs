//! Presses the book's editing keys on a system whose editor may have others.

use crate::guest::Guest;
use ipsemu_base::ips::{SCREEN_LEN, glyph, keys};
use ipsemu_base::keyboard;
use ipsemu_description::machine_file::Description;
use ipsemu_description::system::Editor;

const ON_A_PC: [u8; 7] =
    [keys::LEFT, keys::RIGHT, keys::UP, keys::DOWN, keys::INSERT_BLANK, keys::DELETE, keys::ENTER];

pub fn strike(guest: &mut Guest, wanted: &[u8]) {
    let wanted = &Vec::from_iter(wanted.iter().map(|key| key & 0x7F));
    if guest.system().any_wiring {
        let strokes =
            wanted.iter().flat_map(|&key| on_own_keyboard(guest.machine.description(), key));
        return guest.machine.press(&Vec::from_iter(strokes));
    }
    if guest.system().editor == Editor::Book {
        return guest.machine.press(wanted);
    }
    for &key in wanted {
        let strokes = match key {
            keys::DISCARD => discarding(guest),
            // Such an editor would print any other control key.
            ..b' ' if !ON_A_PC.contains(&key) => Vec::new(),
            _ => vec![key],
        };
        guest.machine.press(&strokes);
    }
}

/// For any key that the machine lacks, our drivers take Escape and two hexadecimal digits.
fn on_own_keyboard(machine: &Description, key: u8) -> Vec<u8> {
    let own = match key {
        keys::UP => keyboard::UP,
        keys::DOWN => keyboard::DOWN,
        keys::LEFT => keyboard::LEFT,
        keys::RIGHT => keyboard::RIGHT,
        keys::DISCARD => return vec![keyboard::ESCAPE; 2],
        _ => key,
    };
    if machine.has_key(own) { vec![own] } else { format!("\x1B{key:02X}").into_bytes() }
}

/// Deletes what the input area holds or may yet receive. The empty input then resets the compiler.
fn discarding(guest: &Guest) -> Vec<u8> {
    let input = guest.load(guest.input_area(), SCREEN_LEN / 2);
    let written = input.iter().rposition(|&byte| glyph(byte) != ' ').map_or(0, |last| last + 1);
    let waiting = guest.machine.keys_waiting();
    let deletions = vec![keys::DELETE; input.len().min(written + waiting)];
    [&[keys::HOME], &deletions[..], &[keys::ENTER]].concat()
}
