//! Holds the user's input until the guest can take it, so that none is lost or overtaken.

use super::completion;
use super::event::Key;
use super::input_area::InputArea;
use super::progress::{self, Progress};
use super::recall::Recall;
use super::recovery::Recovery;
use ipsemu_base::error::Result;
use ipsemu_base::ips::keys;
use ipsemu_base::source::Source;
use ipsemu_session::operator::Session;
use std::collections::VecDeque;

/// Nobody types this far ahead: it is a paste from a terminal that does not mark them.
const BACKLOG: usize = 128;
/// A guest gets this long to show that it has seen a key.
const FRAMES_TO_REACT: u32 = 10;

enum Item {
    Code(u8),
    /// What it does depends on the screen, so the guest must first have caught up.
    Edit(Key),
    Source(Source),
    Abandon,
}

#[derive(Default)]
pub struct Typist {
    waiting: VecDeque<Item>,
    /// Keys after Enter would hide from the operator whether the line was refused.
    awaits_answer: bool,
    frames_since_key: u32,
    recall: Recall,
    /// What the user should be told of the last key.
    pub remark: Option<String>,
}

impl Typist {
    /// Characters must be printable ASCII. Keys that the guest's editor lacks are ignored.
    pub fn press(&mut self, key: Key) {
        self.waiting.push_back(match key {
            Key::Character(character) => Item::Code(character as u8),
            Key::Control(code) => Item::Code(code),
            Key::Delete => Item::Code(keys::DELETE),
            Key::Insert => Item::Code(keys::INSERT_BLANK),
            Key::Left => Item::Code(keys::LEFT),
            Key::Right => Item::Code(keys::RIGHT),
            Key::Tab if self.has_backlog() => Item::Code(b' '),
            Key::Function(_) => return,
            _ => Item::Edit(key),
        });
    }

    pub fn enter(&mut self, source: Source) {
        self.waiting.push_back(Item::Source(source));
    }

    pub fn abandon_definition(&mut self) {
        self.waiting.push_back(Item::Abandon);
    }

    /// Drops what has not been typed yet, and keeps the history.
    pub fn start_afresh(&mut self) {
        *self = Self { recall: std::mem::take(&mut self.recall), ..Self::default() };
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn has_backlog(&self) -> bool {
        self.waiting.len() > BACKLOG
    }

    /// Hands over what the guest can take in this frame. An error is a source that cannot be entered.
    pub fn deliver(
        &mut self,
        session: &mut Session,
        progress: &Progress,
        recovery: &mut Recovery,
    ) -> Result<()> {
        self.frames_since_key = self.frames_since_key.saturating_add(1);
        self.awaits_answer &= !session.is_ready() && self.is_worth_waiting(progress);
        let only_tape =
            session.has_booted() && session.blocks_waiting() == 0 && progress::tape_moves(session);
        let takes_keys = !progress.is_transferring() || only_tape;
        while let Some(item) = self.waiting.front().filter(|_| !recovery.is_abandoning()) {
            let has_caught_up = session.guest().wants_a_key();
            match item {
                Item::Source(source) => {
                    let is_on_its_way = progress.is_transferring();
                    recovery.before_input(session, is_on_its_way, source.as_line());
                    let entered = session.enter(source);
                    self.waiting.pop_front();
                    // Later keys must wait until this has been seen as a transfer.
                    return entered;
                }
                _ if self.awaits_answer || !takes_keys => break,
                Item::Abandon if !session.is_ready() && self.is_worth_waiting(progress) => break,
                Item::Abandon => {
                    self.waiting.pop_front();
                    return recovery.abandon_definition(session);
                }
                Item::Edit(_) if !has_caught_up && self.is_worth_waiting(progress) => break,
                &Item::Edit(key) => {
                    self.waiting.pop_front();
                    self.edit(key, session, recovery);
                }
                &Item::Code(code) => {
                    self.waiting.pop_front();
                    session.press(&[code]);
                }
            }
            self.frames_since_key = 0;
        }
        Ok(())
    }

    fn is_worth_waiting(&self, progress: &Progress) -> bool {
        self.frames_since_key < FRAMES_TO_REACT || !progress.stands_still()
    }

    fn edit(&mut self, key: Key, session: &mut Session, recovery: &mut Recovery) {
        let area = InputArea::of(session.guest());
        let text = area.text();
        let wants_history = self.recall.is_browsing()
            || text.is_empty() && area.cursor_is_at_start() && !self.recall.is_empty();
        let pressed = match key {
            Key::Enter => {
                let is_cut_short = area.has_text_after_cursor();
                self.remark = is_cut_short
                    .then(|| "Enter runs the input up to the cursor. End goes to its end.".into());
                self.recall.remember(&text);
                recovery.before_input(session, false, None);
                session.note_names(&text);
                self.awaits_answer = true;
                vec![keys::ENTER]
            }
            Key::Escape => {
                self.recall.stop_browsing();
                if recovery.escape_abandons(text.is_empty()) {
                    self.waiting.push_front(Item::Abandon);
                }
                vec![keys::DISCARD]
            }
            Key::Backspace if area.cursor_is_at_start() => Vec::new(),
            Key::Backspace => vec![keys::LEFT, keys::DELETE],
            Key::Home => area.keys_to(area.start()),
            Key::End => area.keys_to(text.len().max(area.start())),
            Key::Tab => {
                let found = completion::complete(session, &area.before_cursor());
                self.remark = (!found.choices.is_empty()).then(|| found.choices.join(" "));
                [vec![keys::LEFT; found.replaced], found.text.into_bytes()].concat()
            }
            Key::Up if !wants_history => vec![keys::UP],
            Key::Down if !self.recall.is_browsing() => vec![keys::DOWN],
            _ => {
                let line = self.recall.step(matches!(key, Key::Up | Key::PageUp), &text);
                line.map_or(Vec::new(), |line| [&[keys::DISCARD], line.as_bytes()].concat())
            }
        };
        if !pressed.is_empty() {
            session.press(&pressed);
        }
    }
}
