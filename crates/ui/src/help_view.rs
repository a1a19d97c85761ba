//! The help: the keys, and the guest's words, which typing searches.

use super::event::Key;
use super::pager::Pager;
use super::shortcuts;
use crate::grid::{Grid, Ink};
use ipsemu_description::image::Dialect;
use ipsemu_description::word_help::{self, Gloss};
use ipsemu_session::operator::{Definition, Session};
use ipsemu_session::symbols::Words;
use std::collections::BTreeMap;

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
 Ctrl-X     the raw block: as characters, then in hexadecimal
 Drop a file here to load a source, image or snapshot.

A command and its answer are one block each, at 400 bit/s.
The answer has the stack in its first two lines.";

const MISSION_KEYS: &str = "\
THE MISSION
 Ctrl-O     a menu of orders, which shows the IPS that it sends
 Ctrl-R     reset by radio, and load the software again
 F7         tell the software the time and its place again";
const FLIGHT_KEYS: &str = " \
 Ctrl-P     jump to the next perigee; Esc stops on the way
 Ctrl-E     jump to the next eclipse, or to the end of this one";

pub struct HelpView {
    pager: Pager,
    keys: &'static str,
    dialect: Dialect,
    words: Vec<&'static Gloss>,
    /// The words that have no gloss, each with its source if that was entered.
    others: Vec<(String, Option<Definition>)>,
    mission_keys: Vec<&'static str>,
}

/// In the order of the dictionary. A program's own word comes first even if the system has its name.
fn other_words(session: &Session, glossed: &[&Gloss]) -> Vec<(String, Option<Definition>)> {
    let definitions: BTreeMap<_, _> = session.definitions().iter().collect();
    let has_gloss = |name: &str| glossed.iter().any(|it| [it.german, it.english].contains(&name));
    let words = Words::of(session);
    let named = words.iter().filter(|word| word.entry.is_some() && !word.name.starts_with("<#"));
    let found = named.map(|word| (&word.name, definitions.get(word.name.as_str())));
    found
        .filter(|(name, definition)| definition.is_some() || !has_gloss(name))
        .map(|(name, definition)| (name.clone(), definition.map(|&found| found.clone())))
        .collect()
}

impl HelpView {
    pub fn open(session: &Session) -> Self {
        let dialect = session.dialect().unwrap_or(Dialect::German);
        let words = word_help::of_system(dialect, |name| session.guest().defines(name));
        let flies = [session.agenda().map(|_| MISSION_KEYS), session.flight().map(|_| FLIGHT_KEYS)];
        let mut view = Self {
            others: other_words(session, &words),
            mission_keys: flies.into_iter().flatten().collect(),
            pager: Pager::default(),
            keys: match (session.station(), session.dialect()) {
                (Some(_), _) => STATION_KEYS,
                (None, Some(_)) => EDITOR_KEYS,
                (None, None) => OWN_KEYS,
            },
            dialect,
            words,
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
        self.mission_keys.iter().for_each(|keys| self.pager.push(Ink::Notice, keys));
        self.pager.push(Ink::Notice, "THE EMULATOR: a function key, or Ctrl-K and then the letter");
        self.pager.push(Ink::Notice, &shortcuts::table().join("\n"));
        self.pager.push(Ink::Notice, self.keys);
        for topic in self.words.chunk_by(|a, b| a.topic == b.topic) {
            self.pager.push(Ink::Notice, &format!("\n{}", topic[0].topic.to_uppercase()));
            topic
                .iter()
                .for_each(|gloss| self.pager.push(Ink::Phosphor, &gloss.line(self.dialect)));
        }
        let own = Vec::from_iter(self.others.iter().filter(|it| it.1.is_some()).map(|it| &*it.0));
        if !own.is_empty() {
            self.pager
                .push(Ink::Notice, "\nDEFINED BY WHAT WAS ENTERED: type one to see its source");
            self.pager.push(Ink::Phosphor, &own.join(" "));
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
        let (exact, similar): (Vec<_>, Vec<_>) = (self.others.iter())
            .filter(|other| other.0.to_uppercase().contains(wanted))
            .partition(|other| other.0.eq_ignore_ascii_case(wanted));
        exact.iter().for_each(|other| explain(&mut self.pager, other));
        if let Some(forth) = word_help::from_forth(wanted) {
            let (own, trap) = (self.dialect.spell(forth.german), forth.trap(self.dialect));
            let text = format!("Forth's {wanted} is {own}. {}", trap.unwrap_or_default());
            self.pager.push(Ink::Notice, &text);
        } else if found.is_empty() && exact.is_empty() && similar.is_empty() {
            self.pager.push(Ink::Notice, "No word of this system has that in its name or meaning.");
        }
        for (_, gloss) in found {
            self.pager.push(Ink::Phosphor, &gloss.line(self.dialect));
        }
        similar.iter().for_each(|other| explain(&mut self.pager, other));
    }

    pub fn draw(&self, grid: &mut Grid) {
        self.pager.draw(grid, "Find a word>");
    }
}

fn explain(pager: &mut Pager, (name, definition): &(String, Option<Definition>)) {
    let Some(Definition { source, line, text }) = definition else {
        let text =
            format!("{name} came with the system. In the debugger, F12, see {name} lists it.");
        return pager.push(Ink::Phosphor, &text);
    };
    let file = source.rsplit(['/', '\\']).next().unwrap_or(source);
    pager.push(Ink::Notice, &format!("{name} is defined in {file}, line {line}:"));
    text.iter().for_each(|line| pager.push(Ink::Phosphor, line));
}
