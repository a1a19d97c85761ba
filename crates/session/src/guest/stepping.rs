//! Stepping a guest by words, and looking ahead on a copy of it.

use super::Guest;
use ipsemu_base::time::Cycles;

const LONGEST_LOOK_AHEAD: u64 = 100_000_000;

impl Guest {
    pub fn is_at_fetch(&self) -> bool {
        match (self.machine.core(), &self.layout.interpreter) {
            (Some(core), Some(interpreter)) => {
                core.is_at_word_fetch(&|at| self.byte(at)).unwrap_or_else(|| {
                    core.pc() == interpreter.fetch && core.is_between_instructions()
                })
            }
            _ => true,
        }
    }

    /// Threads inside our primitives are part of a primitive, and like the drivers' do not count.
    pub fn is_between_words(&self) -> bool {
        self.is_at_fetch()
            && !(self.has_primitives() && self.is_in_primitives(self.pseudo_pc()))
            && self.layout.in_service.is_none_or(|flag| self.byte(flag) == 0)
    }

    /// Steps on, but not past the next fetch, nor past `deadline`.
    pub fn stride(&mut self, deadline: Cycles) {
        match &self.layout.interpreter {
            Some(interpreter) => self.machine.step_towards(interpreter.fetch, deadline),
            None => self.machine.step(),
        }
    }

    /// Runs to the next place between two words. Returns false if `deadline` comes first.
    pub fn step_word(&mut self, deadline: Cycles) -> bool {
        self.step_word_unless(deadline, &|| false)
    }

    fn step_word_unless(&mut self, deadline: Cycles, should_stop: &dyn Fn() -> bool) -> bool {
        let mut walk = WordWalk::from(self);
        while self.machine.now() < deadline && !self.machine.has_stopped() && !should_stop() {
            match walk.unmoved {
                Some(_) => self.machine.step(),
                None => self.stride(deadline),
            }
            if walk.has_arrived(self) {
                return true;
            }
        }
        false
    }

    /// A copy that has run on to the first place between two words that is `wanted`.
    fn look_ahead(
        &self,
        seconds: u64,
        should_stop: &dyn Fn() -> bool,
        wanted: impl Fn(&Self) -> bool,
    ) -> Option<Self> {
        let mut copy = self.clone();
        let span = (seconds * copy.machine.hertz()).min(LONGEST_LOOK_AHEAD);
        let deadline = copy.machine.now().after(span);
        while !(copy.is_between_words() && wanted(&copy)) {
            copy.step_word_unless(deadline, should_stop).then_some(())?;
        }
        Some(copy)
    }

    /// A copy at the top of the chain, where every program has finished drawing and the stack
    /// holds only results. `None` if it does not get there in `seconds`.
    pub fn at_top_of_chain(&self, seconds: u64) -> Option<Self> {
        self.look_ahead(seconds, &|| false, Self::is_at_top_of_chain)
    }

    fn is_at_top_of_chain(&self) -> bool {
        self.pseudo_pc() == self.layout.chain
    }

    /// A copy at the top of the chain if it gets there in `seconds`, or else after this word. A busy
    /// guest makes the search long, so `should_stop` can end it.
    pub fn at_rest(&self, seconds: u64, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let at_top =
            (seconds > 0).then(|| self.look_ahead(seconds, should_stop, Self::is_at_top_of_chain));
        at_top.flatten().or_else(|| self.look_ahead(1, should_stop, |_| true))
    }

    /// A copy that has finished the word that it is in.
    pub fn after_this_word(&self) -> Option<Self> {
        self.at_rest(0, &|| false)
    }
}

/// Tells when a guest that is being stepped has finished a word.
pub struct WordWalk {
    /// An interrupt can return to the very place it left, so the pseudo-PC must move first.
    unmoved: Option<u32>,
}

impl WordWalk {
    pub fn from(guest: &Guest) -> Self {
        let waits = guest.machine.core().is_some() && guest.is_between_words();
        Self { unmoved: waits.then(|| guest.pseudo_pc()) }
    }

    pub fn has_arrived(&mut self, guest: &Guest) -> bool {
        self.unmoved.take_if(|start| *start != guest.pseudo_pc());
        self.unmoved.is_none() && guest.is_between_words()
    }
}
