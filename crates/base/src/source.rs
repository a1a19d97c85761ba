//! Source text, and the scanner that finds its words.

use super::block::BLOCK_LEN;
use super::file::{self, Opened};
use super::text::{NO_BREAK_SPACE, decode, is_text};
use crate::error::{Error, Result};
use crate::ips::COLUMNS;
use crate::remedy::Remedy;

#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    text: Vec<char>,
    /// Lines are 64 characters long and have no ends, and a word stops at the end of a block.
    pub in_block_form: bool,
    /// Each character is a byte of a spacecraft's commands, which must go up as they are.
    pub is_commands: bool,
}

impl Source {
    pub fn from_text(name: &str, text: &str) -> Self {
        let text = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n").chars().collect(),
            false => text.chars().collect(),
        };
        Self { name: name.to_owned(), text, in_block_form: false, is_commands: false }
    }

    pub fn from_commands(name: &str, bytes: &[u8]) -> Self {
        let text = bytes.iter().copied().map(char::from).collect();
        Self { name: name.to_owned(), text, in_block_form: false, is_commands: true }
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        file::refuse_blank(name, bytes)?;
        if !is_text(bytes) {
            let error = Error::malformed(name, "this is binary data, not IPS source text");
            return Err(error.with_remedy(Remedy::IdentifyFile));
        }
        let text = decode(bytes);
        let line = text.trim_end_matches('\n');
        let whole_blocks = line.chars().count().is_multiple_of(BLOCK_LEN);
        let in_block_form = whole_blocks && !line.contains('\n');
        Ok(Self { in_block_form, ..Self::from_text(name, &text) })
    }

    pub fn from_file(file: Opened) -> Result<Self> {
        Self::from_bytes(&file.name.clone(), &file.read_whole(file::SOURCE)?)
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// The text, if it could have been typed on one line.
    pub fn as_line(&self) -> Option<String> {
        let text: String = self.text.iter().collect();
        text.chars().all(|c| matches!(c, ' '..='~')).then_some(text)
    }

    pub fn characters(&self) -> &[char] {
        &self.text
    }

    pub fn scanner(&self) -> Scanner<'_> {
        Scanner { source: self, place: Place { offset: 0, line: 1, column: 1 } }
    }

    /// Whether these are its first words, comments aside.
    pub fn begins_with(&self, words: &str) -> bool {
        let mut scanner = self.scanner();
        words.split(' ').all(|word| matches!(scanner.word(), Ok(Some(found)) if found.text == word))
    }

    /// Whatever stands between blanks and parentheses, in comments and texts too.
    pub fn loose_words(&self) -> impl Iterator<Item = String> {
        let words = self.text.split(|&c| is_blank(c) || c == '(' || c == ')');
        words.filter(|word| !word.is_empty()).map(String::from_iter)
    }

    /// The text between two offsets, with a blank for whatever IPS cannot take.
    pub fn plain_between(&self, from: usize, to: usize) -> String {
        self.text[from..to].iter().map(|&c| if c.is_ascii_graphic() { c } else { ' ' }).collect()
    }

    pub fn error(&self, place: Place, cause: impl std::fmt::Display) -> Error {
        Error::malformed(format_args!("{}:{}:{}", self.name, place.line, place.column), cause)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub offset: usize,
    pub line: u32,
    pub column: u32,
}

#[derive(Debug, Clone)]
pub struct Word {
    pub text: String,
    pub place: Place,
}

#[derive(Clone)]
pub struct Scanner<'a> {
    pub source: &'a Source,
    pub place: Place,
}

impl Scanner<'_> {
    fn peek(&self) -> Option<char> {
        self.source.text.get(self.place.offset).copied()
    }

    fn advance(&mut self) {
        let at_line_end = self.source.in_block_form && self.place.column as usize == COLUMNS;
        if self.peek() == Some('\n') || at_line_end {
            self.place.line += 1;
            self.place.column = 0;
        }
        self.place.column += 1;
        self.place.offset += 1;
    }

    pub fn skip_the_rest(&mut self) {
        self.place.offset = self.source.len();
    }

    #[inline]
    fn checked(&self, c: char) -> Result<char> {
        if c.is_ascii_graphic() { Ok(c) } else { Err(self.source.error(self.place, not_ascii(c))) }
    }

    fn skip_blanks_and_comments(&mut self) -> Result<()> {
        let mut comment = None;
        while let Some(c) = self.peek() {
            match (c, comment) {
                (')', Some(_)) => comment = None,
                ('(', None) => comment = Some(self.place),
                (_, None) if !is_blank(c) => return Ok(()),
                _ => {}
            }
            self.advance();
        }
        comment
            .map_or(Ok(()), |start| Err(self.source.error(start, "this comment is never closed")))
    }

    /// The next word. A `(` ends a word and opens a comment even with no blank before it.
    pub fn word(&mut self) -> Result<Option<Word>> {
        self.skip_blanks_and_comments()?;
        let mut word = Word { text: String::new(), place: self.place };
        // Where no line or block can end within a word, its plain characters are taken at once.
        if !self.source.in_block_form {
            let rest = self.source.text.get(self.place.offset..).unwrap_or_default();
            let length = rest.iter().take_while(|&&c| c.is_ascii_graphic() && c != '(').count();
            word.text = String::from_iter(&rest[..length]);
            self.place.offset += length;
            self.place.column += length as u32;
        }
        while let Some(c) = self.peek().filter(|&c| !is_blank(c) && c != '(') {
            word.text.push(self.checked(c)?);
            self.advance();
            if self.source.in_block_form && self.place.offset.is_multiple_of(BLOCK_LEN) {
                break;
            }
        }
        Ok((!word.text.is_empty()).then_some(word))
    }

    /// What follows an opening `quote`, up to the closing one and with the blank at each end.
    /// `None`, with nothing consumed, if no quote closes it within `most` characters.
    pub fn text(&mut self, quote: char, most: usize) -> Result<Option<String>> {
        let mut ahead = self.clone();
        let mut text = String::new();
        while let Some(c) = ahead.peek().filter(|_| text.len() <= most) {
            let column = ahead.place.column as usize - 1;
            match c {
                _ if c == quote => {
                    ahead.advance();
                    *self = ahead;
                    return Ok(Some(text));
                }
                // On the screen, a line is always 64 characters long.
                '\n' => text.push_str(&" ".repeat(column.next_multiple_of(COLUMNS) - column)),
                _ if is_blank(c) => text.push(' '),
                _ => text.push(ahead.checked(c)?),
            }
            ahead.advance();
        }
        Ok(None)
    }
}

/// Why `c` cannot stand in a program.
pub fn not_ascii(c: char) -> String {
    let code = u32::from(c);
    let advice = match c {
        '\u{201C}' | '\u{201D}' | '\u{201E}' | '\u{AB}' | '\u{BB}' => {
            ", a typographic quotation mark; use \""
        }
        '\u{2018}' | '\u{2019}' | '\u{B4}' => ", a typographic apostrophe; use '",
        '\u{2010}'..='\u{2014}' | '\u{2212}' => ", a dash; use -",
        _ => "",
    };
    format!("IPS takes only ASCII outside a comment, and this is {c:?} (U+{code:04X}){advice}")
}

pub fn is_blank(c: char) -> bool {
    c.is_ascii_whitespace() || c == '\0' || c == NO_BREAK_SPACE
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(bytes: &[u8]) -> Vec<String> {
        let source = Source::from_bytes("test", bytes).unwrap();
        let mut scanner = source.scanner();
        std::iter::from_fn(|| Some(scanner.word().unwrap()?.text)).collect()
    }

    #[test]
    fn a_parenthesis_ends_a_word() {
        assert_eq!(words(b"1 2(NO BLANK)3"), ["1", "2", "3"]);
    }

    #[test]
    fn in_block_form_words_cross_lines_but_not_blocks() {
        let text = format!("{:62}ABCD{:444}XY{:512}", "", "", "Z");
        assert_eq!(words(text.as_bytes()), ["ABCD", "XY", "Z"]);
    }

    #[test]
    fn a_foreign_character_is_placed() {
        let source = Source::from_text("test", "( größe )\n  GRÖSSE");
        let message = source.scanner().word().unwrap_err().to_string();
        assert!(message.starts_with("test:2:5: IPS takes only ASCII"), "{message}");
    }
}
