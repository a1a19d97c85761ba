//! Cuts source text into entries: pieces that IPS can take as one block of input.

use super::source::{Scanner, Source};
use super::verbatim;
use crate::error::Result;
use crate::ips::COLUMNS;
use crate::ips::dictionary::MOST_ENTRIES;
use std::collections::BTreeSet;

/// A command holds 510 characters.
pub const LONGEST_ENTRY: usize = verbatim::COMMAND_LEN;
/// IPS takes 256 characters of text, between two blanks.
pub const LONGEST_TEXT: usize = 258;
/// A source this short is entered as it stands, comments and all.
const VERBATIM_UP_TO: usize = 200;
/// Most phrases fit, and so need no second allocation.
const PHRASE_ROOM: usize = 24;

const TAKE_A_NAME: &str = ": :INT :PRIOR :HPRI KON CON VAR FELD FIELD ' ? EINH ICHN WEG/AB DEL/FROM \
    CODE RCODE :n :int :prior :hpri kon var feld 'n ?n weg/ab";
/// A definition that calls one of these takes a name itself.
const READ_A_NAME: [&str; 8] =
    ["ENTRYSETUP", "$GETADR", "$NAME", "ERZ>", "BECOME>", "entrysetup", "$getadr", "$name"];
/// A text lives in the input area, so it must share a block with the word that uses it.
const USE_A_TEXT: &str = "!T SCHREIB WRITE READ $SAVE $LOAD >>> L>>> FOPEN FDELETE FRENAME FSIZE OSCLI \
    !t schreib read $save $load";

fn among(list: &str, word: &str) -> bool {
    list.as_bytes().split(|&byte| byte == b' ').any(|listed| listed == word.as_bytes())
}

#[derive(Debug, Clone)]
pub struct Entry {
    /// For a screen it starts with a blank, which tells a refused first word from a finished block.
    pub text: String,
    pub source: String,
    /// The offset at which each source line starts, with its number.
    pub lines: Vec<(usize, u32)>,
}

impl Entry {
    /// One byte a character: a block's inverse characters lie beyond ASCII.
    pub fn bytes(&self) -> Vec<u8> {
        self.text.chars().map(|c| c as u8).collect()
    }

    fn without_first_blank(mut self) -> Self {
        self.text.remove(0);
        self.lines.iter_mut().for_each(|line| line.0 = line.0.saturating_sub(1));
        self
    }

    pub fn line_at(&self, offset: usize) -> Option<u32> {
        self.lines.iter().rev().find(|line| line.0 <= offset).map(|line| line.1)
    }
}

/// How good it is to start a new entry at a piece.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cut {
    AfterText,
    WithinLine,
    BetweenLines,
}

/// A word, with the name or text that must stay with it.
struct Phrase {
    text: String,
    line: u32,
    cut: Cut,
}

/// It learns the defining words that the sources define, so one packer serves a whole run.
#[derive(Debug, Clone)]
pub struct Packer {
    pub quote: char,
    pub second_quote: Option<char>,
    /// Entries grow past this length only where they must.
    pub preferred: usize,
    pub definers: BTreeSet<String>,
    pub defining: Option<String>,
    pub names: BTreeSet<String>,
}

impl Packer {
    pub fn new(quote: char, preferred: usize) -> Self {
        let definers = TAKE_A_NAME.split(' ').map(str::to_owned).collect();
        Self {
            quote,
            second_quote: None,
            preferred,
            definers,
            defining: None,
            names: BTreeSet::new(),
        }
    }

    /// The names that have followed a defining word.
    pub fn names(&self) -> &BTreeSet<String> {
        &self.names
    }

    pub fn note(&mut self, line: &str) {
        let room = MOST_ENTRIES.saturating_sub(self.names.len());
        self.names.extend(line.split_whitespace().take(room).map(str::to_owned));
    }

    /// For the radio, where a message is known by the first byte of its block.
    pub fn pack_commands(&mut self, source: &Source) -> Result<Vec<Entry>> {
        if source.is_commands {
            return Ok(self.as_cut(source));
        }
        let packed = self.pack(source);
        let Some(commands) = verbatim::as_written(source) else {
            return Ok(packed?.into_iter().map(Entry::without_first_blank).collect());
        };
        let too_long = |text: &str| text.chars().count() > LONGEST_ENTRY;
        // A message need not be well-formed IPS, but its characters must all arrive.
        let has_message = commands.iter().any(|command| verbatim::is_message(command.0.chars()));
        let is_foreign = !source.in_block_form && !source.characters().iter().all(char::is_ascii);
        if !has_message || is_foreign || commands.iter().any(|command| too_long(&command.0)) {
            packed?;
        }
        let mut entries = Vec::new();
        for (text, lines) in commands {
            if too_long(&text) {
                entries.extend(self.clone().pack_full_block(&source.name, &text, lines[0].1)?);
            } else {
                entries.push(Entry { text, source: source.name.clone(), lines });
            }
        }
        Ok(entries)
    }

    /// For a block that has text where a command has its CRC.
    fn pack_full_block(mut self, name: &str, text: &str, first_line: u32) -> Result<Vec<Entry>> {
        let mut block = Source::from_text(name, text);
        (block.in_block_form, self.preferred) = (true, LONGEST_ENTRY);
        let mut entries = self.pack(&block)?;
        let lines = entries.iter_mut().flat_map(|entry| &mut entry.lines);
        lines.for_each(|line| line.1 += first_line - 1);
        Ok(entries.into_iter().map(Entry::without_first_blank).collect())
    }

    pub fn pack(&mut self, source: &Source) -> Result<Vec<Entry>> {
        let mut scanner = source.scanner();
        let (mut entries, mut pending) = (Vec::new(), Vec::<Phrase>::new());
        let (mut length, mut last_line, mut text_in_use) = (0, 0, false);
        loop {
            let gap_start = scanner.place.offset;
            let Some(word) = scanner.word()? else { break };
            // The archived engines read 64 columns, and one source has a stray bracket beyond them.
            if word.text == ")" && word.place.column as usize > COLUMNS {
                continue;
            }
            let mut text = String::with_capacity(PHRASE_ROOM);
            match source.len() {
                ..=VERBATIM_UP_TO if length > 0 => {
                    text += &source.plain_between(gap_start, word.place.offset)
                }
                _ => text.push(' '),
            }
            text += &word.text;
            text += &self.companion(&word.text, &mut scanner)?;
            if text.len() > LONGEST_ENTRY {
                return Err(source.error(word.place, "this word is longer than a block"));
            }
            let cut = match word.place.line {
                _ if text_in_use => Cut::AfterText,
                line if line == last_line => Cut::WithinLine,
                _ => Cut::BetweenLines,
            };
            text_in_use |= self.as_quote(&word.text).is_some() && self.defining.is_none();
            text_in_use = text_in_use && !among(USE_A_TEXT, &word.text);
            last_line = scanner.place.line;
            length += text.len();
            pending.push(Phrase { text, line: word.place.line, cut });
            while let Some(count) = self.due(&pending, length) {
                entries.push(join(source, pending.drain(..count)));
                length = pending.iter().map(|piece| piece.text.len()).sum();
            }
            // The file is read when the block ends, and what follows may need it.
            if among("READ read", &word.text) && self.defining.is_none() {
                entries.push(join(source, pending.drain(..)));
                length = 0;
            }
        }
        entries.extend((length > 0).then(|| join(source, pending.into_iter())));
        Ok(entries)
    }

    fn as_cut(&mut self, source: &Source) -> Vec<Entry> {
        self.names.extend(source.loose_words().filter(|word| word.is_ascii()).take(MOST_ENTRIES));
        let entry = |(text, block): (String, u32)| {
            let lines = (0..8).map(|line| (line as usize * COLUMNS, 8 * block + line + 1));
            Entry { text, source: source.name.clone(), lines: lines.collect() }
        };
        source
            .characters()
            .chunks(LONGEST_ENTRY)
            .map(String::from_iter)
            .zip(0..)
            .map(entry)
            .collect()
    }

    fn as_quote(&self, word: &str) -> Option<char> {
        [self.quote].into_iter().chain(self.second_quote).find(|&quote| word.chars().eq([quote]))
    }

    /// The text or name that belongs to `word`, if any.
    fn companion(&mut self, word: &str, scanner: &mut Scanner) -> Result<String> {
        if let Some(quote) = self.as_quote(word) {
            // IPS itself refuses a text that is too long or never closed.
            let text = scanner.text(quote, LONGEST_TEXT)?;
            return Ok(text.map_or(String::new(), |text| text + word));
        }
        let reads_a_name = self.definers.contains(word);
        if let Some(name) = &self.defining {
            let runs_now = || among("' EINH ICHN 'n", word);
            if (reads_a_name || READ_A_NAME.contains(&word)) && !runs_now() {
                self.definers.insert(name.clone());
            }
            if among("; ;n MACHT/CODE> MAKE/CODE>", word) {
                self.defining = None;
            }
        }
        let mut ahead = scanner.clone();
        let Some(name) = (if reads_a_name { ahead.word()? } else { None }) else {
            return Ok(String::new());
        };
        // Inside a definition the next word may be no name at all, but one that matters here.
        if self.defining.is_some()
            && (self.as_quote(&name.text).is_some() || among("; ;n", &name.text))
        {
            return Ok(String::new());
        }
        *scanner = ahead;
        if among(": :INT :PRIOR :HPRI :n :int :prior :hpri", word) {
            self.defining = Some(name.text.clone());
        }
        if self.names.len() < MOST_ENTRIES {
            self.names.insert(name.text.clone());
        }
        Ok([" ", &name.text].concat())
    }

    /// How many of the pending pieces should become an entry now.
    fn due(&self, pending: &[Phrase], length: usize) -> Option<usize> {
        if length <= self.preferred.min(LONGEST_ENTRY) {
            return None;
        }
        let (count, piece) =
            pending.iter().enumerate().skip(1).max_by_key(|(_, piece)| piece.cut)?;
        (piece.cut == Cut::BetweenLines || length > LONGEST_ENTRY).then_some(count)
    }
}

fn join(source: &Source, pieces: impl Iterator<Item = Phrase>) -> Entry {
    let mut entry = Entry { text: String::new(), source: source.name.clone(), lines: Vec::new() };
    for piece in pieces {
        if entry.lines.last().is_none_or(|line| line.1 != piece.line) {
            entry.lines.push((entry.text.len(), piece.line));
        }
        entry.text += &piece.text;
    }
    entry
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pack(text: &str) -> Vec<String> {
        let entries = Packer::new('"', LONGEST_ENTRY).pack(&Source::from_text("test", text));
        entries.unwrap().into_iter().map(|entry| entry.text).collect()
    }

    #[test]
    fn whatever_belongs_together_stays_together_at_every_offset() {
        let together = ["VAR\nX", "\" A ( B \"\nF\n!T", "TYPE\nY", ":\nNAME"];
        for group in together {
            for padding in 230..260 {
                let text = format!(": TYPE ERZ> MACHT> ; {}{group} 7", "1 ".repeat(padding));
                let whole = group.replace('\n', " ");
                let entries = pack(&text);
                assert!(entries.iter().any(|entry| entry.contains(&whole)), "{entries:?}");
                assert!(entries.iter().all(|entry| entry.len() <= LONGEST_ENTRY));
            }
        }
    }

    #[test]
    fn no_word_is_lost_and_a_long_comment_is_no_obstacle() {
        let numbers: Vec<_> = (0..2000).map(|n| n.to_string()).collect();
        let text = format!("({}) {}", "ü ".repeat(900), numbers.join(" "));
        assert_eq!(pack(&text).concat().trim(), numbers.join(" "));
    }

    #[test]
    fn a_block_that_reaches_into_the_crc_loses_only_its_blanks() {
        let file = format!("{:512}{:510}84{:512}", " 1  2", "3  4", " 5");
        let source = Source::from_bytes("test", file.as_bytes()).unwrap();
        let entries = Packer::new('"', LONGEST_ENTRY).pack_commands(&source).unwrap();
        let texts: Vec<_> = entries.iter().map(|entry| entry.text.as_str()).collect();
        assert_eq!(texts, [" 1  2", "3 4 84", " 5"]);
        assert_eq!((entries[1].line_at(4), entries[2].line_at(1)), (Some(16), Some(17)));
    }

    #[test]
    fn a_short_source_keeps_its_comments() {
        assert_eq!(pack("1 2(TWO)3"), [" 1 2(TWO)3"]);
    }
}
