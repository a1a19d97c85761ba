//! Which opcodes the crate cannot be left alone with, in one look-up.

use std::sync::LazyLock;

use mos6502::Variant;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502};
use mos6502::registers::Status;

const ALWAYS: u8 = 1;
const UNDER_REQUEST: u8 = 2;
/// The same bit as in P, so that P itself can select it.
const IN_DECIMAL_MODE: u8 = Status::PS_DECIMAL_MODE.bits();

static BY_OPCODE: LazyLock<[u8; 256]> =
    LazyLock::new(|| std::array::from_fn(|opcode| conditions(opcode as u8)));

#[derive(Clone, Copy)]
pub(super) struct Hazards {
    by_opcode: &'static [u8; 256],
    holding: u8,
}

impl Hazards {
    pub fn new(interrupt_requested: bool) -> Self {
        Self {
            by_opcode: &BY_OPCODE,
            holding: ALWAYS | (UNDER_REQUEST * u8::from(interrupt_requested)),
        }
    }

    #[inline]
    pub fn apply(self, opcode: u8, status: Status) -> bool {
        let holding = self.holding | (status.bits() & IN_DECIMAL_MODE);
        self.by_opcode[usize::from(opcode)] & holding != 0
    }
}

/// When `opcode` is a hazard.
fn conditions(opcode: u8) -> u8 {
    use AddressingMode::{AbsoluteX, AbsoluteY, IndirectIndexedY};
    use Instruction::{ADC, CLI, ISC, JAM, JSR, PLP, RRA, RTI, SBC, USBC};
    match Nmos6502::decode(opcode) {
        None | Some((JAM | JSR, _)) => ALWAYS,
        Some((instruction, AbsoluteX | AbsoluteY | IndirectIndexedY))
            if reads_modifies_and_writes(instruction) =>
        {
            ALWAYS
        }
        Some((ADC | SBC | USBC | RRA | ISC, _)) => IN_DECIMAL_MODE,
        Some((CLI | PLP | RTI, _)) => UNDER_REQUEST,
        Some(_) => 0,
    }
}

/// These always spend the cycle for crossing a page, and their base count includes it.
pub(super) fn reads_modifies_and_writes(instruction: Instruction) -> bool {
    use Instruction::{ASL, DCP, DEC, INC, ISC, LSR, RLA, ROL, ROR, RRA, SLO, SRE};
    matches!(
        instruction,
        ASL | LSR | ROL | ROR | INC | DEC | SLO | SRE | RLA | RRA | ISC | DCP
    )
}
