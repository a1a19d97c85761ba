//! The debugger's commands.

use super::super::{decompile, views};
use super::bus_log::BusLog;
use super::profile::Profile;
use super::stepping::Unit;
use super::stops::Breakpoint;
use super::{Debugger, Goal, Recorder, Services, help_text, places};
use ipsemu_base::error::{Error, ErrorKind, Result, counted};
use ipsemu_base::ips::{self, memory};
use ipsemu_base::remedy::Remedy;
use ipsemu_base::source::Source;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::run::report::Report;
use ipsemu_session::symbols::Words;
use ipsemu_session::{snapshot, zip};

const MOST_TRACED_WORDS: usize = 1_000_000;
const DEEPEST_TRACED_STACK: usize = 8;
const MOVES: [&str; 10] = ["step", "s", "bus", "word", "w", "next", "n", "back", "continue", "c"];
const LONGEST_WATCH: usize = 1024;

type Lines = Result<Vec<String>>;

fn count(text: Option<&&str>, default: u64) -> Result<u64> {
    let Some(text) = text else {
        return Ok(default);
    };
    let number = text
        .parse()
        .ok()
        .or_else(|| places::number(text).filter(|_| !text.starts_with('-')).map(u64::from));
    number.filter(|&number| number > 0).ok_or(Error::usage(text, "expected a count from 1 up"))
}

fn seconds(text: Option<&&str>) -> Result<Option<f64>> {
    let parse = |text: &&str| {
        text.parse()
            .ok()
            .filter(|&seconds: &f64| seconds > 0.0)
            .ok_or(Error::usage(text, "expected a number of seconds"))
    };
    text.map(parse).transpose()
}

impl Debugger {
    /// Carries out one command line.
    pub fn execute(&mut self, line: &str, shell: Services) -> Lines {
        let (command, rest) =
            line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let (rest, arguments) = (rest.trim(), rest.split_whitespace().collect::<Vec<_>>());
        let (guest, words) = (self.session.guest(), self.words());
        let depth = guest.pointers().return_stack;
        let command = &*command.to_lowercase();
        self.signals.clear();
        self.last_move = MOVES.contains(&command).then(|| line.to_owned());
        match (command, arguments.as_slice()) {
            ("help" | "h" | "?", []) => Ok(help_text::overview()),
            ("help" | "h" | "?", [command]) => {
                help_text::explain(&command.to_lowercase(), shell.wording)
            }
            ("set", [place, values @ ..]) if !values.is_empty() => self.set(place, values),
            ("setb", [place, bytes @ ..]) if !bytes.is_empty() => self.store(place, bytes, 1),
            ("trace", [path] | [path, _]) => self.trace(path, seconds(arguments.get(1))?, shell),
            ("enter" | "e", [_, ..]) => {
                self.session.enter(&Source::from_text("enter", rest)).map(|()| Vec::new())
            }
            ("load", [_, ..]) => {
                let file = zip::unwrapped(shell.files.open(rest)?)?;
                self.session.enter(&Source::from_file(file)?).map(|()| Vec::new())
            }
            ("save", [_, ..]) => {
                shell.files.write(rest, &snapshot::encode(&self.session)?).map(|()| Vec::new())
            }
            ("step" | "s", [] | [_]) => {
                self.go(Goal::Steps(Unit::Instruction, count(arguments.first(), 1)?), shell)
            }
            ("bus", [] | [_]) => self.trace_bus(count(arguments.first(), 1)?, shell),
            ("word" | "w", [] | [_]) => {
                self.go(Goal::Steps(Unit::Word, count(arguments.first(), 1)?), shell)
            }
            ("next" | "n", []) => self.next(depth, shell),
            ("finish", []) => self.finish(shell),
            ("continue" | "c", [] | [_]) => {
                self.go(self.goal_of_continuing(seconds(arguments.first())?), shell)
            }
            ("profile", [] | [_]) => self.profile(seconds(arguments.first())?, shell),
            ("back", ["word" | "w"] | ["word" | "w", _]) => {
                self.back(Unit::Word, count(arguments.get(1), 1)?)
            }
            ("back", [] | [_]) => self.back(Unit::Instruction, count(arguments.first(), 1)?),
            ("break" | "b", [place]) => Ok(self.add_breakpoint(place)),
            ("watch", [place] | [place, _]) => {
                let (start, cell) = (self.address(place)?, guest.cell_len().into());
                let length = count(arguments.get(1), cell)?.min(LONGEST_WATCH as u64);
                Ok(vec![
                    self.stops.add(Breakpoint::Watch { start, seen: vec![0; length as usize] }),
                ])
            }
            ("breaks", []) => Ok(self.stops.list()),
            ("delete", [] | [_]) => self.delete(arguments.first()),
            ("regs" | "registers" | "r", []) => Ok(views::registers(guest)),
            ("stack" | "stacks", []) => Ok(views::stacks(guest, &words)),
            ("chain", []) => Ok(views::chain(guest, &words)),
            ("screen", []) => {
                Ok(guest.screen().filter(|_| self.session.dialect().is_some()).map_or_else(
                    || Report::new(&self.session, None).screen,
                    |screen| ips::screen_lines(&screen, true),
                ))
            }
            ("words", [] | [_]) => Ok(views::dictionary(&words, rest)),
            ("see", [name]) => {
                let word = words
                    .find_in_any_case(name)
                    .or_else(|| words.get(self.numeric_address(name)?))
                    .ok_or(Error::not_found(name, "the guest has no such word"))?;
                Ok(decompile::decompile(
                    guest,
                    &words,
                    self.session.dialect().unwrap_or(Dialect::German),
                    word,
                ))
            }
            ("dis" | "disassemble", [] | [_] | [_, _]) => {
                let here =
                    guest.machine.core().map_or(guest.pointers().pseudo_pc, |core| core.pc());
                let start = arguments.first().map_or(Ok(here), |place| self.address(place))?;
                let lines = count(arguments.get(1), 10)?.min(memory::SIZE as u64) as usize;
                Ok(views::disassembly(guest, &words, start)
                    .take(lines)
                    .map(|line| line.1)
                    .collect())
            }
            ("dump" | "x", [place] | [place, _]) => Ok(views::dump(
                guest,
                self.address(place)?,
                count(arguments.get(1), 64)?.min(memory::SIZE as u64) as usize,
            )),
            _ => Err(help_text::misuse(command)),
        }
    }

    fn add_breakpoint(&mut self, place: &str) -> Vec<String> {
        let known = self.words().find_in_any_case(place).map(|word| word.name.clone());
        vec![match (known, self.numeric_address(place).filter(|_| !place.starts_with('B'))) {
            (Some(name), _) if name.eq_ignore_ascii_case(place) => {
                self.stops.add(Breakpoint::word(&name))
            }
            (Some(_), _) => self.stops.add(Breakpoint::word(place)),
            (None, Some(address)) => self.stops.add(Breakpoint::Address(address)),
            (None, None) => self.stops.add(Breakpoint::word(place)) + " (not defined yet)",
        }]
    }

    fn delete(&mut self, number: Option<&&str>) -> Lines {
        match number {
            None => self.stops.clear(),
            Some(text) if !self.stops.remove(count(number, 1)?) => {
                return Err(Error::not_found(text, "there is no stop of this number"));
            }
            Some(_) => {}
        }
        Ok(Vec::new())
    }

    fn go(&mut self, goal: Goal, shell: Services) -> Lines {
        Ok([self.run(goal, Recorder::Nobody, shell), self.position()].concat())
    }

    fn trace_bus(&mut self, instructions: u64, shell: Services) -> Lines {
        if self.session.machine().core().is_none() {
            let error = Error::unsupported("bus", "the native engine has no bus");
            return Err(error.with_remedy(Remedy::ChooseRealProcessor));
        }
        let mut log = BusLog::default();
        let reason =
            self.run(Goal::Steps(Unit::Instruction, instructions), Recorder::Bus(&mut log), shell);
        log.lines.extend(reason);
        Ok(log.lines)
    }

    /// Only a call is stepped over; a loop's entry or `S>R` deepens the return stack too.
    fn next(&mut self, depth: u32, shell: Services) -> Lines {
        let (guest, words) = (self.session.guest(), self.words());
        let is_call = words.value_of("DEFEX", guest) == Some(guest.cell(words.about_to_run(guest)));
        let steps_over = is_call && guest.is_between_words();
        self.go(if steps_over { Goal::Depth(depth) } else { Goal::Steps(Unit::Word, 1) }, shell)
    }

    fn finish(&mut self, shell: Services) -> Lines {
        let guest = self.session.guest();
        let caller = views::call_sites(guest, &self.words(), guest.pointers()).next();
        let (cell, _) = caller.ok_or(ErrorKind::Usage.because("no definition is under way"))?;
        self.go(Goal::Depth(guest.cells_after(cell, 1)), shell)
    }

    fn profile(&mut self, seconds: Option<f64>, shell: Services) -> Lines {
        let mut profile = Profile::default();
        let reason =
            self.run(self.goal_of_continuing(seconds), Recorder::Profile(&mut profile), shell);
        Ok([reason, profile.lines(self.session.guest(), &self.words())].concat())
    }

    fn trace(&mut self, path: &str, seconds: Option<f64>, shell: Services) -> Lines {
        shell.files.check_room_for_trace(path)?;
        let (mut text, mut count) = (String::new(), 0);
        let note = &mut |guest: &Guest, words: &Words| {
            let (name, stack) =
                (words.name(words.about_to_run(guest)), guest.stack().unwrap_or_default());
            let top = views::joined(
                &stack[stack.len().saturating_sub(DEEPEST_TRACED_STACK)..],
                i32::to_string,
            );
            text += &format!("{} #{:04X} {name} {top}\n", guest.machine.now().0, guest.pseudo_pc());
            count += 1;
            count < MOST_TRACED_WORDS
        };
        let mut lines = self.run(self.goal_of_continuing(seconds), Recorder::Words(note), shell);
        shell.files.write(path, text.as_bytes())?;
        lines.push(format!("{} written to {path}", counted(count, "word")));
        Ok(lines)
    }

    fn back(&mut self, unit: Unit, steps: u64) -> Lines {
        let earlier = self.history.back(self.session.machine().now(), unit, steps);
        let mut earlier =
            earlier.ok_or(ErrorKind::Usage.because("the history does not reach back that far"))?;
        earlier.machine_mut().connect_folder(self.session.machine().folder());
        self.session = earlier;
        Ok(self.position())
    }
}
