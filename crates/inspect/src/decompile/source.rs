//! A whole word as source that compiles to the same bytes.

use super::Decompiler;
use super::kind::Kind;
use super::token::{Role, Token, statement};
use ipsemu_base::ips::dictionary::{Class, name_code};
use ipsemu_session::symbols::NamedWord;

impl Decompiler<'_> {
    pub fn source(&self, word: &NamedWord) -> Vec<Token> {
        let (guest, parameters, end) = (self.guest, self.parameters(word), self.end(word));
        let (code, after_first) =
            (guest.cell(word.code_field), parameters.saturating_add(guest.cell_len()));
        let defined =
            |operand, definer| vec![operand, self.spelt(definer), Token::new(self.name(word))];
        let first = || self.value(guest.cell(parameters), word);
        // A word cannot be named before its defining word has run.
        let unnamed = |token: Token| match token.pointer {
            Some(pointer) if (word.code_field..end).contains(&pointer.value) => {
                self.pointing(format!("#{:04X}", pointer.value), pointer.value)
            }
            _ => token,
        };
        let field = || {
            let length = Token::new((end - parameters).to_string());
            [defined(length, "FELD"), self.contents(word, parameters..end)].concat()
        };
        let recoded = |remark: &str| {
            let store =
                [self.address(code, word), self.inside(word, word.code_field), self.spelt("!")];
            [field(), statement(store.into_iter().chain([Token::comment(remark)]))].concat()
        };
        let mut tokens = match self.kind(word) {
            Kind::Definition => return self.whole_definition(word),
            Kind::Constant if end >= after_first => {
                [defined(unnamed(first()), "KON"), self.appended(word, after_first..end)].concat()
            }
            Kind::Variable if end == after_first => defined(unnamed(first()), "VAR"),
            Kind::Variable => field(),
            Kind::Constant => recoded("a constant that has no value"),
            Kind::Miscoded { is_constant } => recoded(&self.wrong_code_field(code, is_constant)),
            Kind::OfType(maker) => recoded(&format!("made by {}", self.name(maker))),
            Kind::Primitive => {
                let index = Token::new(format!("#{code:02X}"));
                [defined(index, "RCODE"), self.appended(word, parameters..end)].concat()
            }
            Kind::Code if code == self.code_start(parameters) && code <= end => {
                let heading =
                    vec![self.spelt("CODE"), Token::new(self.name(word)).with_role(Role::Name)];
                [heading, self.machine_code(word, code..end)].concat()
            }
            Kind::Code => {
                let entry = unnamed(self.address(code, word));
                [defined(entry, "RCODE"), self.machine_code(word, parameters..end)].concat()
            }
        };
        // Only a definition can be given its class as it is made.
        if let Some(entry) = word.entry.filter(|entry| entry.class != Class::Normal) {
            let byte = Token::new(format!("#{:02X}", guest.byte(entry.start)));
            tokens.extend(statement([byte, self.inside(word, entry.start), self.spelt("!B")]));
        }
        tokens
    }

    fn whole_definition(&self, word: &NamedWord) -> Vec<Token> {
        let definition = self.definition(word);
        let rest = definition.end..self.end(word);
        let rest = match definition.ends_in_code {
            true => self.machine_code(word, rest),
            false => self.appended(word, rest),
        };
        [definition.tokens, rest, definition.patches].concat()
    }

    /// What a reader must know of a word's name.
    pub fn remark(&self, word: &NamedWord) -> Option<Token> {
        let Some(entry) = word.entry else { return Some(Token::comment("no header")) };
        match self.stand_ins.get(&word.code_field)? {
            name if name_code(name) != entry.name => {
                Some(Token::comment("no name has this header"))
            }
            // No other name as short as this has the same hash.
            name if name.len() <= 3 => None,
            _ => Some(Token::comment("stand-in name")),
        }
    }

    /// If the system has this word's name already: the lines that make IPS allow that, and refuse it again.
    pub fn permission(&self, word: &NamedWord) -> Option<[String; 2]> {
        (self.is_of_system(word) || !self.is_oldest_of_its_name(word))
            .then(|| ["0 $RS !", "1 $RS !"].map(|line| self.spelt(line).text))
    }
}
