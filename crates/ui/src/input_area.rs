//! The guest's input area, read from its screen. Home, End and the history are made of the guest's
//! own editing keys.

use ipsemu_base::ips::{self, COLUMNS, INVERSE, SCREEN_LEN, keys};
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::strike;

const LENGTH: usize = SCREEN_LEN / 2;
/// Programs draw in the screen's last lines.
const TYPED_PART: usize = LENGTH / 2;
const FRAMES_TO_ECHO: usize = 50;

pub struct InputArea<'a> {
    guest: &'a Guest,
    bytes: Vec<u8>,
}

impl<'a> InputArea<'a> {
    pub fn of(guest: &'a Guest) -> Self {
        Self { bytes: guest.load(guest.input_area(), LENGTH), guest }
    }

    /// Where IPS will start to read.
    pub fn start(&self) -> usize {
        (self.guest.read_pointer().wrapping_sub(self.guest.input_area()) as usize).min(LENGTH - 1)
    }

    /// The text up to the first empty line.
    pub fn text(&self) -> String {
        let mut lines = self.bytes.chunks(COLUMNS).map(ips::as_text).enumerate();
        let is_typed = |(index, line): &(usize, String)| {
            index * COLUMNS <= self.start()
                || index * COLUMNS < TYPED_PART && !line.trim().is_empty()
        };
        let text: String = lines.by_ref().take_while(is_typed).map(|line| line.1).collect();
        text.trim_end().to_owned()
    }

    /// A refused word is inverted like the cursor, so a copy of the guest types a character to show
    /// where the cursor is. `None` if it is outside the input area, or the guest takes no keys.
    pub fn cursor(&self) -> Option<usize> {
        let marked: Vec<_> = (0..LENGTH).filter(|&at| self.bytes[at] & INVERSE != 0).collect();
        if let [only] = marked[..] {
            return Some(only);
        }
        let is_free = |probe: &u8| marked.iter().all(|&at| self.bytes[at] & !INVERSE != *probe);
        let probe = (b'!'..=b'~').rev().find(is_free)?;
        let mut copy = self.guest.clone();
        strike(&mut copy, &[probe]);
        (0..FRAMES_TO_ECHO).find_map(|_| {
            copy.machine.run_until(copy.machine.time_after(0.02));
            let shows_probe =
                |at: &usize| copy.byte(copy.input_area() + *at as u32) & !INVERSE == probe;
            marked.iter().copied().find(shows_probe)
        })
    }

    pub fn keys_to(&self, place: usize) -> Vec<u8> {
        let Some(cursor) = self.cursor() else {
            return Vec::new();
        };
        let (distance, [line, column]) = match place.checked_sub(cursor) {
            Some(distance) => (distance, [keys::DOWN, keys::RIGHT]),
            None => (cursor - place, [keys::UP, keys::LEFT]),
        };
        [vec![line; distance / COLUMNS], vec![column; distance % COLUMNS]].concat()
    }

    /// The text in front of the cursor.
    pub fn before_cursor(&self) -> String {
        ips::as_text(&self.bytes[..self.cursor().unwrap_or(0)])
    }

    /// IPS would not read what is typed further back than its read pointer.
    pub fn cursor_is_at_start(&self) -> bool {
        self.bytes[self.start()] & INVERSE != 0
    }

    /// Whether Enter would leave text unread.
    pub fn has_text_after_cursor(&self) -> bool {
        let last_marked = self.bytes[..TYPED_PART].iter().rposition(|byte| byte & INVERSE != 0);
        last_marked.is_some_and(|at| at < self.text().len())
    }
}
