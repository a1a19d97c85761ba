//! Finds the code of a source's line. IPS keeps no record of it, so a copy of the machine compiles
//! the source, and we see where the dictionary grows while the compiler reads that line.

use super::breakpoint::{Breakpoint, Place, WordName};
use super::places::is_code_word;
use super::running::STEPS_BETWEEN_ASKING;
use super::stepping::Stepper;
use super::{Debugger, Services};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::ips::dictionary::Header;
use ipsemu_base::packer::Entry;
use ipsemu_base::source::Source;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;
use ipsemu_session::run::report;
use ipsemu_session::symbols::Words;
use ipsemu_session::zip;

const LOADS_KEPT: usize = 16;
/// A word of the input that takes more words than this is a program, and compiles nothing.
const LONGEST_COMPILING: u32 = 20_000;

/// Copies of the session from when sources were waiting to be entered.
pub struct Origins {
    start: Session,
    loads: Vec<Session>,
}

impl Origins {
    pub fn starting_with(session: &Session) -> Self {
        Self { start: session.clone(), loads: Vec::new() }
    }

    pub fn start_with(&mut self, session: &Session) {
        self.start = session.clone();
    }

    pub fn add(&mut self, session: &Session) {
        self.loads.push(session.clone());
        self.loads.drain(..self.loads.len().saturating_sub(LOADS_KEPT));
    }
}

/// Folders may be left out of either name.
pub fn is_named(source: &str, file: &str) -> bool {
    let ends = |whole: &str, end| {
        whole.strip_suffix(end).is_some_and(|folder| folder.ends_with(['/', '\\']))
    };
    source == file || ends(source, file) || ends(file, source)
}

/// Between two words: whether the next is `$TUE`, by which the compiler executes a word of its input.
pub fn is_executing(guest: &Guest, words: &Words) -> bool {
    words.about_to_run(guest) != guest.cell(guest.pseudo_pc())
}

/// The word of a source that the compiler is working on.
pub struct Reading<'a> {
    pub source: &'a str,
    pub line: u32,
    start: u32,
}

impl<'a> Reading<'a> {
    pub fn of(session: &'a Session) -> Option<Self> {
        let (guest, entry) = (session.guest(), session.entry_in_flight()?);
        // Until the compiler has found a word, it points to the last one of the input before.
        let start = Some(guest.word_start())
            .filter(|&start| guest.is_compiling_input() && start <= guest.read_pointer())?;
        let offset = start
            .checked_sub(guest.input_area())
            .filter(|&offset| (offset as usize) < entry.text.len())?;
        Some(Self { source: &entry.source, line: entry.line_at(offset as usize)?, start })
    }
}

/// The end of the dictionary.
struct Frontier {
    here: u32,
    newest: Option<Header>,
    is_open: bool,
    is_in_code_word: bool,
}

impl Frontier {
    fn of(guest: &Guest) -> Self {
        let newest = guest.dictionary().first().copied();
        let is_in_code_word = newest.is_some_and(|word| is_code_word(guest, word.code_field));
        Self {
            here: guest.here(),
            newest,
            is_open: guest.open_definition().is_some(),
            is_in_code_word,
        }
    }

    /// The word that has been given code between this and `later`, and how far into it that lies.
    fn code_until(&self, later: &Self) -> Option<(Header, u32)> {
        let has_grown = (self.is_open || self.is_in_code_word) && later.here > self.here;
        let word = self.newest.filter(|_| has_grown && later.newest == self.newest)?;
        Some((word, self.here.checked_sub(word.code_field)?))
    }

    fn awaits_code(&self, guest: &Guest) -> bool {
        self.is_open || self.newest.is_some_and(|word| guest.cell(word.code_field) == self.here)
    }
}

enum Finding {
    Code {
        line: u32,
        word: Header,
        offset: u32,
    },
    /// The line is in no definition.
    Executed {
        line: u32,
    },
}

/// Follows the compiler from word to word of its input.
#[derive(Default)]
struct Search {
    /// The line and the start of the input's word, and the dictionary before it.
    current: Option<((u32, u32), Frontier)>,
    words_run: u32,
    /// The current line, if one of its words was executed outside a definition.
    executed: Option<u32>,
}

impl Search {
    fn look(&mut self, copy: &Session, words: &Words, first_line: u32) -> Option<Finding> {
        let guest = copy.guest();
        let reading =
            Reading::of(copy).filter(|it| it.line >= first_line).map(|it| (it.line, it.start));
        if reading != self.current.as_ref().map(|current| current.0) {
            let now = Frontier::of(guest);
            if let Some(((line, _), before)) = self.current.take() {
                if let Some((word, offset)) = before.code_until(&now) {
                    return Some(Finding::Code { line, word, offset });
                }
                let has_left_line = reading.is_none_or(|reading| reading.0 != line);
                if self.executed.take_if(|_| has_left_line).is_some() && !now.awaits_code(guest) {
                    return Some(Finding::Executed { line });
                }
            }
            (self.current, self.words_run) = (reading.map(|reading| (reading, now)), 0);
        }
        let &((line, _), Frontier { is_open, .. }) = self.current.as_ref()?;
        self.words_run = self.words_run.saturating_add(1);
        if !is_open && is_executing(guest, words) {
            self.executed = Some(line);
        }
        self.executed
            .filter(|_| self.words_run > LONGEST_COMPILING)
            .map(|line| Finding::Executed { line })
    }
}

impl Debugger {
    /// A line with nothing to run stands for the next that has something.
    pub(super) fn point_at_line(
        &self,
        file: &str,
        line: u32,
        shell: Services,
    ) -> Result<Breakpoint> {
        let Origins { start, loads } = &self.origins;
        let holds_file =
            |origin: &&Session| origin.entries_to_come().any(|entry| is_named(&entry.source, file));
        let point = match loads.iter().rev().chain([start]).find(holds_file) {
            Some(origin) => self.rehearse(origin.clone(), file, line, shell),
            // It has yet to be loaded, or was dropped on the machine, which now refuses its names.
            None => {
                let source = Source::from_file(zip::unwrapped(shell.files.open(file)?)?)?;
                let with_source = |session: &Session| {
                    let mut copy = session.clone();
                    copy.enter(&source)?;
                    self.rehearse(copy, file, line, shell)
                };
                with_source(&self.session).or_else(|error| with_source(start).map_err(|_| error))
            }
        };
        point.map_err(|error| error.within(format!("{file}:{line}")))
    }

    fn rehearse(
        &self,
        mut copy: Session,
        file: &str,
        line: u32,
        shell: Services,
    ) -> Result<Breakpoint> {
        if line == 0 {
            return Err(ErrorKind::Usage.because("lines count from 1"));
        }
        Ok(match self.search(&mut copy, file, line, shell)? {
            Finding::Code { line, word, offset } => {
                let name = self.vocabulary.words(&copy).name(word.code_field);
                let place = Place::InWord(WordName::with_code(&name, word.name), offset);
                Breakpoint::new(place, Some(format!("{file}:{line}")))
            }
            Finding::Executed { line } => {
                Breakpoint::new(Place::Input { file: file.to_owned(), line, is_on_it: false }, None)
            }
        })
    }

    fn search(
        &self,
        copy: &mut Session,
        file: &str,
        line: u32,
        shell: Services,
    ) -> Result<Finding> {
        let is_wanted = |entry: &Entry| {
            is_named(&entry.source, file) && entry.lines.last().is_some_and(|last| last.1 >= line)
        };
        let (deadline, mut search) = (copy.machine().time_after(self.limit), Search::default());
        let (mut following, mut steps) = (None, 0_u32);
        while copy.entries_to_come().any(is_wanted) {
            if copy.entry_in_flight().is_some_and(is_wanted) {
                let (stepper, words) = following.get_or_insert_with(|| {
                    (Stepper::skipping_idle_time(copy), self.vocabulary.words(copy))
                });
                if stepper.step(copy, deadline, &mut Vec::new()).finished_word
                    && let Some(finding) = search.look(copy, words, line)
                {
                    return Ok(finding);
                }
            } else {
                // A frame's first step may hand over the wanted entry, and its rest compile it all.
                let end =
                    if copy.is_within_frame() { deadline } else { copy.machine().now().after(1) };
                copy.advance_until(end);
                following = None;
            }
            steps = steps.wrapping_add(1);
            let is_time_to_ask = following.is_none() || steps.is_multiple_of(STEPS_BETWEEN_ASKING);
            let obstacle = match report::trouble(copy) {
                Some((_, problem)) => problem.in_full(shell.wording),
                None if copy.machine().now() >= deadline => {
                    format!("the limit of {} emulated seconds has passed", self.limit)
                }
                None if is_time_to_ask && (shell.should_stop)() => "interrupted".to_owned(),
                None => continue,
            };
            let unreached = Error::usage("the compiler does not get through this line", obstacle);
            return search.executed.map(|line| Finding::Executed { line }).ok_or(unreached);
        }
        Err(ErrorKind::NotFound.because("there is nothing to run from this line on"))
    }
}
