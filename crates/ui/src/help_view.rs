//! The help: the keys, and the guest's words, which typing searches.

use super::event::Key;
use super::pager::Pager;
use super::shortcuts;
use crate::grid::{Grid, Ink};
use ipsemu_description::image::Dialect;
use ipsemu_description::word_help::{self, Gloss};
use ipsemu_session::operator::Session;

const EDITOR_KEYS: &str = "\
THE SCREEN EDITOR
 Enter      run the input, up to the cursor
 Esc        empty the input, or abandon an open definition
 Tab        complete a word     Up Down  earlier lines
 Home End   go to either end    Arrows   move the cursor
 Ins Ctrl-N insert a blank      Ctrl-Q   insert a line
 Del Ctrl-O delete a character  Ctrl-R   delete a line
 Ctrl-P     clear from the cursor on
 Drop a file here to load a source, tape, image or snapshot.
AFTER THE WORD TEXT, ON A GROUND STATION
 Ctrl-^     record upper half   Ctrl-X   number blocks from 1
 Ctrl-D     back to IPS";
const OWN_KEYS: &str = "\
THE MACHINE
 It runs no IPS, so your keys go to its own keyboard or terminal.
 A key that it lacks does nothing. Pasted text is typed.
 Drop a file here to load a program, tape or snapshot.";
const STATION_KEYS: &str = "\
THE COMMAND STATION
 Enter      send the line to the spacecraft
 Esc        empty the line, or abandon an open definition
 Tab        complete a word     Up Down  earlier commands
 PgUp PgDn  earlier downlink blocks
 Ctrl-T     pages of all the telemetry and outputs
 Drop a file here to load a source, image or snapshot.

A command and its answer are one block each, at 400 bit/s.
The answer has the stack in its first two lines.";

pub struct HelpView {
    pager: Pager,
    keys: &'static str,
    dialect: Dialect,
    words: Vec<&'static Gloss>,
}

impl HelpView {
    pub fn open(session: &Session) -> Self {
        let dialect = session.dialect().unwrap_or(Dialect::German);
        let mut view = Self {
            pager: Pager::default(),
            keys: match (session.station(), session.dialect()) {
                (Some(_), _) => STATION_KEYS,
                (None, Some(_)) => EDITOR_KEYS,
                (None, None) => OWN_KEYS,
            },
            dialect,
            words: word_help::of_system(dialect, |name| session.guest().defines(name)),
        };
        view.fill();
        view
    }

    pub fn press(&mut self, key: Key) {
        if key == Key::Enter {
            self.pager.scroll(Key::PageDown, true);
        } else if !self.pager.scroll(key, true) {
            self.pager.typed.press(key);
            self.fill();
        }
    }

    fn fill(&mut self) {
        self.pager.clear();
        match self.pager.typed.text().trim().to_uppercase() {
            wanted if wanted.is_empty() => self.list_everything(),
            wanted => self.search(&wanted),
        }
    }

    fn list_everything(&mut self) {
        self.pager.push(Ink::Notice, "THE EMULATOR: a function key, or Ctrl-K and then the letter");
        self.pager.push(Ink::Notice, &shortcuts::table().join("\n"));
        self.pager.push(Ink::Notice, self.keys);
        for topic in self.words.chunk_by(|a, b| a.topic == b.topic) {
            self.pager.push(Ink::Notice, &format!("\n{}", topic[0].topic.to_uppercase()));
            topic
                .iter()
                .for_each(|gloss| self.pager.push(Ink::Phosphor, &gloss.line(self.dialect)));
        }
    }

    /// A word's own names come first, then parts of them, and then its meaning.
    fn search(&mut self, wanted: &str) {
        let rank = |gloss: &Gloss| {
            let names = || [gloss.german, gloss.english].into_iter().chain(gloss.forth_names());
            let tests = [
                names().any(|name| name == wanted),
                names().any(|name| name.contains(wanted)),
                gloss.meaning(self.dialect).to_uppercase().contains(wanted),
            ];
            tests.iter().position(|&holds| holds)
        };
        let mut found: Vec<_> =
            self.words.iter().filter_map(|&gloss| Some((rank(gloss)?, gloss))).collect();
        found.sort_by_key(|found| found.0);
        if let Some(forth) = word_help::from_forth(wanted) {
            let (own, trap) = (self.dialect.spell(forth.german), forth.trap(self.dialect));
            let text = format!("Forth's {wanted} is {own}. {}", trap.unwrap_or_default());
            self.pager.push(Ink::Notice, &text);
        } else if found.is_empty() {
            self.pager.push(Ink::Notice, "No word of this system has that in its name or meaning.");
        }
        for (_, gloss) in found {
            self.pager.push(Ink::Phosphor, &gloss.line(self.dialect));
        }
    }

    pub fn draw(&self, grid: &mut Grid) {
        self.pager.draw(grid, "Find a word>");
    }
}
