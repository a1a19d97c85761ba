//! Machine code in the mnemonics of IPS's own assemblers, with a file for each family of processors.

mod am1601;
mod arm;
mod intel;
mod mnemonics;
mod mos;
mod motorola;
mod rca;

pub use mnemonics::Mnemonics;

use super::Decompiler;
use super::data::{SHORTEST_FILL, equal_run};
use super::structure::{Flow, Part, Step, structure};
use super::token::{Role, Token};
use ipsemu_session::symbols::NamedWord;
use std::ops::Range;

const NEVER: &str = "NEVER";

/// One instruction. A branch that `Y?` and `END` can make has only its condition as tokens.
struct Instruction {
    length: u32,
    flow: Flow,
    tokens: Vec<Token>,
}

impl Instruction {
    fn plain(length: u32, text: impl Into<String>) -> Option<Self> {
        Some(Self { length, flow: Flow::Straight, tokens: vec![Token::new(text)] })
    }

    fn with_operand(length: u32, operand: Token, rest: impl Into<String>) -> Option<Self> {
        if operand.pointer.is_none() {
            return Self::plain(length, format!("{} {}", operand.text, rest.into()));
        }
        Some(Self { length, flow: Flow::Straight, tokens: vec![operand, Token::new(rest)] })
    }

    /// It branches unless the condition holds.
    fn branch(length: u32, condition: &str, target: u32) -> Option<Self> {
        let flow = if condition == NEVER { Flow::Jump(target) } else { Flow::Branch(target) };
        Some(Self { length, flow, tokens: vec![Token::new(condition)] })
    }
}

/// The bytes of an instruction, and what a family's decoder needs to write it.
#[derive(Clone, Copy)]
struct Site<'a> {
    decompiler: &'a Decompiler<'a>,
    mnemonics: &'a Mnemonics,
    word: &'a NamedWord,
    at: u32,
}

impl Site<'_> {
    fn moved(self, distance: i32) -> Self {
        Self { at: self.at.wrapping_add_signed(distance), ..self }
    }

    fn byte(self, offset: u32) -> u8 {
        self.decompiler.guest.byte(self.at.wrapping_add(offset))
    }

    fn low_first(self, offset: u32) -> u32 {
        u16::from_le_bytes([self.byte(offset), self.byte(offset + 1)]).into()
    }

    fn high_first(self, offset: u32) -> u32 {
        u16::from_be_bytes([self.byte(offset), self.byte(offset + 1)]).into()
    }

    /// Where a branch leads whose last byte is its distance.
    fn relative(self, length: u32) -> u32 {
        let distance = self.byte(length - 1) as i8;
        self.at.wrapping_add(length).wrapping_add_signed(distance.into()) & 0xFFFF
    }

    fn address(self, address: u32) -> Token {
        self.decompiler.address(address, self.word)
    }
}

impl Decompiler<'_> {
    /// Where `CODE` starts a word's code.
    pub(super) fn code_start(&self, parameters: u32) -> u32 {
        let alignment = match self.guest.machine.description().datasheet.family {
            "ARM" => 4,
            "Am1601" => 2,
            _ => 1,
        };
        parameters.checked_next_multiple_of(alignment).unwrap_or(parameters)
    }

    pub(super) fn machine_code(&self, word: &NamedWord, range: Range<u32>) -> Vec<Token> {
        let (bytes, mut steps) = (self.guest.load(range.start, range.len()), Vec::new());
        let mut start = range.start;
        while start < range.end {
            let rest = &bytes[(start - range.start) as usize..];
            let Instruction { length, flow, tokens } = self.instruction(word, start, rest);
            steps.push(Step { start, end: start + length, flow, what: tokens });
            start += length;
        }
        let closed = |index: usize, word: &str, role| {
            let condition = steps[index].what.iter().map(|token| token.text.as_str());
            vec![Token::new(condition.chain([word]).collect::<Vec<_>>().join(" ")).with_role(role)]
        };
        let bare = |word: &str, role| vec![Token::new(word).with_role(role)];
        let write = |part| match part {
            Part::Alone(index) | Part::EndEach(index) => match steps[index].flow {
                Flow::Branch(to) | Flow::Jump(to) => {
                    [vec![self.address(to, word)], closed(index, "END", Role::Plain)].concat()
                }
                _ => steps[index].what.clone(),
            },
            Part::If(index) => closed(index, "Y?", Role::Opens),
            Part::Else => bare("N:", Role::Divides),
            Part::Then => bare("TH", Role::Closes),
            Part::Begin | Part::Each => bare("BEGIN", Role::Begins),
            Part::Until(index) => closed(index, "END", Role::Closes),
            Part::While(index) => closed(index, "Y?", Role::Divides),
            Part::Again => bare("TH/AGAIN", Role::Closes),
        };
        structure(&steps, true).into_iter().flat_map(write).collect()
    }

    /// It is at least a byte long, and no longer than `rest`.
    fn instruction(&self, word: &NamedWord, at: u32, rest: &[u8]) -> Instruction {
        let as_data = |length: usize, tokens| Instruction {
            length: length as u32,
            flow: Flow::Straight,
            tokens,
        };
        if let length @ SHORTEST_FILL.. = equal_run(rest) {
            return as_data(length, self.appended(word, at..at + length as u32));
        }
        let decoded = self.mnemonics.as_ref().and_then(|mnemonics| {
            let site = Site { decompiler: self, mnemonics, word, at };
            match self.guest.machine.description().datasheet.family {
                "1802" => rca::decode(site),
                "8080" => intel::decode(site),
                "6502" => mos::decode(site),
                "6800" => motorola::decode_6800(site),
                "6809" => motorola::decode_6809(site),
                "Am1601" => am1601::decode(site),
                "ARM" => arm::decode(site),
                _ => None,
            }
        });
        decoded.filter(|decoded| decoded.length as usize <= rest.len()).unwrap_or_else(|| {
            let core = self.guest.machine.core();
            let maker_s = core.map(|core| core.disassemble(&|at| self.guest.byte(at), at));
            let maker_s =
                maker_s.filter(|(_, length)| (1..=rest.len()).contains(&(*length as usize)));
            let length = maker_s.as_ref().map_or(1, |found| found.1 as usize);
            let bytes: Vec<_> =
                rest[..length].iter().map(|byte| format!("#{byte:02X} ,")).collect();
            let remark = maker_s.map(|found| Token::comment(&found.0));
            as_data(length, [Token::new(bytes.join(" "))].into_iter().chain(remark).collect())
        })
    }
}
