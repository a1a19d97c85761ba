//! The instruction, the IPS word and the machine calls that are under way. A machine cannot tell
//! afterwards, so they are noted as it is stepped.

use super::calls::{CallStack, Excursion};
use super::stepping::Step;
use ipsemu_base::time::Cycles;
use ipsemu_board::processor::{CallLevel, Flow, Inspect};
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::Words;

/// An instruction as it began, or what the processor did in its place.
#[derive(Clone, Copy)]
pub struct Instruction {
    pub pc: u32,
    pub began: Cycles,
    pub diversion: Option<&'static str>,
    pub flow: Flow,
    pub level: CallLevel,
}

impl Instruction {
    pub fn is_interrupt(&self) -> bool {
        matches!(self.diversion, Some("interrupt" | "NMI"))
    }

    pub fn is_wait(&self) -> bool {
        matches!(self.diversion, Some("halted" | "idle" | "held"))
    }

    pub fn text_at(machine: &Machine, pc: u32) -> String {
        let text =
            |core: &dyn Inspect<u32>| core.disassemble(&|at| machine.memory().byte(at), pc).0;
        machine.core().map(text).unwrap_or_default()
    }

    pub fn text(&self, machine: &Machine) -> String {
        self.diversion.map_or_else(|| Self::text_at(machine, self.pc), |cause| format!("({cause})"))
    }
}

#[derive(Clone, Copy)]
pub struct RunningWord {
    pub pseudo_pc: u32,
    pub code_field: u32,
    /// The system has begun a thread of its own since: its drivers, its editor, or part of a primitive.
    pub has_hidden_thread: bool,
}

#[derive(Default)]
pub struct Activity {
    /// The notes hold only if the machine still stands here.
    seen_until: Option<Cycles>,
    /// The one that the last step belonged to. An 1802 takes several steps for each.
    pub instruction: Option<Instruction>,
    is_within_instruction: bool,
    /// Likewise.
    pub word: Option<RunningWord>,
    pub is_between_words: bool,
    calls: CallStack,
    /// The last step was an interrupt's, or its handler's.
    pub was_in_interrupt: bool,
}

/// An 1802 can go from an instruction into an interrupt or DMA, without coming to a fetch.
fn has_finished(core: &dyn Inspect<u32>) -> bool {
    core.is_between_instructions() || core.diversion().is_some()
}

impl Activity {
    /// The calls that it has seen, unless the machine has been moved without it.
    pub fn calls(&mut self, machine: &Machine) -> &CallStack {
        if self.seen_until != Some(machine.now()) {
            *self = Self::default();
        }
        &self.calls
    }

    pub fn before_step(&mut self, session: &Session, words: &Words) {
        let (guest, machine) = (session.guest(), session.machine());
        if self.seen_until != Some(machine.now()) {
            let is_between_words = session.dialect().is_some() && guest.is_between_words();
            *self = Self { is_between_words, ..Self::default() };
        }
        if self.is_between_words {
            let (pseudo_pc, code_field) = (guest.pseudo_pc(), words.about_to_run(guest));
            self.word = Some(RunningWord { pseudo_pc, code_field, has_hidden_thread: false });
        } else if let Some(word) = self.word.as_mut().filter(|_| guest.is_at_fetch()) {
            word.has_hidden_thread |= !guest.is_between_words();
        }
        if let Some(core) = machine.core().filter(|&core| has_finished(core)) {
            let (peek, diversion) = (&|at| guest.byte(at), core.diversion());
            self.instruction = Some(Instruction {
                pc: core.pc(),
                began: machine.now(),
                diversion,
                flow: if diversion.is_some() { Flow::Onward } else { core.flow(peek) },
                level: core.call_level(peek),
            });
        }
    }

    pub fn after_step(&mut self, session: &Session, step: Step) {
        let machine = session.machine();
        if step.is_leap {
            *self = Self::default();
            return;
        }
        self.seen_until = Some(machine.now());
        self.is_between_words = step.finished_word && session.dialect().is_some();
        self.is_within_instruction = machine.core().is_some_and(|core| !has_finished(core));
        self.was_in_interrupt = self.calls.is_in_interrupt()
            || self.instruction.is_some_and(|instruction| instruction.is_interrupt());
        if let Some(done) = self.finished().copied() {
            self.calls.follow(&done, machine);
        }
        // Primitives call routines that never return, but go on to the next word.
        if self.is_between_words {
            self.calls = CallStack::default();
        }
    }

    pub fn is_within_instruction(&self) -> bool {
        self.is_within_instruction
    }

    /// The instruction that the last step has completed.
    pub fn finished(&self) -> Option<&Instruction> {
        self.instruction.as_ref().filter(|_| !self.is_within_instruction)
    }

    /// It ends at the next IPS word at the latest.
    pub fn has_ended(&self, excursion: &mut Excursion, machine: &Machine) -> bool {
        let has_returned =
            self.finished().is_some_and(|done| self.calls.ends(excursion, done, machine));
        self.is_between_words || has_returned
    }
}
