//! The assembled machine: a processor on a board, in emulated time. It knows nothing of IPS.

use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::display::Display;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::ips::Pointers;
use ipsemu_base::time::Cycles;
use ipsemu_board::fault::Fault;
use ipsemu_board::idle::Skipper;
use ipsemu_board::peripherals::files::Files;
use ipsemu_board::peripherals::{Deck, GuestFiles, KeyQueue, PLAY_MOTOR, Peripheral, Uplink};
use ipsemu_board::processor::{Inspect, Processor, ProcessorView, Register};
use ipsemu_board::stored::StoredBoard;
use ipsemu_board::{
    Access, AddressSpace, Board, CACHED_CODE_LEN, DeviceSpec, NamedInputs, NamedOutputs,
    OutputChange, Pin,
};
use ipsemu_description::machine_file::{Description, Rom};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Time for the last DMA cycle of a load to finish before the board resets the processor.
const CYCLES_BEFORE_RESET: u64 = 32;
/// After so many cycles of stepping, the caller gets to see whether the processor is stuck.
const LONGEST_STRIDE: u64 = 2000;
/// Over five centuries at 1 GHz, and far enough from the end of a `u64` for sums to be safe.
const LONGEST_RUN: u64 = u64::MAX / 4;

#[derive(Clone)]
pub struct Machine {
    description: Arc<Description>,
    processor: Box<dyn Processor>,
    board: Board,
    /// What has stopped the processor for good.
    stopped_by: Option<Fault>,
    /// With the timer on the NMI, a halted processor is not stuck.
    has_nmi_source: bool,
    /// `None` if every cycle is to be run.
    skipper: Option<Skipper>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredMachine {
    pub processor: Value,
    pub board: StoredBoard,
    pub stopped_by: Option<String>,
}

/// Two of these are equal if the machine has come back to where it was, with nothing else changed.
#[derive(PartialEq)]
pub struct Standstill {
    disturbances: u64,
    processor: Value,
    ram: Vec<u8>,
}

impl Machine {
    /// Switches on a machine whose RAM holds `contents`, given as address and bytes.
    pub fn new(description: Arc<Description>, roms: &[Rom], contents: &[(u32, &[u8])]) -> Self {
        let specs: Vec<&dyn DeviceSpec> = description.devices.iter().map(|spec| &**spec).collect();
        let mut board = Board::new(
            &description.datasheet,
            &description.memory,
            &specs,
            &description.wait_states,
            description.peripherals.clone(),
        );
        for Rom { region, at, bytes } in roms {
            board.backplane.space.fill_region(*region, *at, bytes);
        }
        for &(address, bytes) in contents {
            board.backplane.space.store(address, bytes);
        }
        let has_nmi_source = specs.iter().any(|spec| spec.pulls(Pin::NonMaskable));
        let processor = description.cpu.power_on(&mut board);
        let skipper = Some(Skipper::default());
        Self { description, processor, board, stopped_by: None, has_nmi_source, skipper }
    }

    pub fn save(&self) -> StoredMachine {
        let stopped_by = self.stopped_by.as_ref().map(Fault::to_string);
        StoredMachine { processor: self.processor.save(), board: self.board.save(), stopped_by }
    }

    pub fn resume(description: Arc<Description>, stored: StoredMachine) -> Result<Self> {
        let mut machine = Self::new(description, &[], &[]);
        machine
            .processor
            .restore(stored.processor)
            .map_err(|cause| ErrorKind::Malformed.because(cause))?;
        machine.board.restore(stored.board)?;
        machine.stopped_by = stored.stopped_by.map(Fault::Recorded);
        let overdue = machine.board.next_event().until(machine.now());
        if overdue >= machine.hertz().max(1 << 20) || machine.now().0 > LONGEST_RUN {
            return Err(ErrorKind::Malformed
                .because("the state does not belong to the machine that it describes"));
        }
        Ok(machine)
    }

    /// Holds the processor until a block has come in. One that cannot be held loads by its ROM.
    pub fn enter_load_mode(&mut self) {
        if self.processor.hold_for_load() {
            self.board.backplane.load.bytes_to_come = BLOCK_LEN as u16;
            if let Some(deck) = self.peripheral_mut::<Deck>() {
                deck.set_motors(PLAY_MOTOR);
            }
        }
    }

    /// Runs until `end`, or the first moment after it at which the processor can stop.
    /// What is due from that moment on is left to the next call.
    pub fn run_until(&mut self, end: Cycles) {
        while self.now() < end && self.stopped_by.is_none() {
            if self.board.next_event() <= self.now() {
                self.board.catch_up();
            } else {
                let cycles = self.now().until(end.min(self.board.horizon()));
                let outcome = match &mut self.skipper {
                    Some(skipper) => self.processor.run_skipping(&mut self.board, cycles, skipper),
                    None => self.processor.run(&mut self.board, cycles),
                };
                self.stopped_by = outcome.err();
            }
            self.finish_load();
        }
    }

    /// It is on from the start, and changes nothing but the speed.
    pub fn set_idle_skipping(&mut self, is_on: bool) {
        self.skipper = is_on.then(Skipper::default);
    }

    pub fn cycles_skipped(&self) -> u64 {
        self.skipper.as_ref().map_or(0, |skipper| skipper.skipped)
    }

    fn finish_load(&mut self) {
        if self.peripheral_mut().is_some_and(Uplink::take_reset) {
            self.board.reset_devices();
            self.enter_load_mode();
        }
        if std::mem::take(&mut self.board.backplane.load.is_complete) {
            self.stopped_by = self.processor.run(&mut self.board, CYCLES_BEFORE_RESET).err();
            self.processor.reset(&mut self.board);
        }
    }

    pub fn next_event(&self) -> Cycles {
        self.board.next_event()
    }

    pub fn standstill(&self) -> Standstill {
        let (lines, bottom) = (&self.board.backplane, self.memory().bottom());
        // A write further up counts as a disturbance.
        let compared = if self.core().is_some() { CACHED_CODE_LEN } else { usize::MAX };
        let ram = bottom[..bottom.len().min(compared)].to_vec();
        Standstill { disturbances: lines.disturbances, processor: self.processor.save(), ram }
    }

    /// The smallest step that the processor can take.
    pub fn step(&mut self) {
        self.run_until(self.now().after(1));
    }

    /// Steps on, but not past the next fetch of an IPS word, nor past `end`. See
    /// [`Processor::run_to_fetch`].
    pub fn step_towards(&mut self, fetch: u32, end: Cycles) {
        if self.board.next_event() <= self.now() || self.stopped_by.is_some() {
            return self.step();
        }
        let cycles = self.now().until(end).min(LONGEST_STRIDE);
        self.stopped_by = self.processor.run_to_fetch(&mut self.board, fetch, cycles).err();
        self.finish_load();
    }

    /// Records every access from now on. A copy of the machine does not.
    pub fn start_trace(&mut self) {
        self.board.watchers.start_trace();
    }

    pub fn end_trace(&mut self) -> Vec<Access> {
        self.board.watchers.end_trace()
    }

    /// Stops the devices' own clocks, so that lockstep can drive them with [`Self::pulse`].
    pub fn hold_clocks(&mut self) {
        self.board.hold_clocks();
    }

    /// One tick and one byte time, now.
    pub fn pulse(&mut self) {
        self.board.pulse();
        self.finish_load();
    }

    /// Gives the guest its folder, if it has a use for one. A copy of the machine has none until then.
    pub fn connect_folder(&mut self, files: Option<Arc<dyn Files>>) {
        if let Some(own) = self.peripheral_mut::<GuestFiles>() {
            own.folder.connect(files);
        }
    }

    pub fn folder(&self) -> Option<Arc<dyn Files>> {
        self.peripheral::<GuestFiles>()?.folder.files()
    }

    /// The warnings about the guest's files that have not been shown yet.
    pub fn take_warnings(&mut self) -> Vec<Error> {
        self.peripheral_mut::<GuestFiles>()
            .map(|files| std::mem::take(&mut files.notices))
            .unwrap_or_default()
    }

    /// Writes the files that the guest has left open. Returns the names of all whose last changes are
    /// lost.
    pub fn close_files(&mut self) -> BTreeSet<String> {
        let close = |files: &mut GuestFiles| {
            files.flush_all();
            std::mem::take(&mut files.unwritten)
        };
        self.peripheral_mut().map(close).unwrap_or_default()
    }

    /// Whether the processor will never finish another word.
    pub fn has_stopped(&self) -> bool {
        self.stopped_by.is_some() || self.stuck().is_some()
    }

    fn stuck(&self) -> Option<Fault> {
        self.core()?.stuck().filter(|_| !self.has_nmi_source)
    }

    /// Why the hardware can make no progress, if that is certain.
    pub fn fault(&self) -> Option<Fault> {
        let recorded = self.stopped_by.as_ref().or(self.board.backplane.fault.as_ref());
        recorded.cloned().or_else(|| self.stuck())
    }

    pub fn processor(&self) -> ProcessorView<'_> {
        self.processor.view()
    }

    /// The real processor; a native engine has none.
    pub fn core(&self) -> Option<&dyn Inspect<u32>> {
        match self.processor() {
            ProcessorView::Core(core) => Some(core),
            ProcessorView::Engine(_) => None,
        }
    }

    pub fn registers(&self) -> Vec<Register> {
        match self.processor() {
            ProcessorView::Core(core) => core.registers(),
            ProcessorView::Engine(Pointers { pseudo_pc, stack, return_stack }) => {
                let bits = self.description.datasheet.address_bits;
                let all = [("PPC", pseudo_pc), ("PS", stack), ("RS", return_stack)];
                all.map(|(name, value)| Register { name, value, bits }).into()
            }
        }
    }

    /// Letter case does not count.
    pub fn set_register(&mut self, name: &str, value: u32) -> Result<()> {
        let registers = self.registers();
        let Some(register) = registers.iter().find(|known| known.name.eq_ignore_ascii_case(name))
        else {
            let names: Vec<_> = registers.iter().map(|known| known.name).collect();
            return Err(Error::not_found(
                name,
                format!("no such register; there are {}", names.join(" ")),
            ));
        };
        let most = u32::MAX >> (32 - register.bits);
        if value > most {
            return Err(Error::usage(value, format!("{} goes up to {most}", register.name)));
        }
        self.processor.set_register(register.name, value);
        Ok(())
    }

    /// Goes on at `address`, as if a monitor had started a program there.
    pub fn jump(&mut self, address: u32) {
        self.processor.jump(&mut self.board, address);
    }

    pub fn is_between_instructions(&self) -> bool {
        self.core().is_none_or(|core| core.is_between_instructions())
    }

    pub fn description(&self) -> &Arc<Description> {
        &self.description
    }

    pub fn now(&self) -> Cycles {
        self.board.backplane.now
    }

    pub fn hertz(&self) -> u64 {
        self.description.datasheet.hertz
    }

    pub fn time_after(&self, seconds: f64) -> Cycles {
        self.now().after((seconds * self.hertz() as f64) as u64)
    }

    pub fn seconds(&self) -> f64 {
        self.now().0 as f64 / self.hertz() as f64
    }

    pub fn memory(&self) -> &AddressSpace {
        &self.board.backplane.space
    }

    pub fn check_memory(&self, start: u32, length: usize) -> Result<()> {
        let memory = self.memory();
        let mut addresses =
            (0..length as u32).map(|offset| memory.wrap(start.wrapping_add(offset)));
        match addresses.find(|&at| !memory.map().has_memory_at(at)) {
            Some(at) => {
                Err(ErrorKind::Usage.because(format!("this machine has no memory at #{at:04X}")))
            }
            None => Ok(()),
        }
    }

    /// What its video chip, its screen or its terminal shows.
    pub fn display(&self) -> Option<Display> {
        self.board.display()
    }

    /// Writes to RAM or ROM, at the user's wish or in a copy that looks ahead. A run never patches its guest.
    pub fn patch(&mut self, start: u32, bytes: &[u8]) -> Result<()> {
        self.check_memory(start, bytes.len())?;
        self.processor.drop_caches();
        self.board.backplane.space.store(start, bytes);
        Ok(())
    }

    pub fn inputs(&self) -> &NamedInputs {
        &self.board.named_inputs
    }

    pub fn set_input(&mut self, name: &str, value: f32) {
        self.board.set_input(name, value);
    }

    pub fn input(&self, name: &str) -> Option<f32> {
        self.board.input(name)
    }

    pub fn outputs(&self) -> &NamedOutputs {
        &self.board.backplane.outputs
    }

    pub fn take_output_changes(&mut self) -> Vec<OutputChange> {
        std::mem::take(&mut self.board.backplane.outputs.changes)
    }

    /// The keyboard, the tape deck, the serial line or the like, if this machine has one.
    #[inline]
    pub fn peripheral<P: Peripheral>(&self) -> Option<&P> {
        self.board.backplane.peripherals.get()
    }

    #[inline]
    pub fn peripheral_mut<P: Peripheral>(&mut self) -> Option<&mut P> {
        self.board.backplane.peripherals.get_mut()
    }

    /// Nothing happens on a machine that has no keyboard.
    pub fn press(&mut self, keys: &[u8]) {
        if let Some(keyboard) = self.peripheral_mut::<KeyQueue>() {
            keyboard.press(keys);
        }
    }

    pub fn keys_waiting(&self) -> usize {
        self.peripheral().map_or(0, KeyQueue::keys_waiting)
    }
}
