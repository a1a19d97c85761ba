//! `break`, `watch` and `delete`.

use super::breakpoint::{Breakpoint, Place, WordName};
use super::condition::Condition;
use super::places::{count, with_offset};
use super::stops::{Event, Stop};
use super::watch::{Trigger, Watch};
use super::{Debugger, Lines, Services, help_text};
use ipsemu_base::error::{Error, Result};
use ipsemu_board::At;

const LONGEST_WATCH: u64 = 1024;

/// A stop's arguments, without the `if` and the `count` at their end.
struct Request<'a> {
    subject: &'a [&'a str],
    condition: Option<Condition>,
    count: u64,
}

impl Debugger {
    fn request<'a>(&self, arguments: &'a [&'a str], is_for_watch: bool) -> Result<Request<'a>> {
        // The first argument is a place, whatever it is called.
        let start_of =
            |keyword| arguments.iter().skip(1).position(|it| *it == keyword).map(|at| at + 1);
        let starts = [start_of("if"), start_of("count")];
        let end_after = |at| {
            starts
                .into_iter()
                .flatten()
                .filter(|&start| start > at)
                .min()
                .unwrap_or(arguments.len())
        };
        let [condition, times] =
            starts.map(|start| start.map(|at| &arguments[at + 1..end_after(at)]));
        Ok(Request {
            subject: &arguments[..end_after(0)],
            condition: condition.map(|tokens| self.condition(tokens, is_for_watch)).transpose()?,
            count: match times {
                None => 1,
                Some([times]) => count(Some(times), 1)?,
                Some(_) => return Err(Error::usage("count", "expected one number, as in count 3")),
            },
        })
    }

    pub(super) fn add_breakpoint(&mut self, arguments: &[&str], shell: Services) -> Lines {
        let Request { subject, condition, count } = self.request(arguments, false)?;
        let text = subject.join(" ");
        let source_line = text.rsplit_once(':').filter(|_| self.words().find(&text).is_none());
        let source_line = source_line.and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let (point, is_defined) = match (subject, source_line) {
            (["word", name], _) => self.point_in_word(name, None)?,
            (_, Some((file, line))) if !file.is_empty() => {
                (self.point_at_line(file, line, shell)?, true)
            }
            ([place], _) => self.point_at(place)?,
            _ => return Err(help_text::misuse("break")),
        };
        let line = self.stops.add(Stop::new(Event::Break(point), condition, count));
        Ok(vec![if is_defined { line } else { line + " (not defined yet)" }])
    }

    /// A number is an address, even if a constant has that name. `B1` is a name, and no binary number.
    fn point_at(&self, text: &str) -> Result<(Breakpoint, bool)> {
        let numeric = |text: &str| self.numeric_address(text).filter(|_| !text.starts_with('B'));
        let is_whole =
            self.labels.find(text).is_some() || self.words().find_in_any_case(text).is_some();
        let (base, offset) = match with_offset(text).filter(|_| !is_whole) {
            Some((base, offset)) => (base, Some(offset)),
            None => (text, None),
        };
        let (address, title) = match (numeric(base), self.labels.find(base)) {
            (Some(address), _) => (address, None),
            (None, Some(address)) => (address, Some(text.to_owned())),
            (None, None) => return self.point_in_word(base, offset),
        };
        let address =
            self.session.machine().memory().wrap(address.wrapping_add(offset.unwrap_or(0)));
        Ok((Breakpoint::new(Place::Address(address), title), true))
    }

    /// Also returns whether the word is defined.
    fn point_in_word(&self, name: &str, offset: Option<u32>) -> Result<(Breakpoint, bool)> {
        let words = self.words();
        let known = words.find_in_any_case(name).map(|word| word.name.as_str());
        if known.is_none() && self.session.dialect().is_none() {
            return Err(Error::not_found(
                name,
                "this is no label or address, and no IPS is running that could define it",
            ));
        }
        let word =
            WordName::new(known.filter(|known| known.eq_ignore_ascii_case(name)).unwrap_or(name));
        let place = match offset {
            // A code field is never executed, so a word's very start is the word.
            None | Some(0) => Place::Word(word),
            Some(offset) => Place::InWord(word, offset),
        };
        Ok((Breakpoint::new(place, None), known.is_some()))
    }

    pub(super) fn add_watch(&mut self, arguments: &[&str]) -> Lines {
        let Request { subject, condition, count: times } = self.request(arguments, true)?;
        let (trigger, subject) = match subject {
            ["read", rest @ ..] if !rest.is_empty() => (Some(Trigger::Read), rest),
            ["write", rest @ ..] if !rest.is_empty() => (Some(Trigger::Write), rest),
            ["access", rest @ ..] if !rest.is_empty() => (Some(Trigger::Access), rest),
            ["change", rest @ ..] if !rest.is_empty() => (Some(Trigger::Change), rest),
            _ => (None, subject),
        };
        let (is_port, place, length) = match subject {
            ["port", place, length @ ..] if length.len() < 2 => (true, place, length.first()),
            [place, length @ ..] if length.len() < 2 => (false, place, length.first()),
            _ => return Err(help_text::misuse("watch")),
        };
        let (machine, start) = (self.session.machine(), self.address(place)?);
        let is_in_cells = !is_port
            && self.session.dialect().is_some()
            && machine.memory().map().has_memory_at(start);
        let usual = if is_in_cells { self.session.guest().cell_len() } else { 1 };
        let length = count(length, usual.into())?.min(LONGEST_WATCH) as u32;
        let cpu = &machine.description().datasheet;
        if is_port && cpu.ports.is_none() {
            return Err(Error::unsupported(
                place,
                format!("the {} has no ports; watch an address", cpu.name),
            ));
        }
        if is_port {
            let first = At::Port(start.try_into().unwrap_or(u16::MAX));
            cpu.check_run(first, length).map_err(|cause| Error::usage(place, cause))?;
        }
        let watch = Watch::new(machine, trigger, is_port, start, length)
            .map_err(|error| error.within(place))?;
        Ok(vec![self.stops.add(Stop::new(Event::Watch(watch), condition, times))])
    }

    pub(super) fn delete(&mut self, number: Option<&&str>) -> Lines {
        match number {
            None => self.stops.clear(),
            Some(text) if !self.stops.remove(count(number, 1)?) => {
                return Err(Error::not_found(text, "there is no stop of this number"));
            }
            Some(_) => {}
        }
        Ok(Vec::new())
    }
}
