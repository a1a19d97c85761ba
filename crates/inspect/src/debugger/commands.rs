//! The debugger's commands.

use super::super::{decompile, views};
use super::places::count;
use super::running::Goal;
use super::stepping::Unit;
use super::{Debugger, Lines, Services, help_text};
use ipsemu_base::error::{Error, Result, counted};
use ipsemu_base::ips::{self, memory};
use ipsemu_base::source::Source;
use ipsemu_description::image::Dialect;
use ipsemu_session::run::report::Report;
use ipsemu_session::{snapshot, zip};

const MOVES: [&str; 11] =
    ["step", "s", "bus", "word", "w", "next", "n", "over", "back", "continue", "c"];
const MOST_SAVED_BYTES: u64 = 16 << 20;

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
            ("trace", [path] | [path, _]) => {
                self.trace(Unit::Word, path, seconds(arguments.get(1))?, shell)
            }
            ("itrace", [path] | [path, _]) => {
                self.trace(Unit::Instruction, path, seconds(arguments.get(1))?, shell)
            }
            ("enter" | "e", [_, ..]) => {
                self.session.enter(&Source::from_text("enter", rest)).map(|()| Vec::new())
            }
            ("load", [_, ..]) => self.load(rest, shell),
            ("symbols", []) => Ok(self.labels.list()),
            ("symbols", _) => {
                let labels = self.read_labels(zip::unwrapped(shell.files.open(rest)?)?)?;
                Ok(vec![format!("{} read from {rest}", counted(labels, "label"))])
            }
            ("savemem", [path, place, length]) => self.save_memory(path, place, length, shell),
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
            ("next" | "n", []) => self.next(shell),
            ("over", []) => self.over(shell),
            ("out", []) => self.out(shell),
            ("finish", []) => self.finish(shell),
            ("continue" | "c", [] | [_]) => {
                self.go(self.goal_of_continuing(seconds(arguments.first())?), shell)
            }
            ("profile", [] | [_]) => self.profile(seconds(arguments.first())?, shell),
            ("back", ["word" | "w"] | ["word" | "w", _]) => {
                self.back(Unit::Word, count(arguments.get(1), 1)?)
            }
            ("back", [] | [_]) => self.back(Unit::Instruction, count(arguments.first(), 1)?),
            ("break" | "b", [_, ..]) => self.add_breakpoint(&arguments, shell),
            ("watch", [_, ..]) => self.add_watch(&arguments),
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
                    .flat_map(|(address, line)| self.labels.listed(address, &line))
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

    fn load(&mut self, name: &str, shell: Services) -> Lines {
        self.session.enter(&Source::from_file(zip::unwrapped(shell.files.open(name)?)?)?)?;
        self.origins.add(&self.session);
        Ok(Vec::new())
    }

    fn save_memory(&self, path: &str, place: &str, length: &str, shell: Services) -> Lines {
        let (machine, start) = (self.session.machine(), self.address(place)?);
        let room = (1 << machine.description().datasheet.address_bits) - u64::from(start);
        let (most, bytes) = (room.min(MOST_SAVED_BYTES), count(Some(&length), 1)?);
        if bytes > most {
            let cause = format!(
                "at most {} can be saved from #{start:04X} on",
                counted(most as usize, "byte")
            );
            return Err(Error::too_large(length, cause));
        }
        let bytes = bytes as usize;
        machine.check_memory(start, bytes).map_err(|error| error.within(place))?;
        let has_replaced = shell.files.write_data(path, &machine.memory().load(start, bytes))?;
        let remark = if has_replaced { ", in place of the old file" } else { "" };
        Ok(vec![format!("{} written to {path}{remark}", counted(bytes, "byte"))])
    }
}
