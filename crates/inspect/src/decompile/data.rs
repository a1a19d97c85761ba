//! Source that fills a word's bytes with what they hold now.

use super::Decompiler;
use super::token::{Token, statement};
use ipsemu_session::symbols::NamedWord;
use std::ops::Range;

/// So many equal bytes are a fill.
pub const SHORTEST_FILL: usize = 12;
/// `L>>>` takes its length as a signed number.
const LONGEST_FILL: usize = 0x4000;
const SHORTEST_TEXT: usize = 8;
const TEXT_PER_LINE: usize = 32;
const CELLS_PER_LINE: usize = 6;

pub fn equal_run(bytes: &[u8]) -> usize {
    bytes.iter().take(LONGEST_FILL).take_while(|&byte| Some(byte) == bytes.first()).count()
}

impl Decompiler<'_> {
    pub(super) fn fits_in_text(&self, byte: u8) -> bool {
        matches!(byte, b' '..=b'~') && char::from(byte) != self.dialect.quote()
    }

    pub(super) fn quoted(&self, bytes: &[u8]) -> Token {
        let shown = |&byte: &u8| if self.fits_in_text(byte) { char::from(byte) } else { '.' };
        let (text, quote) = (String::from_iter(bytes.iter().map(shown)), self.dialect.quote());
        Token::new(format!("{quote} {text} {quote}"))
    }

    /// Makes room for bytes at the end of the dictionary, and fills it.
    pub(super) fn appended(&self, word: &NamedWord, range: Range<u32>) -> Vec<Token> {
        if range.is_empty() {
            return Vec::new();
        }
        let room = [self.spelt("HIER"), Token::new(range.len().to_string()), self.spelt("+ $H !")];
        [statement(room), self.contents(word, range)].concat()
    }

    pub(super) fn contents(&self, word: &NamedWord, range: Range<u32>) -> Vec<Token> {
        let (bytes, width) =
            (self.guest.load(range.start, range.len()), self.guest.cell_len() as usize);
        let text_run = |bytes: &[u8]| {
            bytes.iter().take(TEXT_PER_LINE).take_while(|&&byte| self.fits_in_text(byte)).count()
        };
        let can_fill = self.has("L>>>", word);
        let (mut tokens, mut done) = (Vec::new(), 0);
        while done < bytes.len() {
            let (rest, at) = (&bytes[done..], range.start + done as u32);
            let (place, first) = (self.inside(word, at), Token::new(format!("#{:02X}", rest[0])));
            let (length, line) = match (can_fill.then(|| equal_run(rest)), text_run(rest)) {
                (Some(equal @ SHORTEST_FILL..), _) => {
                    let count = Token::new((equal - 1).to_string());
                    let spread = [place.clone(), self.spelt("DUP 1 +"), count, self.spelt("L>>>")];
                    (equal, [&[first, place, self.spelt("!B")][..], &spread].concat())
                }
                (_, text) if text >= SHORTEST_TEXT || text == rest.len() && text > width => {
                    (text, vec![self.quoted(&rest[..text]), place, self.spelt("!T")])
                }
                _ if rest.len() < width => (1, vec![first, place, self.spelt("!B")]),
                _ => {
                    let count = (rest.len() / width).min(CELLS_PER_LINE);
                    let cell =
                        |index| self.value(self.guest.cell(at + (index * width) as u32), word);
                    let store = if count == 1 { "!".to_owned() } else { format!("{count} !FK") };
                    (
                        count * width,
                        (0..count).map(cell).chain([place, self.spelt(&store)]).collect(),
                    )
                }
            };
            tokens.extend(statement(line));
            done += length;
        }
        tokens
    }
}
