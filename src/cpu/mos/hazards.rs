//! Which instructions the crate cannot be left alone with, in one look-up.

use std::sync::LazyLock;

use mos6502::Variant;
use mos6502::instruction::{AddressingMode, Instruction, Nmos6502};

use super::STACK_PAGE;

const JSR_OPCODE: u8 = 0x20;

static BY_OPCODE: LazyLock<[bool; 256]> =
    LazyLock::new(|| std::array::from_fn(|opcode| can_be_hazard(opcode as u8)));

/// Outside decimal mode, that is. In it every instruction counts as one.
#[derive(Clone, Copy)]
pub(super) struct Hazards(&'static [bool; 256]);

impl Hazards {
    pub fn new() -> Self {
        Self(&BY_OPCODE)
    }

    #[inline(always)]
    pub fn apply(self, opcode: u8, address: u16) -> bool {
        if !self.0[usize::from(opcode)] {
            return false;
        }
        std::hint::cold_path();
        opcode != JSR_OPCODE || ends_in_stack_page(address)
    }
}

/// Whether the pushes of a `JSR` at `address` can overwrite its last byte.
pub(super) fn ends_in_stack_page(address: u16) -> bool {
    address.wrapping_add(2).to_be_bytes()[0] == STACK_PAGE
}

fn can_be_hazard(opcode: u8) -> bool {
    use AddressingMode::{AbsoluteX, AbsoluteY, IndirectIndexedY};
    use Instruction::{CLI, JAM, JSR, PLP, RTI, SED, SEI};
    match Nmos6502::decode(opcode) {
        None | Some((JAM | JSR, _)) => true,
        // These can begin decimal mode, or change when an interrupt is seen.
        Some((CLI | PLP | RTI | SED | SEI, _)) => true,
        Some((instruction, AbsoluteX | AbsoluteY | IndirectIndexedY)) => {
            reads_modifies_and_writes(instruction)
        }
        Some(_) => false,
    }
}

/// These always spend the cycle for crossing a page, and their base count includes it.
pub(super) fn reads_modifies_and_writes(instruction: Instruction) -> bool {
    use Instruction::{ASL, DCP, DEC, INC, ISC, LSR, RLA, ROL, ROR, RRA, SLO, SRE};
    matches!(instruction, ASL | LSR | ROL | ROR | INC | DEC | SLO | SRE | RLA | RRA | ISC | DCP)
}
