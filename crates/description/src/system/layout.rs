//! Where a system keeps what the operator and the debugger look at.

use ipsemu_board::Region;
use serde::Deserialize;

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The compiler's place, which the eight positions of `KETTE` follow.
    pub chain: u32,
    pub clock: u32,
    pub ready_flag: u32,
    pub load_flag: Option<u32>,
    pub read_pointer: u32,
    /// It means nothing in a system whose `$H` is an ordinary variable.
    #[serde(default)]
    pub here: u32,
    /// By default just below the top of RAM, wherever that is.
    pub stack_base: Option<u32>,
    /// How far below, if not the usual 32 bytes.
    pub stack_margin: Option<u32>,
    pub return_stack_base: u32,
    /// A native engine has none.
    pub interpreter: Option<InnerInterpreter>,
}

/// The conventions of an inner interpreter in machine code.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InnerInterpreter {
    /// The instruction that starts to fetch the next word, unless the processor has an opcode for it.
    #[serde(default)]
    pub fetch: u32,
    pub pseudo_pc: Holder,
    pub stack: Holder,
    pub return_stack: Holder,
    /// The order of a cell's bytes on the stacks.
    #[serde(default)]
    pub high_byte_first: bool,
}

/// Where an interpreter keeps a pointer.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub enum Holder {
    Register(String),
    /// The pointer lies this far above the register's value.
    Above(String, u32),
    Cell(u32),
    /// Two bytes with the high one first, as the 6800 keeps its pointers.
    SwappedCell(u32),
    /// The stack itself is in the processor, and this many of its cells are not the program's.
    OnChip(usize),
}

impl InnerInterpreter {
    /// For one whose `fetch` counts from the start of a ROM, and whose cells count from that ROM's
    /// scratch page.
    pub fn place_in(&mut self, rom: &Region) {
        self.fetch = self.fetch.wrapping_add(rom.start);
        for holder in [&mut self.pseudo_pc, &mut self.stack, &mut self.return_stack] {
            if let Holder::Cell(address) = holder {
                *address = address.wrapping_add(rom.last_page());
            }
        }
    }
}
