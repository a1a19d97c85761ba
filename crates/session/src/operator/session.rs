//! A guest with its operator, and how far they have got.

use super::backlog::Backlog;
use super::bookmarks::Bookmarks;
use super::link::Link;
use super::problem::Problem;
use super::station::Station;
use super::watchdog::Watchdog;
use crate::guest::Guest;
use crate::machine::Machine;
use crate::operator::message_probe::MessageProbe;
use ipsemu_base::ips::dictionary::name_code;
use ipsemu_base::packer::{Entry, Packer};
use ipsemu_base::time::Cycles;
use ipsemu_board::fault::Fault;
use ipsemu_board::peripherals::Deck;
use ipsemu_description::image::Dialect;
use ipsemu_description::scenario::{Playing, Replay, Scenario};

/// `entering.rs` gives it input, `playback.rs` a scenario, and `frames.rs` runs it.
#[derive(Clone)]
pub struct Session {
    pub(super) guest: Guest,
    pub(super) link: Link,
    /// `None` if the image holds no IPS.
    pub(super) dialect: Option<Dialect>,
    pub(super) input: Backlog,
    /// Set while a frame is under way.
    pub(super) frame_end: Option<Cycles>,
    pub(super) refusal: Option<Problem>,
    pub(super) watchdog: Watchdog,
    pub(super) scenario: Option<Playing<Scenario>>,
    pub(super) replay: Option<Playing<Replay>>,
    pub(super) message_probe: Option<MessageProbe>,
    /// What the cassette has recorded and no file has received, so that a snapshot keeps it.
    pub(super) unsaved_recording: Vec<u8>,
    pub bookmarks: Bookmarks,
}

impl Session {
    pub(super) fn new(guest: Guest, link: Link, dialect: Option<Dialect>) -> Self {
        let mut packer = Packer::new(dialect.map_or('"', Dialect::quote), link.preferred_entry());
        packer.second_quote = (dialect == Some(Dialect::Mixed)).then(|| Dialect::Cross.quote());
        let (input, watchdog) = (Backlog::new(packer), Watchdog::default());
        Self {
            guest,
            link,
            dialect,
            input,
            frame_end: None,
            refusal: None,
            watchdog,
            scenario: None,
            replay: None,
            message_probe: None,
            unsaved_recording: Vec::new(),
            bookmarks: Bookmarks::default(),
        }
    }

    pub fn guest(&self) -> &Guest {
        &self.guest
    }

    pub fn guest_mut(&mut self) -> &mut Guest {
        &mut self.guest
    }

    pub fn machine(&self) -> &Machine {
        &self.guest.machine
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.guest.machine
    }

    pub fn dialect(&self) -> Option<Dialect> {
        self.dialect
    }

    /// The command station, if the machine is a spacecraft's.
    pub fn station(&self) -> Option<&Station> {
        match &self.link {
            Link::Radio(station) => Some(station),
            Link::Keys(_) => None,
        }
    }

    pub fn has_booted(&self) -> bool {
        self.link.has_booted(self.dialect.is_some())
    }

    pub(super) fn link_is_ready(&self) -> bool {
        self.link.is_ready(&self.guest, self.dialect.is_some())
    }

    pub(super) fn tape_is_due(&self) -> bool {
        let Some(deck) = self.machine().peripheral::<Deck>() else { return false };
        let is_wanted =
            || self.guest.is_loading() || (self.link_is_ready() && !self.input.holds_tape());
        !deck.play_pressed && deck.block_count() > 0 && is_wanted()
    }

    /// For a tape that is still being heard.
    pub fn extend_tape(&mut self, blocks: &[u8]) {
        if let (Link::Keys(console), Some(deck)) =
            (&mut self.link, self.guest.machine.peripheral_mut::<Deck>())
        {
            deck.extend(blocks);
            console.disturb();
        }
    }

    /// All input is taken, no tape has more to give, and the guest is ready for more.
    pub fn is_ready(&self) -> bool {
        self.link_is_ready() && self.input.len() == 0 && !self.tape_is_due()
    }

    /// It is ready, or else all that was left to do was to wait for a text, which has come.
    pub fn is_finished(&self) -> bool {
        self.is_ready() || self.input.has_waited && self.input.len() == 0
    }

    /// The machine is booting, or a source, a command or a tape is on its way.
    pub fn is_transferring(&self) -> bool {
        !self.has_booted()
            || self.link.in_flight().is_some()
            || self.blocks_waiting() > 0
            || self.machine().peripheral().is_some_and(Deck::is_moving)
    }

    pub fn unsaved_recording(&self) -> &[u8] {
        &self.unsaved_recording
    }

    /// All but the last `bytes` of it are in a file now.
    pub fn keep_unsaved_recording(&mut self, bytes: usize) {
        self.unsaved_recording.drain(..self.unsaved_recording.len().saturating_sub(bytes));
    }

    /// The piece of input that the guest has been given, and has not finished with.
    pub fn entry_in_flight(&self) -> Option<&Entry> {
        self.link.in_flight()
    }

    /// That piece, and those that are to follow.
    pub fn entries_to_come(&self) -> impl Iterator<Item = &Entry> {
        self.entry_in_flight().into_iter().chain(&self.input.script).chain(&self.input.waiting)
    }

    pub fn is_within_frame(&self) -> bool {
        self.frame_end.is_some()
    }

    pub fn blocks_waiting(&self) -> usize {
        self.input.len()
    }

    /// The word that IPS has refused since this was last asked. The rest of the input is dropped.
    pub fn take_refusal(&mut self) -> Option<Problem> {
        self.refusal.take()
    }

    /// The name of the definition that is open, as far as it is known.
    pub fn open_definition(&self) -> Option<String> {
        let newest = self.guest.open_definition().filter(|_| self.dialect.is_some())?;
        let name = self.input.packer.names().iter().find(|name| name_code(name) == newest.name);
        Some(name.cloned().unwrap_or("a word".to_owned()))
    }

    /// Why the guest can make no progress, if that is so.
    pub fn fault(&self) -> Option<Fault> {
        self.guest
            .fault()
            .or_else(|| self.watchdog.fault(&self.guest))
            .or_else(|| self.station()?.failed_load())
    }

    /// Places a problem at the word of the input that the compiler is working on.
    pub fn at_current_word(&self, problem: Problem) -> Problem {
        let offset = self.guest.word_start().wrapping_sub(self.guest.input_area());
        match self.link.in_flight().filter(|_| self.guest.is_compiling_input()) {
            Some(entry) => problem.within(entry, offset as usize),
            None => problem,
        }
    }
}
