//! Tells from a word's code field what kind of word it is.

use super::Decompiler;
use ipsemu_base::ips::dictionary::name_code;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::{NamedWord, Words};

const WIDEST_ALIGNMENT: u32 = 4;

pub enum Kind<'a> {
    Definition,
    Constant,
    Variable,
    /// The defining word gave it another code field than the system's own words of that kind have.
    Miscoded {
        is_constant: bool,
    },
    OfType(&'a NamedWord),
    /// Its code field is a number that the engine knows.
    Primitive,
    Code,
}

/// The code field of one kind of word.
#[derive(Clone, Copy)]
struct Routine {
    /// What the system's own words have.
    working: Option<u32>,
    /// What the compiler gives to new ones.
    given: Option<u32>,
}

pub struct Routines {
    pub definition: Option<u32>,
    constant: Routine,
    variable: Routine,
}

impl Routines {
    pub fn of(guest: &Guest, words: &Words, dialect: Dialect) -> Self {
        // A program may have defined any of these names again.
        let oldest = |name: &str| {
            let code = name_code(&dialect.spell(name));
            let is_it = |word: &&NamedWord| word.entry.is_some_and(|entry| entry.name == code);
            words
                .iter()
                .find(is_it)
                .or_else(|| words.find_in_any_case(name))
                .map(|word| word.code_field)
        };
        let value = |name| oldest(name).map(|at| guest.cell(guest.cells_after(at, 1)));
        let code = |name| oldest(name).map(|at| guest.cell(at));
        let (constant, variable) = (code("CONSEX"), code("LINK"));
        let constant = constant.filter(|_| constant != variable).or(value("CONSEX"));
        Self {
            definition: value("DEFEX"),
            constant: Routine { working: constant, given: value("CONSEX") },
            variable: Routine { working: variable.or(value("VAREX")), given: value("VAREX") },
        }
    }
}

impl Decompiler<'_> {
    pub(super) fn kind(&self, word: &NamedWord) -> Kind<'_> {
        let (guest, Routines { definition, constant, variable }) = (self.guest, &self.routines);
        let code = guest.cell(word.code_field);
        let action =
            if *definition == Some(code) { guest.cell(self.parameters(word)) } else { code };
        if let Some(maker) = self.type_with_action_at(action) {
            return Kind::OfType(maker);
        }
        match Some(code) {
            code if code == *definition => Kind::Definition,
            code if code == constant.working => Kind::Constant,
            code if code == variable.working => Kind::Variable,
            code if code == constant.given => Kind::Miscoded { is_constant: true },
            code if code == variable.given => Kind::Miscoded { is_constant: false },
            _ if guest.machine.core().is_none() || code < 0x100 && guest.has_primitives() => {
                Kind::Primitive
            }
            _ => Kind::Code,
        }
    }

    pub(super) fn wrong_code_field(&self, code: u32, is_constant: bool) -> String {
        let (kind, routine) = match is_constant {
            true => ("constants", self.routines.constant),
            false => ("variables", self.routines.variable),
        };
        let right = routine.working.unwrap_or_default();
        format!("its code field is wrong: #{code:04X}, where the system's {kind} have #{right:04X}")
    }

    /// A `MACHT>` compiles a call, ours of `bind`, and then the entry that the type's words point at.
    fn type_with_action_at(&self, code: u32) -> Option<&NamedWord> {
        let cell_before = |back| self.guest.cell(code.wrapping_sub(back));
        let is_definition = |at| {
            self.words.get(at).is_some() && self.routines.definition == Some(self.guest.cell(at))
        };
        let maker = self.words.containing(code).filter(|maker| maker.code_field != code)?;
        let follows_bind =
            (2..2 + WIDEST_ALIGNMENT).any(|back| self.is_private(cell_before(back), "bind"));
        let follows_a_call = is_definition(maker.code_field)
            && code < self.end(maker)
            && is_definition(cell_before(self.guest.cell_len()));
        (follows_bind || follows_a_call).then_some(maker)
    }

    /// Whether this is the word of our kernel that has this name and no header.
    pub(super) fn is_private(&self, code_field: u32, name: &str) -> bool {
        self.words.get(code_field).is_some_and(|word| word.entry.is_none() && word.name == name)
    }
}
