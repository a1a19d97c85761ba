//! What a session can be given: sources, keys, tapes and a command key.

use super::console::Tape;
use super::definitions::Definitions;
use super::link::Link;
use super::session::Session;
use super::station::Station;
use crate::operator::message_probe::MessageProbe;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::keys::ENTER;
use ipsemu_base::packer::Entry;
use ipsemu_base::remedy::Remedy;
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::{Deck, KeyQueue};
use ipsemu_description::firmware;
use ipsemu_description::image::Dialect;
use std::collections::BTreeSet;

impl Session {
    /// The names that the entered sources have defined or looked up.
    pub fn entered_names(&self) -> &BTreeSet<String> {
        self.input.packer.names()
    }

    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// Keeps the words of a line that was typed by hand, since a header holds only a name's hash.
    pub fn note_names(&mut self, line: &str) {
        self.input.packer.note(line);
        self.definitions.note(&Source::from_text("typed input", line), &self.input.packer);
    }

    pub fn drop_input(&mut self) {
        self.input.clear();
    }

    /// Queues a source. It is entered block by block, as the guest becomes ready.
    pub fn enter(&mut self, source: &Source) -> Result<()> {
        if self.dialect.is_none() || self.input.leaves_ips() {
            let remedy =
                self.machine().description().offers::<KeyQueue>().then_some(Remedy::TypeKeys);
            let error = Error::unsupported(&source.name, "no IPS is running that could take input");
            return Err(error.with_remedy(remedy));
        }
        if source.is_commands && self.station().is_none() {
            let error = Error::unsupported(&source.name, "this machine takes no commands by radio");
            return Err(error.with_remedy(Remedy::EnterAsProgram));
        }
        self.pack(source).map(|entries| self.input.add(entries))
    }

    pub(super) fn pack(&mut self, source: &Source) -> Result<Vec<Entry>> {
        let entries = match self.link {
            Link::Keys(_) => self.input.packer.pack(source),
            Link::Radio(_) => self.input.packer.pack_commands(source),
        }?;
        self.definitions.note(source, &self.input.packer);
        Ok(entries)
    }

    /// Queues a source ahead of all other input, and of the tape.
    pub fn enter_first(&mut self, source: &Source) -> Result<()> {
        self.pack(source).map(|entries| self.input.add_first(entries))
    }

    /// Queues the assembler for this processor, unless the guest has it already.
    pub fn enter_assembler(&mut self, programs: &[&Source]) -> Result<()> {
        // A system that is still on its way in cannot be asked, but its image can.
        let (guest, system) = (&self.guest, self.guest.system());
        let on_tape = guest.machine.peripheral().map_or(&[][..], Deck::blocks);
        let on_its_way = self.station().map_or(on_tape, Station::image);
        let defines = |name: &str| guest.defines(name) || system.cells.defines(on_its_way, name);
        if defines("$MNEMONIC") {
            return Ok(());
        }
        let dialect = self.dialect.unwrap_or(Dialect::German);
        for source in
            firmware::assembler(guest.machine.description(), system, dialect, defines, programs)?
        {
            self.enter(&source)?;
        }
        self.input.hold_tape();
        Ok(())
    }

    /// Presses keys for a person: for IPS those of its editor, and otherwise the machine's own. A
    /// spacecraft has none.
    pub fn press(&mut self, keys: &[u8]) {
        if self.dialect.is_none() {
            let own = keys.iter().filter_map(|&key| self.machine().description().nearest_key(key));
            let own = Vec::from_iter(own);
            self.guest.machine.press(&own);
        } else if let Link::Keys(console) = &mut self.link {
            console.press(&mut self.guest, keys);
            if keys.contains(&ENTER) {
                self.message_probe = MessageProbe::if_needed(&self.guest);
            }
        }
    }

    /// Puts a tape into the player, wound to its start.
    pub fn insert_tape(&mut self, tape: Tape) -> Result<()> {
        self.machine().description().require_cassette()?;
        if let Link::Keys(console) = &mut self.link {
            console.change_tape(&mut self.guest.machine, tape);
        }
        Ok(())
    }

    pub fn set_key(&mut self, key: u16) {
        if let Link::Radio(Station { key: Some(old), .. }) = &mut self.link {
            *old = key;
        }
    }
}
