//! A definition's thread as source.

use super::structure::{Flow, Part, Step, structure};
use super::token::{Role, Token, statement};
use super::{Decompiler, Purpose};
use crate::views;
use ipsemu_base::ips::dictionary::Class;
use ipsemu_description::image::Dialect;
use ipsemu_session::symbols::NamedWord;

const MOST_STEPS: usize = 8192;
const LONGEST_ACTION_CALL: u32 = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    /// With a target in the next cell, if its flow has one.
    Call,
    Return,
    Byte,
    Cell,
    /// A word's address, and the call that puts it into the chain.
    Enchain,
    Text(u32),
    /// A byte between two calls, such as the instruction that AO-13's `MACHT>` compiles.
    StrayByte,
    TypeThread,
    TypeCode,
}

pub struct Definition {
    pub tokens: Vec<Token>,
    /// Stores that put right what the compiler could not be made to compile.
    pub patches: Vec<Token>,
    pub end: u32,
    pub ends_in_code: bool,
}

struct Writer<'a> {
    decompiler: &'a Decompiler<'a>,
    word: &'a NamedWord,
    tokens: Vec<Token>,
    patches: Vec<Token>,
}

impl Decompiler<'_> {
    pub(super) fn definition(&self, word: &NamedWord) -> Definition {
        let mut steps = self.steps(word);
        let end = steps.last().map_or(self.parameters(word), |step| step.end);
        let last = steps.pop_if(|step| matches!(step.what, Action::Return | Action::TypeCode));
        let colon = views::colon(word.entry.map_or(Class::Normal, |entry| entry.class));
        let tokens = vec![self.spelt(colon), Token::new(self.name(word)).with_role(Role::Name)];
        let mut writer = Writer { decompiler: self, word, tokens, patches: Vec::new() };
        structure(&steps, false).into_iter().for_each(|part| writer.part(part, &steps));
        let (Writer { mut tokens, patches, .. }, last) = (writer, last.map(|step| step.what));
        match last {
            Some(Action::TypeCode) => tokens.push(self.spelt("MACHT/CODE>")),
            Some(_) => tokens.push(self.spelt(";")),
            None if self.purpose == Purpose::Reading => {}
            None => {
                let take_back = self.spelt(&format!("HIER {} - $H !", self.guest.cell_len()));
                tokens.push(self.spelt(";"));
                tokens.extend(statement([take_back, Token::comment("it has no return")]));
            }
        }
        Definition { tokens, patches, end, ends_in_code: last == Some(Action::TypeCode) }
    }

    /// The thread up to the return that no branch passes.
    fn steps(&self, word: &NamedWord) -> Vec<Step<Action>> {
        let (mut start, limit) = (self.parameters(word), self.end(word));
        let (mut steps, mut furthest) = (Vec::new(), start);
        while steps.len() < MOST_STEPS {
            let (what, flow, length) = self.step(start, word);
            let Some(end) = start.checked_add(length).filter(|&end| start < end && end <= limit)
            else {
                break;
            };
            if let Flow::Branch(to) | Flow::Jump(to) | Flow::LoopEntry(to) = flow
                && to < limit
            {
                furthest = furthest.max(to);
            }
            steps.push(Step { start, end, flow, what });
            if what == Action::TypeCode || what == Action::Return && start >= furthest {
                break;
            }
            start = end;
        }
        steps
    }

    /// The name of the system's own word at `code_field`. A program's word may have the same.
    fn system_name(&self, code_field: u32) -> String {
        match self.words.get(code_field).filter(|word| self.is_oldest_of_its_name(word)) {
            Some(word) if matches!(self.dialect, Dialect::Cross | Dialect::Mixed) => {
                word.name.to_uppercase()
            }
            Some(word) => word.name.clone(),
            None => String::new(),
        }
    }

    fn step(&self, address: u32, within: &NamedWord) -> (Action, Flow, u32) {
        let (guest, width) = (self.guest, self.guest.cell_len());
        let (called, after) = (guest.cell(address), guest.cells_after(address, 1));
        let (cell, next) = (guest.cell(after), guest.cell(guest.cells_after(address, 2)));
        let enchains = || {
            (self.is_private(next, "insert") || self.system_name(next) == "$INSERT")
                && self.words.get(cell).is_some_and(|word| self.can_name(word, within))
        };
        let (action, length) = match self.system_name(called).as_str() {
            "BRONZ" => return (Action::Call, Flow::Branch(cell), 2 * width),
            "JUMP" => return (Action::Call, Flow::Jump(cell), 2 * width),
            "$JEEX" => return (Action::Call, Flow::LoopEntry(cell), 2 * width),
            "LOOPEX" | "+LOOPEX" => return (Action::Call, Flow::LoopEnd(cell), 2 * width),
            "RETEX" => (Action::Return, width),
            "1BLITERAL" => (Action::Byte, width + 1),
            "2BLITERAL" | "4BLITERAL" if enchains() => (Action::Enchain, 3 * width),
            "2BLITERAL" | "4BLITERAL" => (Action::Cell, 2 * width),
            "TLITERAL" => {
                let length = u32::from(guest.byte(after).wrapping_sub(1)) + 1;
                // A 32-bit system keeps its threads aligned.
                let padded = (1 + length).next_multiple_of(if width == 4 { 4 } else { 1 });
                (Action::Text(length), width + padded)
            }
            _ if self.is_private(called, "bind") => {
                let start = self.action_after(after);
                match self.is_code_action(start) {
                    true => (
                        Action::TypeCode,
                        guest.cell(guest.cells_after(start, 2)).wrapping_sub(address),
                    ),
                    false => (Action::TypeThread, start.wrapping_sub(address)),
                }
            }
            _ if self.is_stray_byte(address, within) => (Action::StrayByte, 1),
            _ => (Action::Call, width),
        };
        (action, Flow::Straight, length)
    }

    fn is_stray_byte(&self, at: u32, within: &NamedWord) -> bool {
        let is_call = |at| self.words.get(self.guest.cell(at)).is_some();
        !is_call(at)
            && is_call(at.wrapping_add(1))
            && ["I>", "<I", ","].into_iter().all(|word| self.has(word, within))
    }

    /// Where a type's action begins, given the address that follows its `bind`.
    fn action_after(&self, entry: u32) -> u32 {
        if self.routines.definition == Some(self.guest.cell(entry)) {
            return self.guest.cells_after(entry, 2);
        }
        let begins =
            |&at: &u32| self.words.get(self.guest.cell(at)).is_some() || self.is_code_action(at);
        (1..=LONGEST_ACTION_CALL)
            .map(|length| entry.wrapping_add(length))
            .find(begins)
            .unwrap_or(entry)
    }

    /// `MACHT/CODE>` compiles a thread of one code word, which follows without a header.
    fn is_code_action(&self, at: u32) -> bool {
        let guest = self.guest;
        guest.cell(at) == guest.cells_after(at, 2)
            && self.system_name(guest.cell(guest.cells_after(at, 1))) == "RETEX"
    }
}

impl Writer<'_> {
    fn part(&mut self, part: Part, steps: &[Step<Action>]) {
        let decompiler = self.decompiler;
        let (word, role) = match part {
            Part::Alone(index) => return self.step(&steps[index]),
            Part::If(_) => ("JA?", Role::Opens),
            Part::Else => ("NEIN:", Role::Divides),
            Part::Then => ("DANN", Role::Closes),
            Part::Begin => ("ANFANG", Role::Begins),
            Part::Until(_) => ("ENDE?", Role::Closes),
            Part::While(_) => ("JA?", Role::Divides),
            Part::Again => ("DANN/NOCHMAL", Role::Closes),
            Part::Each => ("JE", Role::Opens),
            Part::EndEach(index) => {
                let name = decompiler.system_name(decompiler.guest.cell(steps[index].start));
                (if name == "LOOPEX" { "NUN" } else { "+NUN" }, Role::Closes)
            }
        };
        self.tokens.push(decompiler.spelt(word).with_role(role));
    }

    fn step(&mut self, step: &Step<Action>) {
        let (decompiler, guest) = (self.decompiler, self.decompiler.guest);
        let operand = guest.cells_after(step.start, 1);
        let cell = guest.cell(operand);
        match step.what {
            Action::Call | Action::Return => {
                self.call(step.start);
                if step.flow != Flow::Straight {
                    self.raw_cell(operand, format!("#{cell:04X}"));
                }
            }
            Action::Byte => self.literal(guest.byte(operand).into()),
            Action::Cell if cell < 0x100 && self.shortens_numbers() => {
                self.call(step.start);
                self.raw_cell(operand, cell.to_string());
            }
            Action::Cell => self.literal(cell),
            Action::Enchain if decompiler.system_name(cell) == "RUMPELSTILZCHEN" => {
                self.tokens.push(decompiler.spelt("AUSH"));
            }
            Action::Enchain => {
                let name = decompiler.words.get(cell).map_or("", |word| decompiler.name(word));
                self.tokens.push(Token::new(format!("{} {name}", decompiler.spelt("EINH").text)));
            }
            Action::StrayByte => {
                let byte = Token::new(format!("#{:02X}", guest.byte(step.start)));
                self.tokens.extend([decompiler.spelt("I>"), byte, decompiler.spelt(", <I")]);
            }
            Action::Text(length) => self.text(operand.wrapping_add(1), length),
            Action::TypeThread | Action::TypeCode => self.tokens.push(decompiler.spelt("MACHT>")),
        }
    }

    /// Whether the compiler would make one byte of a small number.
    fn shortens_numbers(&self) -> bool {
        let decompiler = self.decompiler;
        decompiler.purpose == Purpose::Compiling
            && decompiler.guest.cell_len() == 2
            && decompiler.has("1BLITERAL", self.word)
    }

    fn literal(&mut self, value: u32) {
        let decompiler = self.decompiler;
        let mut token = decompiler.value(value, self.word);
        // 0, 1, 2 and 4 are constants in most systems, and would be compiled as calls.
        let is_a_name = |text: &String| decompiler.look_up(text, self.word).is_some();
        if decompiler.purpose == Purpose::Compiling && is_a_name(&token.text) {
            let mut spellings = (1..=8).map(|digits| format!("#{value:0digits$X}"));
            token.text = spellings.find(|text| !is_a_name(text)).unwrap_or(token.text);
        }
        self.tokens.push(token);
    }

    fn call(&mut self, at: u32) {
        let (decompiler, cell) = (self.decompiler, self.decompiler.guest.cell(at));
        let is_compiled =
            |word: &NamedWord| word.entry.is_none_or(|entry| entry.class == Class::Normal);
        match decompiler.words.get(cell) {
            Some(word) if is_compiled(word) && decompiler.can_name(word, self.word) => {
                self.tokens.push(Token::new(decompiler.name(word)));
            }
            _ => self.raw_cell(at, decompiler.words.name(cell)),
        }
    }

    /// A cell that no word compiles. `reading` is how the debugger shows it.
    fn raw_cell(&mut self, at: u32, reading: String) {
        let (decompiler, cell) = (self.decompiler, self.decompiler.guest.cell(at));
        if decompiler.purpose == Purpose::Reading {
            return self.tokens.push(Token::new(reading));
        }
        let value = decompiler.address(cell, self.word);
        if decompiler.has("I>", self.word) && decompiler.has("<I", self.word) {
            self.tokens.extend([decompiler.spelt("I>"), value, decompiler.spelt("$DEP <I")]);
        } else {
            let called = decompiler.words.get(cell).map_or("a cell", |word| decompiler.name(word));
            self.tokens
                .extend([decompiler.spelt("DUP"), Token::comment(&format!("becomes {called}"))]);
            self.patch(value, at, "!");
        }
    }

    fn text(&mut self, start: u32, length: u32) {
        let (decompiler, bytes) =
            (self.decompiler, self.decompiler.guest.load(start, length as usize));
        self.tokens.push(decompiler.quoted(&bytes));
        for (offset, &byte) in
            (0..).zip(&bytes).filter(|(_, byte)| !decompiler.fits_in_text(**byte))
        {
            self.patch(Token::new(format!("#{byte:02X}")), start.wrapping_add(offset), "!B");
        }
    }

    fn patch(&mut self, value: Token, at: u32, store: &str) {
        let place = self.decompiler.inside(self.word, at);
        self.patches.extend(statement([value, place, self.decompiler.spelt(store)]));
    }
}
