//! The ways out of a mistake: back to before the last input, and out of an open definition.

use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::source::Source;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use std::collections::VecDeque;

const MOMENTS_KEPT: usize = 20;

/// A session as it was before an input.
pub struct Moment {
    pub session: Session,
    /// A spacecraft's command, which is on no screen to be mended.
    pub command: Option<String>,
}

#[derive(Default)]
pub struct Recovery {
    moments: VecDeque<Moment>,
    /// The name of the definition that is open, as of the last time that the guest was ready.
    pub open_definition: Option<String>,
    /// IPS has refused a word of the input that is on show.
    pub has_refusal: bool,
    /// While a definition is being abandoned: the cells that it will leave on the stack.
    litter: Option<usize>,
    was_ready: bool,
}

/// The control words leave addresses inside the definition, on top of one mark from the colon.
fn compiler_cells(guest: &Guest) -> usize {
    let own = guest.dictionary().first().map_or(0, |header| header.start)..=guest.here();
    let stack = guest.at_top_of_chain(1).and_then(|at_rest| at_rest.stack()).unwrap_or_default();
    let is_own = |cell: &&i32| own.contains(&guest.system().cells.wrap(**cell as u32));
    (stack.iter().rev().take_while(is_own).count() + 1).min(stack.len())
}

fn spelt(session: &Session, german: &[&str]) -> Source {
    let dialect = session.dialect().unwrap_or(Dialect::German);
    let words = german.iter().map(|word| dialect.spell(word));
    let known: Vec<_> = words.filter(|word| session.guest().defines(word)).collect();
    Source::from_text("abandoning the definition", &known.join(" "))
}

impl Recovery {
    pub fn remember(&mut self, session: Session, command: Option<String>) {
        self.moments.push_back(Moment { session, command });
        self.moments.drain(..self.moments.len().saturating_sub(MOMENTS_KEPT));
    }

    /// A guest that is stuck is not worth coming back to.
    pub fn before_input(
        &mut self,
        session: &Session,
        is_progressing: bool,
        command: Option<String>,
    ) {
        self.has_refusal = false;
        let takes_keys = session.guest().wants_a_key() && !session.guest().is_compiling_input();
        if session.is_ready() || takes_keys || is_progressing {
            self.remember(session.clone(), command);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.moments.is_empty()
    }

    pub fn go_back(&mut self) -> Result<Moment> {
        self.moments
            .pop_back()
            .ok_or(ErrorKind::Usage.because("There is no earlier input to go back to."))
    }

    /// For a session that has taken another's place.
    pub fn look_afresh(&mut self) {
        *self = Self { moments: std::mem::take(&mut self.moments), ..Self::default() };
    }

    /// Esc first empties a half-typed line. After a refusal, the definition is broken anyway.
    pub fn escape_abandons(&mut self, is_line_empty: bool) -> bool {
        (std::mem::take(&mut self.has_refusal) || is_line_empty) && self.open_definition.is_some()
    }

    /// A structure error makes every IPS delete the open definition, whatever its name.
    pub fn abandon_definition(&mut self, session: &mut Session) -> Result<()> {
        if self.open_definition.is_none() {
            return Err(ErrorKind::Usage.because("No definition is open."));
        }
        self.before_input(session, false, None);
        self.litter = Some(compiler_cells(session.guest()));
        session.enter(&spelt(session, &["ANFANG", ";"]))
    }

    pub fn is_abandoning(&self) -> bool {
        self.litter.is_some()
    }

    /// Looks at the session after a frame, before anyone else has asked for its refusal. Returns the
    /// name of a definition that has just been abandoned.
    pub fn watch(&mut self, session: &mut Session) -> Result<Option<String>> {
        let is_ready = session.is_ready();
        let mut abandoned = None;
        if let Some(cells) = self.litter.take_if(|_| session.take_refusal().is_some() || is_ready) {
            session.enter(&spelt(session, &[vec!["WEG"; cells], vec!["OK"]].concat()))?;
            abandoned = self.open_definition.take();
        } else if is_ready && !self.was_ready {
            self.look(session);
        }
        self.was_ready = is_ready;
        Ok(abandoned)
    }

    pub fn look(&mut self, session: &Session) {
        self.open_definition = session.open_definition();
    }
}
