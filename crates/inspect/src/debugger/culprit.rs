//! An access that a watch has seen, with the instruction and the IPS word that made it.

use super::activity::{Activity, Instruction, RunningWord};
use super::stops::Scene;
use super::{views, watch};
use ipsemu_board::{Access, AccessKind};
use ipsemu_session::symbols::Words;

/// The words that move one cell, in IPS-X's spelling too.
const CELL_WORDS: [&str; 4] = ["!", "@", "!n", "@n"];

pub struct Culprit {
    pub access: Access,
    instruction: Option<Instruction>,
    word: Option<RunningWord>,
    is_in_interrupt: bool,
}

impl Culprit {
    pub fn new(access: Access, activity: &Activity) -> Self {
        let Activity { instruction, word, was_in_interrupt, .. } = *activity;
        Self { access, instruction, word, is_in_interrupt: was_in_interrupt }
    }

    pub fn is_in_cell_word(&self, words: &Words) -> bool {
        let word = self.word.filter(|word| !word.has_hidden_thread && !self.is_in_interrupt);
        word.and_then(|word| words.get(word.code_field))
            .is_some_and(|word| CELL_WORDS.contains(&&*word.name))
    }

    /// Takes `next` in if the two are parts of one cell, and returns whether they are.
    pub fn join(&mut self, next: &Self, scene: &Scene) -> bool {
        let mut parts = [self.access, next.access];
        parts.sort_by_key(|part| part.address);
        let [low, high] = parts;
        let bytes = low.bytes + high.bytes;
        let belongs = low.kind == high.kind
            && high.address - low.address == u32::from(low.bytes)
            && u32::from(bytes) <= scene.session.guest().cell_len()
            && next.is_in_cell_word(scene.words);
        if belongs {
            self.access = Access { data: low.data | high.data << (8 * low.bytes), bytes, ..low };
            self.instruction = next.instruction;
        }
        belongs
    }

    pub fn text(&self, scene: &Scene) -> String {
        let (machine, Access { address, data, bytes, kind, .. }) =
            (scene.session.machine(), self.access);
        let port = watch::decode(machine, true, address);
        let deed = match kind {
            AccessKind::In => format!("read from port #{port:02X}"),
            AccessKind::Out => format!("written to port #{port:02X}"),
            AccessKind::Write => format!("written to #{address:04X}"),
            _ => format!("read from #{address:04X}"),
        };
        let mut text = format!("#{data:0digits$X} {deed}", digits = 2 * usize::from(bytes));
        if let Some(instruction) = self.instruction {
            text += &format!(" by {} at #{:04X}", instruction.text(machine), instruction.pc);
            text.extend(scene.labels.place(instruction.pc).map(|place| format!(" ({place})")));
        }
        let is_hidden = self.word.is_some_and(|word| word.has_hidden_thread);
        text + &match (word_text(self.word, scene), self.is_in_interrupt) {
            (Some(word), true) => format!(", in an interrupt during {word}"),
            (Some(word), false) if is_hidden => {
                format!(", in a thread of the system during {word}")
            }
            (Some(word), false) => format!(", in {word}"),
            (None, true) => ", in an interrupt".to_owned(),
            (None, false) => String::new(),
        }
    }

    /// For a change that no access explains, such as by the native engine's tick or by `--load`.
    pub fn unknown(scene: &Scene) -> String {
        let word = word_text(scene.activity.word, scene).map(|word| format!(" during {word}"));
        format!("changed by the emulator{}", word.unwrap_or_default())
    }
}

/// `None` if no IPS is running.
fn word_text(word: Option<RunningWord>, Scene { session, words, .. }: &Scene) -> Option<String> {
    let guest = session.guest();
    let place = |at| views::place(guest, words, at).unwrap_or_else(|| format!("#{at:04X}"));
    session.dialect().map(|_| match word {
        Some(word) => {
            format!("the word {} at {}", words.name(word.code_field), place(word.pseudo_pc))
        }
        None => format!("the word before {}", place(guest.pseudo_pc())),
    })
}
