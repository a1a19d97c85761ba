//! What the adapter must know of each opcode, in one look-up.

use std::sync::LazyLock;

use mos6502::Variant;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502};

pub static OPCODES: LazyLock<[Opcode; 256]> =
    LazyLock::new(|| std::array::from_fn(|opcode| Opcode::new(opcode as u8)));

#[derive(Clone, Copy)]
pub struct Opcode {
    pub operation: Operation,
    pub mode: AddressingMode,
    pub usage: AddressUse,
    pub untimed: Delegation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Known(Instruction),
    Missing(Missing),
}

/// The undocumented instructions that the crate lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Missing {
    Lxa,
    Sha,
    Shx,
    Shy,
    Tas,
}

/// What an instruction does at the address that it forms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AddressUse {
    Read,
    /// The undocumented `NOP`s read too, but not in the crate.
    Discard,
    Write,
    Modify,
}

/// Whether the crate can be left alone with an instruction, outside decimal mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delegation {
    Always,
    /// `JSR`, unless its pushes can overwrite its last byte.
    OutsideStackPage,
    /// `RTS`, which reads the byte before its destination.
    IfReturnIsUnwatched,
    Never,
}

impl Opcode {
    fn new(opcode: u8) -> Self {
        use AddressingMode::{AbsoluteX, AbsoluteY, Immediate, IndirectIndexedY};
        let Some((instruction, mode)) = Nmos6502::decode(opcode) else {
            let (missing, mode) = match opcode {
                0x93 => (Missing::Sha, IndirectIndexedY),
                0x9B => (Missing::Tas, AbsoluteY),
                0x9C => (Missing::Shy, AbsoluteX),
                0x9E => (Missing::Shx, AbsoluteY),
                0x9F => (Missing::Sha, AbsoluteY),
                _ => (Missing::Lxa, Immediate),
            };
            let operation = Operation::Missing(missing);
            return Self { operation, mode, usage: AddressUse::Write, untimed: Delegation::Never };
        };
        let usage = usage(instruction);
        let untimed = untimed(instruction, mode, usage);
        Self { operation: Operation::Known(instruction), mode, usage, untimed }
    }

    pub fn jams(self) -> bool {
        self.operation == Operation::Known(Instruction::JAM)
    }
}

fn usage(instruction: Instruction) -> AddressUse {
    use Instruction::{
        ASL, DCP, DEC, INC, ISC, LSR, NOPA, NOPAX, NOPZ, NOPZX, RLA, ROL, ROR, RRA, SAX, SLO, SRE,
        STA, STX, STY,
    };
    match instruction {
        ASL | LSR | ROL | ROR | INC | DEC | SLO | SRE | RLA | RRA | ISC | DCP => AddressUse::Modify,
        STA | STX | STY | SAX => AddressUse::Write,
        NOPA | NOPAX | NOPZ | NOPZX => AddressUse::Discard,
        _ => AddressUse::Read,
    }
}

fn untimed(instruction: Instruction, mode: AddressingMode, usage: AddressUse) -> Delegation {
    use AddressingMode::{AbsoluteX, AbsoluteY, IndirectIndexedY};
    use Instruction::{BRK, CLI, JAM, JSR, PLP, RTI, RTS, SED, XAA};
    match (instruction, mode) {
        (JSR, _) => Delegation::OutsideStackPage,
        (RTS, _) => Delegation::IfReturnIsUnwatched,
        (BRK | JAM | XAA, _) => Delegation::Never,
        // These can begin decimal mode, or let a request in.
        (CLI | PLP | RTI | SED, _) => Delegation::Never,
        // The crate charges these for crossing a page, which they pay for anyway.
        (_, AbsoluteX | AbsoluteY | IndirectIndexedY) if usage == AddressUse::Modify => {
            Delegation::Never
        }
        _ => Delegation::Always,
    }
}
