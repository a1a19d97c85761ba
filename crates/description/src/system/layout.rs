//! Where a system keeps what the operator and the debugger look at.

use ipsemu_board::Region;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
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
    /// A byte that is 1 while the system has looked for a key and found none. Its drivers poll for
    /// other reasons too, so the keyboard cannot tell.
    pub keyless: Option<u32>,
    /// A byte that is 1 while its drivers run between two words of the program.
    pub in_service: Option<u32>,
    /// A native engine has none.
    pub interpreter: Option<InnerInterpreter>,
}

/// The conventions of an inner interpreter in machine code.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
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

impl Layout {
    /// For one whose addresses count from its image's start.
    pub(super) fn move_to(&mut self, origin: u32) {
        let Self { chain, clock, ready_flag, read_pointer, here, return_stack_base, .. } = self;
        let optional =
            [&mut self.load_flag, &mut self.keyless, &mut self.in_service].into_iter().flatten();
        for address in [chain, clock, ready_flag, read_pointer, here, return_stack_base]
            .into_iter()
            .chain(optional)
        {
            *address = address.wrapping_add(origin);
        }
        self.interpreter.iter_mut().for_each(|interpreter| interpreter.place(origin, origin));
    }

    /// For one whose `fetch` counts from the start of the primitives, and whose flags and pointers
    /// count from their scratch page.
    pub(super) fn place_in(&mut self, primitives: &Region) {
        let scratch = primitives.last_page();
        for flag in [&mut self.keyless, &mut self.in_service].into_iter().flatten() {
            *flag = flag.wrapping_add(scratch);
        }
        self.interpreter
            .iter_mut()
            .for_each(|interpreter| interpreter.place(primitives.start, scratch));
    }
}

impl InnerInterpreter {
    pub(super) fn holders(&mut self) -> [&mut Holder; 3] {
        [&mut self.pseudo_pc, &mut self.stack, &mut self.return_stack]
    }

    fn place(&mut self, code: u32, cells: u32) {
        self.fetch = self.fetch.wrapping_add(code);
        for holder in self.holders() {
            if let Holder::Cell(address) = holder {
                *address = address.wrapping_add(cells);
            }
        }
    }
}
