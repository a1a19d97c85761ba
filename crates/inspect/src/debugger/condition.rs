//! What may follow `if` in a stop: comparisons, joined by `and`.

use super::{Debugger, places};
use ipsemu_base::error::{Error, Result};
use ipsemu_session::guest::Guest;
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt;

/// The longer signs come first, since they hold the shorter ones.
const RELATIONS: [(&str, &[Ordering]); 8] = [
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<>", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("=", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

enum Term {
    Fixed(u32),
    /// With a number to add.
    Register(String, u32),
    Top,
    /// What a watch has seen read or written.
    Value,
}

enum Operand {
    Plain(Term),
    Cell(Term),
    Byte(Term),
}

struct Comparison {
    sides: [Operand; 2],
    relation: &'static [Ordering],
    is_signed: bool,
}

pub struct Condition {
    text: String,
    comparisons: Vec<Comparison>,
}

/// A processor may know more names than it shows, such as the halves of a pair.
fn register(guest: &Guest, name: &str) -> Option<u32> {
    let shown =
        || guest.machine.registers().into_iter().find(|it| it.name == name).map(|it| it.value);
    guest.machine.core().and_then(|core| core.register(name)).or_else(shown)
}

impl Operand {
    fn value(&self, guest: &Guest, watched: u32) -> u32 {
        let of = |term: &Term| match term {
            Term::Fixed(number) => *number,
            Term::Register(name, offset) => {
                register(guest, name).unwrap_or(0).wrapping_add(*offset)
            }
            Term::Top => guest.top_of_stack(),
            Term::Value => watched,
        };
        match self {
            Self::Plain(term) => guest.machine.memory().wrap(of(term)),
            Self::Cell(address) => guest.cell(of(address)),
            Self::Byte(address) => guest.byte(of(address)).into(),
        }
    }
}

impl Condition {
    pub fn holds(&self, guest: &Guest, watched: u32) -> bool {
        self.comparisons.iter().all(|Comparison { sides, relation, is_signed }| {
            let [left, right] = sides.each_ref().map(|side| side.value(guest, watched));
            let order = if *is_signed {
                guest.signed(left).cmp(&guest.signed(right))
            } else {
                left.cmp(&right)
            };
            relation.contains(&order)
        })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Debugger {
    pub(super) fn condition(&self, tokens: &[&str], is_for_watch: bool) -> Result<Condition> {
        let parts = tokens.split(|token| *token == "and");
        let comparisons =
            parts.map(|part| self.comparison(part, is_for_watch)).collect::<Result<_>>()?;
        Ok(Condition { text: tokens.join(" "), comparisons })
    }

    fn comparison(&self, tokens: &[&str], is_for_watch: bool) -> Result<Comparison> {
        let text = tokens.join(" ");
        // IPS's names may hold the signs, so one that stands between blanks goes first.
        let split = |blank: &str| {
            RELATIONS.iter().find_map(|&(sign, relation)| {
                let (left, right) = text.split_once(&format!("{blank}{sign}{blank}"))?;
                Some(([left.trim(), right.trim()], relation))
            })
        };
        let whole = format!("if {text}");
        let (sides, relation) = split(" ")
            .or_else(|| split(""))
            .filter(|(sides, _)| !sides.contains(&""))
            .ok_or(Error::usage(
                whole.trim_end(),
                "expected a comparison, such as top = 7 or [V] > 100",
            ))?;
        let is_signed = sides.iter().any(|side| side.starts_with('-') || *side == "top");
        match [self.operand(sides[0], is_for_watch)?, self.operand(sides[1], is_for_watch)?] {
            [Operand::Plain(Term::Fixed(_)), Operand::Plain(Term::Fixed(_))] => Err(Error::usage(
                whole,
                format!("neither side can change; [{0}] is the cell at {0}", sides[0]),
            )),
            sides => Ok(Comparison { sides, relation, is_signed }),
        }
    }

    fn operand(&self, text: &str, is_for_watch: bool) -> Result<Operand> {
        let inside = |opening| text.strip_prefix(opening)?.strip_suffix(']');
        match (inside("["), inside("byte[")) {
            (Some(address), _) => self.term(address.trim(), is_for_watch).map(Operand::Cell),
            (_, Some(address)) => self.term(address.trim(), is_for_watch).map(Operand::Byte),
            _ => self.term(text, is_for_watch).map(Operand::Plain),
        }
    }

    fn term(&self, text: &str, is_for_watch: bool) -> Result<Term> {
        let (base, offset) = places::with_offset(text).unwrap_or((text, 0));
        let name = base.to_uppercase();
        let fits = |number: u32| {
            let cut = self.session.machine().memory().wrap(number);
            cut == number || self.session.guest().signed(cut) == number as i32
        };
        match text {
            "top" => Ok(Term::Top),
            "value" if is_for_watch => Ok(Term::Value),
            "value" => Err(Error::usage(text, "only a watch has a value")),
            _ if register(self.session.guest(), &name).is_some() => {
                Ok(Term::Register(name, offset))
            }
            _ if places::number(text).is_some_and(|number| !fits(number)) => {
                Err(Error::too_large(text, "this does not fit into a cell"))
            }
            _ => self.address(text).map(Term::Fixed),
        }
    }
}
