//! Types at a machine that has a keyboard and a screen, and works its tape player.

use super::keystrokes::strike;
use super::problem::{self, Problem};
use crate::guest::Guest;
use crate::machine::Machine;
use crate::operator::message_probe::MessageProbe;
use ipsemu_base::ips::{COLUMNS, INVERSE, SCREEN_LEN, keys};
use ipsemu_base::packer::Entry;
use ipsemu_board::peripherals::{Deck, GuestFiles};
use ipsemu_description::system::Family;

/// A motor starts up to two ticks after the word that asks for it.
const CALM_FRAMES_WITH_CASSETTE: u8 = 3;
const LINES_PER_BLOCK: usize = 8;

/// A named run of 512-byte blocks.
#[derive(Clone)]
pub struct Tape {
    pub name: String,
    pub blocks: Vec<u8>,
    /// The file's own bytes, if it is a tape of the Sol or the TRS-80.
    pub raw: Option<Vec<u8>>,
}

impl Tape {
    pub(super) fn insert_into(&self, machine: &mut Machine) {
        let raw = self.raw.as_ref().filter(|_| machine.description().takes_raw_tapes());
        if let Some(deck) = machine.peripheral_mut::<Deck>() {
            deck.insert(raw.unwrap_or(&self.blocks), raw.is_some());
            deck.play_pressed = false;
        }
    }
}

#[derive(Clone, Default)]
pub struct Console {
    pub(super) tape_name: String,
    /// The guest has asked for a key at least once.
    pub has_booted: bool,
    pub(super) sent: Option<Entry>,
    /// A person has pressed Enter, and the guest has not dealt with it yet.
    pub(super) entered_by_hand: bool,
    /// The input area may hold text that is not ours.
    pub(super) untidy: bool,
    pub(super) message_line: Vec<u8>,
    pub(super) blocks_judged: usize,
    /// Frames in which the guest has waited for a key with both motors at rest.
    pub(super) calm: u8,
}

/// How far the compiler has read into the input area.
fn read_offset(guest: &Guest) -> usize {
    guest.read_pointer().wrapping_sub(guest.input_area()) as usize
}

/// Tells a refused word from a program that has moved the cursor there itself, with `$CEN`. Our IPS
/// then clears `$P1`, the start of the current word. The archived M-9097 systems show it in another
/// way: only a refusal makes them close their input file.
fn has_only_moved_the_cursor(guest: &Guest) -> bool {
    let closes_on_refusal = guest.system().family == Some(Family::M9097);
    guest.word_start() != guest.read_pointer()
        || closes_on_refusal
            && guest.machine.peripheral::<GuestFiles>().is_some_and(|files| files.unclosed)
}

impl Console {
    pub fn new(tape_name: String) -> Self {
        Self { tape_name, ..Self::default() }
    }

    pub fn is_ready(&self, machine: &Machine) -> bool {
        let needed =
            if machine.description().offers::<Deck>() { CALM_FRAMES_WITH_CASSETTE } else { 1 };
        self.calm >= needed
    }

    pub fn in_flight(&self) -> Option<&Entry> {
        self.sent.as_ref()
    }

    pub(super) fn disturb(&mut self) {
        self.calm = 0;
    }

    pub fn send(&mut self, guest: &mut Guest, entry: Entry) {
        let discard: &[u8] = if std::mem::take(&mut self.untidy) { &[keys::DISCARD] } else { &[] };
        strike(guest, &[discard, entry.text.as_bytes(), &[keys::ENTER]].concat());
        if let Some(files) = guest.machine.peripheral_mut::<GuestFiles>() {
            (files.last_failure, files.unclosed) = (None, true);
        }
        self.sent = Some(entry);
        self.disturb();
    }

    pub fn press(&mut self, guest: &mut Guest, pressed: &[u8]) {
        strike(guest, pressed);
        if pressed.contains(&keys::ENTER) {
            self.entered_by_hand = true;
            if let Some(files) = guest.machine.peripheral_mut::<GuestFiles>() {
                files.unclosed = true;
            }
        }
        self.untidy = true;
        self.disturb();
    }

    pub fn press_play(&mut self, deck: &mut Deck) {
        deck.play_pressed = true;
        self.disturb();
    }

    pub fn change_tape(&mut self, machine: &mut Machine, tape: Tape) {
        tape.insert_into(machine);
        (self.tape_name, self.blocks_judged) = (tape.name, 0);
    }

    /// Looks at the machine after a frame. An error is a word that IPS has refused, with
    /// the message that it wrote, if any.
    pub fn observe(
        &mut self,
        guest: &Guest,
        message_probe: Option<&MessageProbe>,
    ) -> Result<(), Problem> {
        let deck = guest.machine.peripheral::<Deck>();
        let tape_moves = deck.is_some_and(Deck::is_moving);
        if tape_moves || guest.is_compiling_input() {
            self.disturb();
        }
        if !guest.wants_a_key() || guest.is_compiling_input() || deck.is_some_and(Deck::is_playing)
        {
            return Ok(());
        }
        self.calm = self.calm.saturating_add((!tape_moves).into());
        let outcome = self.judge(guest, message_probe);
        self.has_booted = true;
        self.untidy |= outcome.is_err();
        self.message_line = guest.message_line().unwrap_or_default();
        outcome
    }

    /// A refusal leaves the read pointer and the cursor on the word. Otherwise both go back to the
    /// start of an emptied input area, or to where a program has put them.
    fn judge(
        &mut self,
        guest: &Guest,
        message_probe: Option<&MessageProbe>,
    ) -> Result<(), Problem> {
        let (sent, by_hand) = (self.sent.take(), std::mem::take(&mut self.entered_by_hand));
        let played = guest.machine.peripheral().map_or(0, Deck::blocks_played);
        let from_tape = std::mem::replace(&mut self.blocks_judged, played) < played;
        if sent.is_none() && !by_hand && !from_tape {
            return Ok(());
        }
        let offset = read_offset(guest);
        let input = guest.load(guest.input_area(), SCREEN_LEN / 2);
        let first_is_marked = sent.is_none() && input[0] > INVERSE | b' ';
        if offset >= input.len() || (offset == 0 && !first_is_marked) {
            return Ok(());
        }
        if has_only_moved_the_cursor(guest) {
            self.untidy = true;
            return Ok(());
        }
        let word = problem::word_at(&input[offset..]);
        let line = guest.message_line().unwrap_or_default();
        let rewritten = || {
            let written = message_probe.filter(|_| !from_tape)?.written_by(guest.machine.now());
            problem::new_message(&[b' '; COLUMNS], &written)
        };
        let failure = || guest.machine.peripheral::<GuestFiles>()?.last_failure.clone();
        let message = problem::new_message(&self.message_line, &line)
            .or_else(|| failure().filter(|_| uses_a_file(word.as_deref())))
            .or_else(rewritten)
            .unwrap_or_default();
        let problem = Problem { word, ..Problem::new(message) };
        Err(match sent {
            Some(entry) => problem.within(&entry, offset),
            None if by_hand => problem,
            None => {
                let line = (played - 1) * LINES_PER_BLOCK + offset / COLUMNS + 1;
                Problem {
                    source: Some(self.tape_name.clone()),
                    line: u32::try_from(line).ok(),
                    ..problem
                }
            }
        })
    }
}

fn uses_a_file(word: Option<&str>) -> bool {
    word.is_some_and(|word| {
        ["READ", "$SAVE", "$LOAD"].iter().any(|known| known.eq_ignore_ascii_case(word))
    })
}
