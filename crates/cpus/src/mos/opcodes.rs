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

/// Whether the crate can be left alone with an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delegation {
    Always,
    /// `JSR`, unless its pushes can overwrite its last byte.
    OutsideStackPage,
    /// `RTS`, which reads the byte before its destination.
    IfReturnIsUnwatched,
    /// `CLI` and `PLP`, which can let a request in.
    UnlessRequested,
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
        Self::known(instruction, mode)
    }

    pub const fn known(instruction: Instruction, mode: AddressingMode) -> Self {
        let (usage, untimed) = (usage(instruction), untimed(instruction));
        Self { operation: Operation::Known(instruction), mode, usage, untimed }
    }

    pub fn jams(self) -> bool {
        self.operation == Operation::Known(Instruction::JAM)
    }
}

const fn usage(instruction: Instruction) -> AddressUse {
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

const fn untimed(instruction: Instruction) -> Delegation {
    use Instruction::{BRK, CLI, JAM, JSR, PLP, RTI, RTS, XAA};
    match instruction {
        JSR => Delegation::OutsideStackPage,
        RTS => Delegation::IfReturnIsUnwatched,
        CLI | PLP => Delegation::UnlessRequested,
        BRK | JAM | RTI | XAA => Delegation::Never,
        _ => Delegation::Always,
    }
}
