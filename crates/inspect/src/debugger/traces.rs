//! The files of `trace` and `itrace`: a line for each word, or for each instruction.

use super::activity::{Activity, Instruction};
use super::stepping::{Step, Unit};
use super::views;
use ipsemu_base::error::counted;
use ipsemu_board::processor::Register;
use ipsemu_session::guest::Guest;
use ipsemu_session::machine::Machine;
use ipsemu_session::symbols::Words;

const MOST_LINES: usize = 1_000_000;
const DEEPEST_STACK: usize = 8;

pub struct Trace {
    pub text: String,
    unit: Unit,
    lines: usize,
    /// As the last instruction left them.
    registers: Vec<Register>,
    /// The next instruction, read before it can change itself.
    upcoming: Option<(u32, String)>,
}

fn upcoming(machine: &Machine) -> Option<(u32, String)> {
    let pc = machine.core()?.pc();
    Some((pc, Instruction::text_at(machine, pc)))
}

impl Trace {
    pub fn new(unit: Unit, machine: &Machine) -> Self {
        let (registers, upcoming) = (machine.registers(), upcoming(machine));
        Self { text: String::new(), unit, lines: 0, registers, upcoming }
    }

    /// Returns why the run must stop, if it must.
    pub fn note(
        &mut self,
        guest: &Guest,
        words: &Words,
        activity: &Activity,
        step: Step,
    ) -> Option<String> {
        let line = match self.unit {
            Unit::Word => step.finished_word.then(|| word_line(guest, words)),
            Unit::Instruction => self.instruction_line(&guest.machine, activity.finished()?),
        };
        self.text += line?.trim_end_matches(' ');
        self.text.push('\n');
        self.lines += 1;
        (self.lines >= MOST_LINES).then(|| "the trace is full".to_owned())
    }

    /// `None` while the processor only waits.
    fn instruction_line(&mut self, machine: &Machine, done: &Instruction) -> Option<String> {
        if done.is_wait() {
            return None;
        }
        let before = std::mem::replace(&mut self.registers, machine.registers());
        let read = std::mem::replace(&mut self.upcoming, upcoming(machine));
        let text = read.filter(|read| read.0 == done.pc && done.diversion.is_none());
        let text = text.map_or_else(|| done.text(machine), |read| read.1);
        let changed =
            self.registers.iter().zip(before).filter(|(now, old)| *now != old && now.name != "PC");
        let changes: String = changed
            .map(|(now, _)| {
                format!(" {}={:02$X}", now.name, now.value, usize::from(now.bits).div_ceil(4))
            })
            .collect();
        Some(format!("{} #{:04X} {text:20}{changes}", done.began.0, done.pc))
    }

    pub fn amount(&self) -> String {
        counted(self.lines, if self.unit == Unit::Word { "word" } else { "instruction" })
    }
}

fn word_line(guest: &Guest, words: &Words) -> String {
    let (name, stack) = (words.name(words.about_to_run(guest)), guest.stack().unwrap_or_default());
    let top = views::joined(&stack[stack.len().saturating_sub(DEEPEST_STACK)..], i32::to_string);
    format!("{} #{:04X} {name} {top}", guest.machine.now().0, guest.pseudo_pc())
}
