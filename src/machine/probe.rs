//! Looking at a machine and the IPS in it, and stepping it by instructions and words.

use super::processor::Processor;
use super::wiring::Page;
use super::{Cycles, Machine};
use crate::cpu::Inspect;
use crate::description::{Contents, Pointer, Signal};
use crate::ips::{self, SCREEN_LEN};

/// The compiler, eight positions, a spare one, and the jump back.
const CHAIN_LEN: u16 = 24;
const LONGEST_LOOK_AHEAD: u64 = 100_000_000;

/// The registers of the IPS machine. They mean something only between two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pointers {
    pub pseudo_pc: u16,
    pub stack: u16,
    pub return_stack: u16,
}

impl Machine {
    /// The real processor; the native engine has none.
    pub fn core(&self) -> Option<&dyn Inspect> {
        self.state.processor.core()
    }

    fn follow(&self, pointer: &Pointer) -> u16 {
        let register = |name| self.core().and_then(|core| core.register(name)).unwrap_or(0);
        match pointer {
            Pointer::Register(name) => register(name),
            Pointer::Cell(address) => self.memory().cell(*address),
            Pointer::HardwareStack => 0x101 + register("S"),
        }
    }

    pub fn pointers(&self) -> Pointers {
        let [pseudo_pc, stack, return_stack] =
            match (&self.state.processor, &self.description.ips.interpreter) {
                (Processor::Native(engine), _) => {
                    [engine.pseudo_pc, engine.stack, engine.return_stack]
                }
                (_, Some(at)) => {
                    [&at.pseudo_pc, &at.stack, &at.return_stack].map(|pointer| self.follow(pointer))
                }
                (_, None) => [0; 3],
            };
        Pointers { pseudo_pc, stack, return_stack }
    }

    fn is_at_fetch(&self) -> bool {
        match (self.core(), &self.description.ips.interpreter) {
            (Some(core), Some(interpreter)) => {
                core.pc() == interpreter.fetch && self.state.processor.is_between_instructions()
            }
            _ => true,
        }
    }

    /// Threads inside the primitives' ROM are part of a primitive, and do not count.
    pub fn is_between_words(&self) -> bool {
        self.is_at_fetch() && self.state.board.page(self.pointers().pseudo_pc) != Page::Primitives
    }

    pub fn is_between_instructions(&self) -> bool {
        self.state.processor.is_between_instructions()
    }

    /// The smallest step that the processor can take.
    pub fn step(&mut self) {
        self.run_until(self.now().after(1));
    }

    /// Runs to the next place between two words. Returns false if `deadline` comes first.
    pub fn step_word(&mut self, deadline: Cycles) -> bool {
        let mut walk = WordWalk::from(self);
        while self.now() < deadline && self.state.fault.is_none() {
            self.step();
            if walk.has_arrived(self) {
                return true;
            }
        }
        false
    }

    /// A cell in the byte order of the stacks.
    pub fn stack_cell(&self, address: u16) -> u16 {
        let interpreter = self.description.ips.interpreter.as_ref();
        let cell = self.memory().cell(address);
        if interpreter.is_some_and(|at| at.high_byte_first) { cell.swap_bytes() } else { cell }
    }

    /// Cells from `base` down to `top`, bottom first; `None` if `top` lies above `base`.
    fn cells(&self, base: u16, top: u16) -> Option<Vec<u16>> {
        let depths = 1..=base.checked_sub(top)? / 2;
        Some(depths.map(|depth| self.stack_cell(base - 2 * depth)).collect())
    }

    pub fn stack(&self) -> Option<Vec<u16>> {
        self.cells(self.description.stack_base(), self.pointers().stack)
    }

    pub fn return_stack(&self) -> Option<Vec<u16>> {
        self.cells(self.description.ips.return_stack_base, self.pointers().return_stack)
    }

    pub fn is_in_chain(&self, address: u16) -> bool {
        address.wrapping_sub(self.description.ips.chain) < CHAIN_LEN
    }

    /// A copy that has run on to the first place between two words that is `wanted`.
    fn look_ahead(&self, seconds: u64, wanted: impl Fn(&Self) -> bool) -> Option<Self> {
        let mut copy = self.clone();
        copy.devices_mut().files.folder.rehearsal = true;
        let deadline = copy.now().after((seconds * copy.hertz()).min(LONGEST_LOOK_AHEAD));
        while !(copy.is_between_words() && wanted(&copy)) {
            copy.step_word(deadline).then_some(())?;
        }
        Some(copy)
    }

    /// A copy at the top of the chain, where every program has finished drawing and the stack
    /// holds only results. `None` if it does not get there in `seconds`.
    pub fn at_top_of_chain(&self, seconds: u64) -> Option<Self> {
        self.look_ahead(seconds, |copy| copy.pointers().pseudo_pc == copy.description.ips.chain)
    }

    /// A copy that has finished the word that it is in.
    pub fn after_this_word(&self) -> Option<Self> {
        self.look_ahead(1, |_| true)
    }

    pub fn screen(&self) -> Option<Vec<u8>> {
        Some(self.memory().load(self.description.screen()?, SCREEN_LEN))
    }

    /// Where the input area starts.
    pub fn input_area(&self) -> u16 {
        self.description.screen().map_or(0, |screen| screen + ips::INPUT_OFFSET)
    }

    /// The address that the compiler reads next.
    pub fn read_pointer(&self) -> u16 {
        self.memory().cell(self.description.ips.read_pointer)
    }

    /// `UHR`: hundredths, seconds, minutes, hours and the day's two bytes.
    pub fn clock(&self) -> [u8; 6] {
        self.memory().array(self.description.ips.clock)
    }

    pub fn here(&self) -> u16 {
        self.memory().cell(self.description.ips.here)
    }

    pub fn is_compiling_input(&self) -> bool {
        self.memory().byte(self.description.ips.ready_flag) & 1 == 1
    }

    pub fn is_loading(&self) -> bool {
        self.description.ips.load_flag.is_some_and(|flag| self.memory().byte(flag) & 1 == 1)
    }

    /// Why the machine can make no progress, if that is certain.
    pub fn fault(&self) -> Option<String> {
        let board = &self.state.board;
        let has_nmi = matches!(board.wiring.timer, Some((_, Signal::Nmi)));
        let grown = || {
            let rom = self.description.rom(&Contents::Primitives)?;
            let at = board
                .rom_write
                .or(Some(self.here()).filter(|&here| usize::from(here) > rom.start))?;
            let (first, last) = (rom.start, rom.end - 1);
            Some(format!(
                "the program has reached #{at:04X}, but the primitives' ROM takes #{first:04X}-#{last:04X}"
            ))
        };
        let refused = board.devices.file_port.refused;
        (self.state.fault.clone())
            .or_else(grown)
            .or_else(|| {
                refused.map(|index| {
                    format!("a word was executed whose index #{index:04X} is no primitive")
                })
            })
            .or_else(|| self.core()?.stuck().filter(|_| !has_nmi))
    }

    /// Whether the processor is executing memory in which no code can be.
    pub fn is_astray(&self) -> bool {
        let in_rom = |pc: u16| {
            self.description
                .memory
                .iter()
                .any(|region| region.is_rom() && region.range().contains(&pc.into()))
        };
        let reach = self.here().max(self.description.ips.return_stack_base);
        self.core().is_some_and(|core| core.pc() > reach && !in_rom(core.pc()))
    }
}

/// Tells when a machine that is being stepped has finished a word.
pub struct WordWalk {
    /// An interrupt can return to the very place it left, so the pseudo-PC must move first.
    unmoved: Option<u16>,
}

impl WordWalk {
    pub fn from(machine: &Machine) -> Self {
        let waits = machine.core().is_some() && machine.is_between_words();
        Self { unmoved: waits.then(|| machine.pointers().pseudo_pc) }
    }

    pub fn has_arrived(&mut self, machine: &Machine) -> bool {
        self.unmoved.take_if(|start| *start != machine.pointers().pseudo_pc);
        self.unmoved.is_none() && machine.is_between_words()
    }
}
