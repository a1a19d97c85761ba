//! The commands that move the machine.

use super::bus_log::BusLog;
use super::profile::Profile;
use super::running::{Goal, Recorder};
use super::stepping::Unit;
use super::traces::Trace;
use super::{Debugger, Lines, Services, views};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::remedy::Remedy;

impl Debugger {
    pub(super) fn go(&mut self, goal: Goal, shell: Services) -> Lines {
        Ok([self.run(goal, Recorder::Nobody, shell), self.position()].concat())
    }

    fn require_processor(&self, command: &str, lacked: &str) -> Result<()> {
        let error = Error::unsupported(command, format!("the native engine has no {lacked}"));
        let core = self.session.machine().core();
        core.map(drop).ok_or(error.with_remedy(Remedy::ChooseRealProcessor))
    }

    fn is_in_machine_code(&self) -> bool {
        let is_between_words =
            self.session.dialect().is_some() && self.session.guest().is_between_words();
        self.session.machine().core().is_some() && !is_between_words
    }

    /// Only a call is stepped over; a loop's entry or `S>R` deepens the return stack too.
    pub(super) fn next(&mut self, shell: Services) -> Lines {
        if self.is_in_machine_code() {
            return self.over(shell);
        }
        let (guest, words) = (self.session.guest(), self.words());
        let is_call = words.value_of("DEFEX", guest) == Some(guest.cell(words.about_to_run(guest)));
        let depth = guest.pointers().return_stack;
        self.go(if is_call { Goal::Depth(depth) } else { Goal::Steps(Unit::Word, 1) }, shell)
    }

    pub(super) fn over(&mut self, shell: Services) -> Lines {
        self.require_processor("over", "machine code")?;
        let excursion = self.activity.calls(self.session.machine()).over();
        self.go(Goal::MachineCall(excursion), shell)
    }

    pub(super) fn out(&mut self, shell: Services) -> Lines {
        self.require_processor("out", "machine code")?;
        let machine = self.session.machine();
        let excursion = self.activity.calls(machine).out(machine);
        self.go(Goal::MachineCall(excursion), shell)
    }

    pub(super) fn finish(&mut self, shell: Services) -> Lines {
        let is_in_routine = self.activity.calls(self.session.machine()).is_under_way();
        if self.is_in_machine_code() && (is_in_routine || self.session.dialect().is_none()) {
            return self.out(shell);
        }
        let guest = self.session.guest();
        let caller = views::call_sites(guest, &self.words(), guest.pointers()).next();
        let Some((cell, _)) = caller else {
            return match self.is_in_machine_code() {
                true => self.out(shell),
                false => Err(ErrorKind::Usage.because("no definition is under way")),
            };
        };
        self.go(Goal::Depth(guest.cells_after(cell, 1)), shell)
    }

    pub(super) fn trace_bus(&mut self, instructions: u64, shell: Services) -> Lines {
        self.require_processor("bus", "bus")?;
        let mut log = BusLog::default();
        let reason =
            self.run(Goal::Steps(Unit::Instruction, instructions), Recorder::Bus(&mut log), shell);
        log.lines.extend(reason);
        Ok(log.lines)
    }

    pub(super) fn profile(&mut self, seconds: Option<f64>, shell: Services) -> Lines {
        let mut profile = Profile::starting_at(self.session.guest());
        let reason =
            self.run(self.goal_of_continuing(seconds), Recorder::Profile(&mut profile), shell);
        Ok([reason, profile.lines(&self.session, &self.words(), &self.labels)].concat())
    }

    pub(super) fn trace(
        &mut self,
        unit: Unit,
        path: &str,
        seconds: Option<f64>,
        shell: Services,
    ) -> Lines {
        if unit == Unit::Instruction {
            self.require_processor("itrace", "machine code")?;
        }
        shell.files.check_room_for_trace(path)?;
        let mut trace = Trace::new(unit, self.session.machine());
        let mut lines =
            self.run(self.goal_of_continuing(seconds), Recorder::Trace(&mut trace), shell);
        shell.files.write(path, trace.text.as_bytes())?;
        lines.push(format!("{} written to {path}", trace.amount()));
        Ok(lines)
    }

    pub(super) fn back(&mut self, unit: Unit, steps: u64) -> Lines {
        let earlier = self.history.back(self.session.machine().now(), unit, steps);
        let mut earlier =
            earlier.ok_or(ErrorKind::Usage.because("the history does not reach back that far"))?;
        earlier.machine_mut().connect_folder(self.session.machine().folder());
        self.session = earlier;
        Ok(self.position())
    }
}
