//! A native engine as a machine's processor, with the timer, the keyboard and the host's files.

use super::cells::Cells;
use super::engine::{Engine, VirtualComputer};
use super::field_words::Typing;
use super::stop::{Overrun, Stop};
use super::wide::WideContents;
use super::{clock, editor};
use ipsemu_base::check::CheckResult;
use ipsemu_base::ips::Pointers;
use ipsemu_base::ips::memory::{self, Contents};
use ipsemu_base::ips::primitives::host_arguments;
use ipsemu_base::require;
use ipsemu_board::fault::Fault;
use ipsemu_board::idle::{Repeating, Skipper};
use ipsemu_board::peripherals::{GuestFiles, KeyQueue, Peripherals};
use ipsemu_board::processor::{CpuSpec, Processor, ProcessorView};
use ipsemu_board::{AddressSpace, Backplane, Board, Datasheet, MemoryMap, Pin, ThreadSafe};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// A file word takes as long as this many words, so that a guest cannot stall the host with them.
const HOST_CALL_WORDS: u64 = 100;
/// The board keeps this much in one piece.
const MOST_WIDE_RAM: usize = 0x10_0000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct M9097Spec {
    words_per_second: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct M3205Spec {
    words_per_second: u32,
}

fn datasheet(family: &'static str, address_bits: u8, words_per_second: u32) -> Datasheet {
    let basic = Datasheet::basic("native engine", words_per_second);
    Datasheet { family, address_bits, is_native: true, ..basic }
}

fn check_ram(map: &MemoryMap, most: usize, in_words: &str) -> CheckResult {
    require!(
        (memory::SIZE..=most).contains(&map.ram_top()) && map.plain_screen() == Some(0),
        "the native engine needs Video at 0 and RAM in the rest of {in_words}"
    );
    require!(
        map.regions.iter().all(|region| region.end() <= map.ram_top() as u64),
        "the native engine has no memory but the RAM that starts at 0"
    );
    Ok(())
}

fn plug_in(peripherals: &mut Peripherals) {
    peripherals.plug_in(KeyQueue::default());
    peripherals.plug_in_host();
}

impl CpuSpec for M9097Spec {
    fn datasheet(&self) -> Datasheet {
        datasheet("M-9097", 16, self.words_per_second)
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        check_ram(map, memory::SIZE, "the 64 KiB")
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        plug_in(peripherals);
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        Box::new(Native::power_on((), board))
    }
}

impl CpuSpec for M3205Spec {
    fn datasheet(&self) -> Datasheet {
        datasheet("M-3205", 32, self.words_per_second)
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        check_ram(map, MOST_WIDE_RAM, "64 KiB to 1 MiB")
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        plug_in(peripherals);
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        Box::new(Native::power_on(WideContents::holding(Vec::new()), board))
    }
}

/// How an engine gets at the board's memory.
trait MemoryReach: Clone + ThreadSafe {
    type Memory: VirtualComputer;
    fn with<T>(&mut self, space: &mut AddressSpace, work: impl FnOnce(&mut Self::Memory) -> T)
    -> T;
}

/// A 16-bit memory already has the form that the engine needs, so there is nothing to keep.
impl MemoryReach for () {
    type Memory = Contents;

    fn with<T>(&mut self, space: &mut AddressSpace, work: impl FnOnce(&mut Contents) -> T) -> T {
        work(space.narrow.contents_mut())
    }
}

/// The engine wants the RAM in one struct with the `Watch` that notices writes to translated code.
/// The watch stays here, and the board's RAM is moved in beside it while the engine works.
impl MemoryReach for WideContents {
    type Memory = Self;

    fn with<T>(&mut self, space: &mut AddressSpace, work: impl FnOnce(&mut Self) -> T) -> T {
        if !space.take_written_words().is_empty() {
            self.watch.trip();
        }
        std::mem::swap(&mut self.bytes, &mut space.low_ram);
        let result = work(self);
        std::mem::swap(&mut self.bytes, &mut space.low_ram);
        result
    }
}

struct Native<A: MemoryReach> {
    engine: Engine<A::Memory>,
    access: A,
}

impl<A: MemoryReach> Clone for Native<A> {
    fn clone(&self) -> Self {
        Self { engine: self.engine.clone(), access: self.access.clone() }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredEngine {
    pseudo_pc: u32,
    stack: u32,
    return_stack: u32,
    cursor: u16,
    in_comment: bool,
}

impl<A: MemoryReach> Processor for Native<A> {
    fn run(&mut self, board: &mut Board, words: u64) -> Result<(), Fault> {
        let end = board.backplane.now.after(words);
        while board.backplane.now < end {
            // As on a real processor, the word that a tick finds running ends first.
            let tick_due = board.backplane.pins.is_asserted(Pin::Interrupt);
            board.acknowledge_interrupt();
            let lines = &mut board.backplane;
            let allowed = if tick_due { 1 } else { lines.now.until(end) };
            let (count, stop) =
                self.access.with(&mut lines.space, |memory| self.engine.run(memory, allowed));
            lines.now = lines.now.after(count);
            self.serve(stop, lines)?;
            if tick_due {
                self.pseudo_interrupt(lines);
            }
        }
        Ok(())
    }

    fn run_skipping(
        &mut self,
        board: &mut Board,
        words: u64,
        skipper: &mut Skipper,
    ) -> Result<(), Fault> {
        skipper.run(self, board, words)
    }

    fn reset(&mut self, board: &mut Board) {
        *self = Self::power_on(self.access.clone(), board);
    }

    fn view(&self) -> ProcessorView<'_> {
        ProcessorView::Engine(self.engine.pointers)
    }

    fn set_register(&mut self, name: &str, value: u32) {
        let mut pointers = self.engine.pointers;
        *match name {
            "PPC" => &mut pointers.pseudo_pc,
            "PS" => &mut pointers.stack,
            _ => &mut pointers.return_stack,
        } = value;
        self.engine = Engine::resume(pointers, self.engine.typing);
    }

    fn drop_caches(&mut self) {
        self.engine = Engine::resume(self.engine.pointers, self.engine.typing);
    }

    fn save(&self) -> Value {
        let Pointers { pseudo_pc, stack, return_stack } = self.engine.pointers;
        let Typing { cursor, in_comment } = self.engine.typing;
        json!(StoredEngine { pseudo_pc, stack, return_stack, cursor, in_comment })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredEngine { pseudo_pc, stack, return_stack, cursor, in_comment } =
            serde_json::from_value(state)?;
        let [pseudo_pc, stack, return_stack] = [pseudo_pc, stack, return_stack].map(A::Memory::cut);
        let pointers = Pointers { pseudo_pc, stack, return_stack };
        self.engine = Engine::resume(pointers, Typing { cursor, in_comment });
        Ok(())
    }
}

impl<A: MemoryReach> Repeating for Native<A> {
    type State = (Pointers, u16, bool);

    const COMPARED_RAM: usize = MOST_WIDE_RAM;

    fn state(&self) -> Self::State {
        let Typing { cursor, in_comment } = self.engine.typing;
        (self.engine.pointers, cursor, in_comment)
    }

    fn run_every_pass(&mut self, board: &mut Board, words: u64) -> Result<(), Fault> {
        self.run(board, words)
    }
}

impl<A: MemoryReach> Native<A> {
    fn power_on(mut access: A, board: &mut Board) -> Self {
        let engine = access.with(&mut board.backplane.space, |memory| {
            let engine = Engine::power_on(memory);
            editor::show_cursor(memory.bytes_mut(), engine.typing.cursor);
            engine
        });
        Self { engine, access }
    }

    fn serve(&mut self, stop: Stop, lines: &mut Backplane) -> Result<(), Fault> {
        match stop {
            Stop::OutOfWords => Ok(()),
            Stop::Endless(cause) => Err(Fault::Endless(cause)),
            Stop::Overrun(Overrun::Memory(at)) => Err(Fault::NoMemory { at }),
            Stop::Overrun(Overrun::ReturnStack) => Err(Fault::ReturnStackFull),
            Stop::Foreign { index, code_field } => {
                let unknown = Fault::NoPrimitive { code_field, index: index.into() };
                let outcome = self.call_host(lines, index, host_arguments(index).ok_or(unknown)?);
                outcome.or_else(|overrun| self.serve(overrun.into(), lines))
            }
        }
    }

    fn call_host(
        &mut self,
        lines: &mut Backplane,
        index: u16,
        count: usize,
    ) -> Result<(), <A::Memory as Cells>::Error> {
        lines.disturb();
        let (Self { engine, access }, space) = (self, &mut lines.space);
        let mut arguments: Vec<_> = access.with(space, |memory| {
            (0..count).map(|_| engine.pop(memory)).collect::<Result<_, _>>()
        })?;
        arguments.reverse();
        let results = lines.peripherals.call_host(index, &arguments, space);
        lines.now = lines.now.after(HOST_CALL_WORDS);
        access.with(space, |memory| results.into_iter().try_for_each(|it| engine.push(memory, it)))
    }

    fn pseudo_interrupt(&mut self, lines: &mut Backplane) {
        let (page, peripherals) = (&A::Memory::PAGE, &mut lines.peripherals);
        let is_reading_a_file = peripherals.get::<GuestFiles>().is_some_and(|files| files.reading);
        let (cursor, mut keys) =
            (&mut self.engine.typing.cursor, peripherals.get_mut::<KeyQueue>());
        self.access.with(&mut lines.space, |memory| {
            // No trace is made from the screen or the system page, so the watch need not know.
            let memory = memory.bytes_mut();
            clock::tick(memory, page);
            if !is_reading_a_file {
                memory[usize::from(page.load_flag)] = 0;
            }
            while let Some(keys) = &mut keys
                && !editor::is_busy(memory, page)
                && keys.poll()
            {
                *cursor = editor::press(memory, page, *cursor, keys.take());
            }
        });
    }
}
