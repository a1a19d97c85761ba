//! Turns a word back into source.

use super::views;
use ipsemu_base::ips;
use ipsemu_base::ips::dictionary::Class;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::{NamedWord, Words};

const LONGEST_DEFINITION: usize = 2000;
const LONGEST_ROUTINE: usize = 120;
const LONGEST_ACTION_CALL: u32 = 24;
const WIDEST_ALIGNMENT: u32 = 4;
/// Smaller numbers are more likely counts than addresses.
const SMALLEST_ADDRESS: u32 = 0x400;
/// IPS-32 in machine code has a jump table below its memory, for the words that its host serves.
const HOST_TABLE: u32 = 0x200u32.wrapping_neg();

enum ThreadAction {
    Word(String),
    Branch(u32),
    Jump(u32),
    Return,
}

struct ThreadEntry {
    start: u32,
    end: u32,
    action: ThreadAction,
}

struct Decompiler<'a> {
    guest: &'a Guest,
    words: &'a Words,
    dialect: Dialect,
}

pub fn decompile(guest: &Guest, words: &Words, dialect: Dialect, word: &NamedWord) -> Vec<String> {
    Decompiler { guest, words, dialect }.word(word)
}

impl Decompiler<'_> {
    fn word(&self, word: &NamedWord) -> Vec<String> {
        let (guest, name) = (self.guest, &word.name);
        let (code, parameters) =
            (guest.cell(word.code_field), guest.cells_after(word.code_field, 1));
        let end = self.words.end_of(word.code_field).unwrap_or(self.guest.here());
        let is = |kind| self.words.value_of(kind, self.guest) == Some(code);
        let first = self.number(guest.cell(parameters));
        let action = if is("DEFEX") { guest.cell(parameters) } else { code };
        if let Some(maker) = self.type_with_action_at(action) {
            return vec![format!("{name} was made by {}", maker.name)];
        }
        match end.wrapping_sub(parameters) {
            _ if is("DEFEX") => {
                let colon = views::colon(word.entry.map_or(Class::Normal, |entry| entry.class));
                views::wrapped(
                    [self.dialect.spell(colon), name.clone()]
                        .into_iter()
                        .chain(self.structured(&self.steps(parameters, end))),
                )
            }
            _ if is("CONSEX") => vec![format!("{first} {} {name}", self.dialect.spell("KON"))],
            length if is("VAREX") && length == guest.cell_len() => {
                vec![format!("{first} {} {name}", self.dialect.spell("VAR"))]
            }
            length if is("VAREX") => {
                vec![format!("{length} {} {name}", self.dialect.spell("FELD"))]
            }
            _ if self.guest.machine.core().is_none()
                || code < 0x100 && self.guest.has_primitives() =>
            {
                let computer = if guest.cell_len() == 2 { "M-9097" } else { "M-3205" };
                vec![format!("{name} is primitive #{code:02X} of the {computer}")]
            }
            _ if guest.cell_len() == 4 && code >= HOST_TABLE => {
                vec![format!("{name} is the host's primitive #{:02X}", (code - HOST_TABLE) / 4)]
            }
            _ => {
                let limit = self.words.end_of(code).unwrap_or(self.guest.here());
                let routine =
                    views::disassembly(self.guest, self.words, code).take(LONGEST_ROUTINE);
                let routine =
                    routine.take_while(|line| line.0 == code || (code..limit).contains(&line.0));
                [format!("CODE {name}")].into_iter().chain(routine.map(|line| line.1)).collect()
            }
        }
    }

    /// Our `MACHT>` compiles `bind`, and then the entry that the type's words point at.
    fn type_with_action_at(&self, code: u32) -> Option<&NamedWord> {
        let is_bind = |back| self.words.name(self.guest.cell(code.wrapping_sub(back))) == "bind";
        let is_action = self.words.get(code).is_none() && (2..2 + WIDEST_ALIGNMENT).any(is_bind);
        self.words.containing(code).filter(|_| is_action)
    }

    /// Where a type's action begins, given the address that follows its `bind`.
    fn action_after(&self, entry: u32) -> u32 {
        if self.words.value_of("DEFEX", self.guest) == Some(self.guest.cell(entry)) {
            return self.guest.cells_after(entry, 2);
        }
        let mut places = (1..=LONGEST_ACTION_CALL).map(|length| entry.wrapping_add(length));
        places.find(|&at| self.words.get(self.guest.cell(at)).is_some()).unwrap_or(entry)
    }

    /// The thread up to the return that no branch passes.
    fn steps(&self, mut start: u32, limit: u32) -> Vec<ThreadEntry> {
        let (mut steps, mut furthest) = (Vec::new(), start);
        while steps.len() < LONGEST_DEFINITION && start < limit {
            let (action, length) = self.step(start);
            if let ThreadAction::Branch(target) | ThreadAction::Jump(target) = action {
                furthest = furthest.max(target);
            }
            let is_last = matches!(action, ThreadAction::Return) && start >= furthest;
            let end = start.saturating_add(length);
            steps.push(ThreadEntry { start, end, action });
            if is_last {
                break;
            }
            start = end;
        }
        steps
    }

    fn step(&self, address: u32) -> (ThreadAction, u32) {
        let (guest, width) = (self.guest, self.guest.cell_len());
        let (name, after) = (self.words.name(guest.cell(address)), guest.cells_after(address, 1));
        let (cell, byte) = (guest.cell(after), guest.byte(after));
        match name.to_uppercase().as_str() {
            "RETEX" => (ThreadAction::Return, width),
            "BRONZ" => (ThreadAction::Branch(cell), 2 * width),
            "JUMP" => (ThreadAction::Jump(cell), 2 * width),
            "$JEEX" => (ThreadAction::Word(self.dialect.spell("JE")), 2 * width),
            "LOOPEX" => (ThreadAction::Word(self.dialect.spell("NUN")), 2 * width),
            "+LOOPEX" => (ThreadAction::Word(self.dialect.spell("+NUN")), 2 * width),
            "1BLITERAL" => (ThreadAction::Word(byte.to_string()), width + 1),
            "2BLITERAL" | "4BLITERAL" => {
                let word = self
                    .words
                    .get(cell)
                    .filter(|_| cell >= SMALLEST_ADDRESS && !cell.is_multiple_of(0x100));
                (
                    ThreadAction::Word(word.map_or(self.number(cell), |word| {
                        format!("{} {}", self.dialect.spell("'"), word.name)
                    })),
                    2 * width,
                )
            }
            _ if name == "bind" => (
                ThreadAction::Word(self.dialect.spell("MACHT>")),
                self.action_after(after).wrapping_sub(address),
            ),
            "TLITERAL" => {
                let length = u32::from(byte.wrapping_sub(1)) + 1;
                let (text, quote) = (
                    ips::as_text(&guest.load(after.wrapping_add(1), length as usize)),
                    self.dialect.quote(),
                );
                // A 32-bit system keeps its threads aligned.
                let padded = (1 + length).next_multiple_of(if width == 4 { 4 } else { 1 });
                (ThreadAction::Word(format!("{quote} {text} {quote}")), width + padded)
            }
            _ => (ThreadAction::Word(name), width),
        }
    }

    /// A jump that a branch lands just behind is the middle of an if, or the end of a while.
    fn structured(&self, steps: &[ThreadEntry]) -> Vec<String> {
        let branches_to = |address: u32| {
            steps
                .iter()
                .filter(|step| {
                    step.start < address
                        && matches!(step.action, ThreadAction::Branch(to) if to == address)
                })
                .count()
        };
        let mut text = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let jumps_here = |other: &&ThreadEntry| {
                matches!(other.action, ThreadAction::Jump(to) if to == step.start)
                    && branches_to(other.end) > 0
            };
            let after_jump = index > 0 && matches!(steps[index - 1].action, ThreadAction::Jump(_));
            let ended = branches_to(step.start).saturating_sub(after_jump.into())
                + steps[..index].iter().filter(jumps_here).count();
            let loops_here = |other: &&ThreadEntry| {
                jumps_here(other)
                    || matches!(other.action, ThreadAction::Branch(to) if to == step.start)
            };
            text.extend(vec![self.dialect.spell("DANN"); ended]);
            text.extend(vec![
                self.dialect.spell("ANFANG");
                steps[index..].iter().filter(loops_here).count()
            ]);
            text.push(match step.action {
                ThreadAction::Word(ref word) => word.clone(),
                ThreadAction::Return if index + 1 == steps.len() => self.dialect.spell(";"),
                ThreadAction::Return => self.dialect.spell("RETEX"),
                ThreadAction::Branch(to) => {
                    self.dialect.spell(if to > step.start { "JA?" } else { "ENDE?" })
                }
                ThreadAction::Jump(to) if branches_to(step.end) == 0 => {
                    format!("{} #{to:04X}", self.dialect.spell("JUMP"))
                }
                ThreadAction::Jump(to) => {
                    self.dialect.spell(if to > step.start { "NEIN:" } else { "DANN/NOCHMAL" })
                }
            });
        }
        text
    }

    fn number(&self, cell: u32) -> String {
        match self.guest.signed(cell) {
            small @ -999..=999 => small.to_string(),
            _ => format!("#{cell:04X}"),
        }
    }
}
