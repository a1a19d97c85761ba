//! What a processor is to the machine. The choice is made once a time slice, never once an
//! instruction.

use crate::fault::Fault;
use crate::idle::Skipper;
use crate::peripherals::Peripherals;
use crate::{Board, Datasheet, MemoryMap, ThreadSafe};
use dyn_clone::DynClone;
use ipsemu_base::check::CheckResult;
use ipsemu_base::ips::Pointers;
use serde_json::Value;

/// A processor's fields in a machine file. They are a stored form, and may only be added to.
pub trait CpuSpec: ThreadSafe {
    fn datasheet(&self) -> Datasheet;

    fn check(&self, _: &MemoryMap) -> CheckResult {
        Ok(())
    }

    /// What the firmware needs to know of how it is wired.
    fn constants(&self) -> Vec<(&'static str, u32)> {
        Vec::new()
    }

    /// Whether the firmware for a ground station can take its interrupts.
    fn suits_ground_firmware(&self) -> bool {
        true
    }

    /// Adds the peripherals that it works by itself, with no device.
    fn plug_in(&self, _: &mut Peripherals) {}

    /// The processor fresh from reset. The board's clock moves on by the time that this takes.
    fn power_on(&self, board: &mut Board) -> Box<dyn Processor>;
}

pub trait Processor: DynClone + ThreadSafe {
    /// Moves the board's clock on by at least `cycles`, unless a fault ends the run.
    fn run(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault>;

    /// The same, for a processor that is `Repeating` and so can hand itself to the skipper.
    fn run_skipping(
        &mut self,
        board: &mut Board,
        cycles: u64,
        _: &mut Skipper,
    ) -> Result<(), Fault> {
        self.run(board, cycles)
    }

    /// Takes one step at least, and stops where it is about to fetch an IPS word: at `fetch`, unless
    /// it has an opcode for that. It may stop sooner, and does after `cycles` or at the board's event.
    fn run_to_fetch(&mut self, board: &mut Board, _fetch: u32, _cycles: u64) -> Result<(), Fault> {
        self.run(board, 1)
    }

    fn reset(&mut self, board: &mut Board);

    /// Stops it until the next reset, while the board loads its first block. Returns whether the
    /// processor can be held so.
    fn hold_for_load(&mut self) -> bool {
        false
    }

    fn view(&self) -> ProcessorView<'_>;

    /// For the debugger. `name` is one that its view shows, and `value` fits.
    fn set_register(&mut self, name: &str, value: u32);

    /// Goes on at `address`, as if a monitor had started a program there.
    fn jump(&mut self, _: &mut Board, address: u32) {
        self.set_register("PC", address);
    }

    /// Forgets whatever it has made of the code in memory, which is about to be written to.
    fn drop_caches(&mut self) {}

    /// Its state in a snapshot. This is a stored form, and may only be added to.
    fn save(&self) -> Value;

    fn restore(&mut self, state: Value) -> serde_json::Result<()>;
}

dyn_clone::clone_trait_object!(Processor);

pub enum ProcessorView<'a> {
    Core(&'a dyn Inspect<u32>),
    /// A native engine has no registers but IPS's own.
    Engine(Pointers),
}

/// A register as the debugger shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Register {
    pub name: &'static str,
    pub value: u32,
    pub bits: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stack {
    Parameter,
    Return,
}

/// What an instruction means for the calls that are under way, if its condition holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Onward,
    Call,
    Return,
    /// Another register becomes the program counter, which is how an 1802 both calls and returns.
    Switch,
}

/// What a call changes and its return restores.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CallLevel {
    /// It falls as calls nest, and wraps. `None` if a call leaves its return address in a register.
    pub stack: Option<u16>,
    /// The number of the register that is the program counter, where there is a choice.
    pub counter: u8,
}

impl CallLevel {
    pub fn of_stack(pointer: u16) -> Self {
        Self { stack: Some(pointer), counter: 0 }
    }
}

/// Looking at a processor, which changes nothing. `Word` holds one of its addresses.
pub trait Inspect<Word = u16> {
    fn pc(&self) -> Word;
    /// The register or register pair of this upper-case name. It is cheap: the debugger and
    /// lockstep call it after every IPS word.
    fn register(&self, name: &str) -> Option<Word>;
    fn registers(&self) -> Vec<Register>;
    /// Why no maskable interrupt can ever move the processor again, if that is so.
    fn stuck(&self) -> Option<Fault>;
    /// The instruction at `address`, and its length.
    fn disassemble(&self, peek: &dyn Fn(Word) -> u8, address: Word) -> (String, Word);
    /// Of the instruction at `pc`.
    fn flow(&self, peek: &dyn Fn(Word) -> u8) -> Flow;
    fn call_level(&self, peek: &dyn Fn(Word) -> u8) -> CallLevel;

    /// The abort or undefined instruction whose handler it is in.
    fn exception(&self) -> Option<Fault> {
        None
    }

    /// Some processors can stop between their machine cycles.
    fn is_between_instructions(&self) -> bool {
        true
    }

    /// What the next step does, if it does not run the instruction at `pc`.
    fn diversion(&self) -> Option<&'static str> {
        None
    }

    /// Whether the next instruction fetches an IPS word, for a processor that has one for it.
    fn is_at_word_fetch(&self, _peek: &dyn Fn(Word) -> u8) -> Option<bool> {
        None
    }

    /// The cells of a stack that the processor keeps itself, bottom first.
    fn stack_on_chip(&self, _: Stack, _peek: &dyn Fn(Word) -> u8) -> Vec<Word> {
        Vec::new()
    }
}
