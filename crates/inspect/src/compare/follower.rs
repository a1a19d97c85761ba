//! Picks the program's own steps out of all the words that a system runs.

use super::outset::Outset;
use super::reading::{Compiled, Reader, Token};
use ipsemu_base::ips::Pointers;
use ipsemu_base::ips::dictionary::{Header, NameCode};
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use std::sync::Arc;

pub enum Event {
    /// The system is about to run a word of the program, or one that the input names.
    Calls { code_field: u32, token: Option<Arc<Token>> },
    /// A word inside one of the program's definitions is about to run.
    Reaches(Compiled),
    /// What the system has called is back.
    Returns,
    /// The compiler has finished with a word outside any definition.
    Finishes(Arc<Token>),
}

#[derive(Clone, Default)]
pub struct Follower {
    pub reader: Reader,
    call: Option<Pointers>,
    /// The `position` at the last step.
    last_step: Option<(Pointers, u32)>,
    /// Another event of the same moment.
    postponed: Option<Arc<Token>>,
}

/// The word that runs next at `pseudo_pc`, or the one that `$TUE` runs in its place.
pub fn callee(guest: &Guest, outset: &Outset, pseudo_pc: u32) -> u32 {
    let word = guest.cell(pseudo_pc);
    if Some(word) == outset.execute { guest.top_of_stack() } else { word }
}

/// The pointers, and the cell on the return stack, which tells a loop's passes apart.
pub fn position(guest: &Guest) -> (Pointers, u32) {
    let pointers = guest.pointers();
    (pointers, guest.stack_cell(Stack::Return, pointers.return_stack))
}

/// The name in the header that lies before `code_field`.
pub fn name_at(guest: &Guest, code_field: u32) -> NameCode {
    Header::at(guest, code_field.wrapping_sub(guest.system().cells.header_len())).name
}

impl Follower {
    /// The pointers as the system made the call that is under way.
    pub fn call(&self) -> Option<Pointers> {
        self.call
    }

    /// After time that it has not seen, unless that was all spent in one call.
    pub fn lose_track(&mut self, guest: &Guest) {
        self.call = None;
        self.reader.lose_track(guest);
    }

    /// Whether the system has called the program by itself, as from the chain.
    pub fn is_in_background(&self) -> bool {
        self.call.is_some() && self.reader.pass.is_none()
    }

    /// Between two words. To be asked again until it has nothing more.
    pub fn look(&mut self, session: &Session, outset: &Outset) -> Option<Event> {
        let guest = session.guest();
        let pseudo_pc = guest.pseudo_pc();
        if let Some(compiled) = self.reader.compiled_at(outset, pseudo_pc) {
            let step = position(guest);
            // An interrupt comes back to the very place that it left.
            return (self.last_step.replace(step) != Some(step))
                .then(|| Event::Reaches(compiled.clone()));
        }
        if let Some(token) = self.reader.look(session, outset, pseudo_pc) {
            self.postponed = Some(token);
        }
        if let Some(call) = self.call {
            let is_behind_call = pseudo_pc == guest.cells_after(call.pseudo_pc, 1);
            let has_left = guest.is_in_chain(pseudo_pc) && pseudo_pc != call.pseudo_pc
                || is_behind_call && !self.is_nested(guest, call);
            self.call.take_if(|_| has_left)?;
            self.last_step = None;
            return Some(Event::Returns);
        }
        self.postponed
            .take()
            .map(Event::Finishes)
            .or_else(|| self.call_at(guest, outset, pseudo_pc))
    }

    /// A program may call the system's word that has called it. `S>R` in the input moves only one cell.
    fn is_nested(&self, guest: &Guest, call: Pointers) -> bool {
        guest.pointers().return_stack < guest.cells_after(call.return_stack, -1)
    }

    fn call_at(&mut self, guest: &Guest, outset: &Outset, pseudo_pc: u32) -> Option<Event> {
        let code_field = callee(guest, outset, pseudo_pc);
        let is_named = |token: &&Arc<Token>| {
            // A compiler without `$TUE` stores the word into its own thread.
            let is_put_there =
                || (0..2).any(|byte| outset.has_changed(guest, pseudo_pc.wrapping_add(byte)));
            name_at(guest, code_field) == token.code
                && (code_field != guest.cell(pseudo_pc) || is_put_there())
        };
        let token = self.reader.pass.as_ref().map(|pass| &pass.token).filter(is_named).cloned();
        (token.is_some() || (outset.start..guest.here()).contains(&code_field)).then(|| {
            self.call = Some(guest.pointers());
            Event::Calls { code_field, token }
        })
    }
}
