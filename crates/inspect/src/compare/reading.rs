//! Watches the compiler read its input, one word in each pass of the chain, and notes which word
//! each piece of code came from. Systems compile a word to different code, but read the same words.

use super::outset::Outset;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::ips;
use ipsemu_base::ips::dictionary::{Header, NameCode, name_code};
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use std::sync::Arc;

const LONGEST_NAME: usize = 63;

/// A word as it stands in the input.
pub struct Token {
    pub text: String,
    pub code: NameCode,
    /// The input's name and the line, unless it came from a tape or from `--type`.
    pub place: Option<(String, u32)>,
}

impl Token {
    pub fn is_same(&self, other: &Self) -> bool {
        let line = |token: &Self| token.place.as_ref().map(|place| place.1);
        self.code == other.code && line(self).zip(line(other)).is_none_or(|(a, b)| a == b)
    }

    fn at_read_pointer(session: &Session) -> Option<Self> {
        let guest = session.guest();
        let first = guest.read_pointer().wrapping_sub(guest.input_area()) as usize;
        let text =
            |offset: usize| ips::glyph(guest.byte(guest.input_area().wrapping_add(offset as u32)));
        let mut is_in_comment = false;
        let start = (first..BLOCK_LEN).find(|&offset| {
            let was_in_comment = is_in_comment;
            is_in_comment = if was_in_comment { text(offset) != ')' } else { text(offset) == '(' };
            !was_in_comment && !is_in_comment && text(offset) != ' '
        })?;
        let word = (start..BLOCK_LEN).map(text).take_while(|&next| !matches!(next, ' ' | '('));
        let text: String = word.take(LONGEST_NAME).collect();
        let place = session
            .entry_in_flight()
            .and_then(|entry| Some((entry.source.clone(), entry.line_at(start)?)));
        Some(Self { code: name_code(&text), text, place })
    }
}

/// A word inside a definition.
#[derive(Clone)]
pub struct Compiled {
    pub token: Arc<Token>,
    /// The code field of that definition.
    pub owner: u32,
}

/// The word that the compiler is working on.
#[derive(Clone)]
pub struct Pass {
    pub token: Arc<Token>,
    pub is_in_definition: bool,
    here: u32,
    read_pointer: u32,
}

#[derive(Clone, Default)]
pub struct Reader {
    pub pass: Option<Pass>,
    /// The compiler's turn in this round of the chain is over.
    has_had_turn: bool,
    /// By the address of its first byte, from the program's start on.
    code: Vec<Option<Compiled>>,
}

impl Reader {
    /// After time that it has not seen, in which the compiler may have gone on.
    pub fn lose_track(&mut self, guest: &Guest) {
        (self.pass, self.has_had_turn) = (None, guest.is_compiling_input());
    }

    pub fn compiled_at(&self, outset: &Outset, address: u32) -> Option<&Compiled> {
        self.code.get(address.wrapping_sub(outset.start) as usize)?.as_ref()
    }

    /// The word whose code holds `address`.
    pub fn compiled_around(&self, outset: &Outset, address: u32) -> Option<&Compiled> {
        self.code.get(..=address.checked_sub(outset.start)? as usize)?.iter().rev().flatten().next()
    }

    /// Between two words. Returns a word that the compiler has just finished with, unless that
    /// belongs to a definition.
    pub fn look(
        &mut self,
        session: &Session,
        outset: &Outset,
        pseudo_pc: u32,
    ) -> Option<Arc<Token>> {
        let guest = session.guest();
        if guest.is_in_chain(pseudo_pc) {
            self.has_had_turn = pseudo_pc != guest.layout().chain;
            return self.pass.take().and_then(|pass| self.finish(guest, outset, pass));
        }
        if self.pass.is_none() && !self.has_had_turn && guest.is_compiling_input() {
            self.has_had_turn = true;
            self.pass = Token::at_read_pointer(session).map(|token| Pass {
                token: Arc::new(token),
                is_in_definition: outset.is_in_definition(guest),
                here: guest.here(),
                read_pointer: guest.read_pointer(),
            });
        }
        None
    }

    fn finish(&mut self, guest: &Guest, outset: &Outset, pass: Pass) -> Option<Arc<Token>> {
        // The input may have arrived too late in the pass to be read in it.
        if guest.read_pointer() == pass.read_pointer && guest.is_compiling_input() {
            return None;
        }
        let room = guest.machine.memory().bottom().len() as u32;
        let offset = |address: u32| address.min(room).saturating_sub(outset.start) as usize;
        self.code.resize(offset(guest.here()), None);
        if pass.is_in_definition
            && pass.here >= outset.start
            && let Some(first_byte) = self.code.get_mut(offset(pass.here))
        {
            let owner = Header::at(guest, outset.newest_header(guest)).code_field;
            *first_byte = Some(Compiled { token: pass.token.clone(), owner });
        }
        (!pass.is_in_definition && !outset.is_in_definition(guest)).then_some(pass.token)
    }
}
