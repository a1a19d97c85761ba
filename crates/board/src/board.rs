//! Routes addresses, ports, pins and events between a processor and its devices.

use crate::backplane::{Backplane, Slot};
use crate::device::Thefts;
use crate::driving::StatusBit;
use crate::fault::Fault;
use crate::peripherals::Peripherals;
use crate::peripherals::Terminal;
use crate::routes::Routes;
use crate::watchers::{PageWaits, Watchers};
use crate::{
    AddressSpace, At, Datasheet, Device, DeviceSpec, Direction, MappedPage, MemoryMap, NamedInputs,
    NamedOutputs, PAGE, Pin, WaitLine, WaitSpec,
};
use ipsemu_base::display::Display;
use ipsemu_base::time::Cycles;
use std::sync::Arc;

pub const MOST_DEVICES: usize = 64;

#[derive(Clone)]
pub struct Board {
    pub backplane: Backplane,
    pub(crate) devices: Vec<Box<dyn Device>>,
    inputs: Arc<Routes>,
    outputs: Arc<Routes>,
    /// Each bit of a `Status` register, with the device that knows its condition.
    status_bits: Arc<[(StatusBit, Slot)]>,
    pub watchers: Watchers,
    waits: Arc<[WaitSpec]>,
    wait_line: WaitLine,
    pub named_inputs: NamedInputs,
    /// The address lines that the ports decode.
    pub port_lines: u16,
    acknowledgement: [u8; 3],
    pub(crate) pins: &'static [Pin],
    next_event: Cycles,
    /// The device that takes cycles from the processor.
    thief: Option<Slot>,
    /// Lockstep drives the events, and the devices' own clocks stand.
    is_held: bool,
}

impl Board {
    pub fn new(
        cpu: &Datasheet,
        map: &Arc<MemoryMap>,
        specs: &[&dyn DeviceSpec],
        waits: &Arc<[WaitSpec]>,
        peripherals: Peripherals,
    ) -> Self {
        let mut space = AddressSpace::new(map, cpu.address_bits);
        let slotted = |(spec, slot): (&&dyn DeviceSpec, Slot)| {
            spec.wires().into_iter().map(move |wire| (wire, slot))
        };
        let wires: Vec<_> = specs.iter().zip(0..).flat_map(slotted).collect();
        let lossy_video = map.video().filter(|(_, screen)| !screen.stores_bit_6);
        let decoded = (wires.iter().map(|(wire, _)| (wire.at, wire.span)))
            .chain(map.mirrors.iter().map(|mirror| (mirror.at, mirror.size)))
            .chain(lossy_video.map(|(region, _)| (At::Memory(region.start), region.size)));
        for (at, span) in decoded {
            if let At::Memory(first) = at {
                let pages = first / PAGE..=first.saturating_add(span - 1) / PAGE;
                let narrow = pages.take_while(|&page| page < 0x100);
                narrow.for_each(|page| space.pages[page as usize] = MappedPage::Registers);
            }
        }
        let mut watchers = Watchers::of_pages(|page| match space.pages[usize::from(page)] {
            MappedPage::Registers => PageWaits::TIMED,
            _ => WaitSpec::in_page(waits, page, cpu.wait_line),
        });
        if specs.iter().any(|spec| spec.needs_exact_time()) {
            watchers.forbid_short_cuts();
        }
        let with_owner = |bit: StatusBit| {
            let owner = specs.iter().position(|spec| spec.conditions().contains(&bit.condition))?;
            Some((bit, owner as Slot))
        };
        let borrowers = specs.iter().filter(|spec| spec.borrows_conditions());
        let facing = |direction| wires.iter().filter(move |found| found.0.direction == direction);
        let mut board = Self {
            backplane: Backplane::new(space, peripherals),
            devices: specs.iter().map(|spec| spec.build(cpu.hertz)).collect(),
            inputs: Arc::new(Routes::of(facing(Direction::In))),
            outputs: Arc::new(Routes::of(facing(Direction::Out))),
            status_bits: borrowers
                .flat_map(|spec| spec.status_bits())
                .filter_map(with_owner)
                .collect(),
            watchers,
            waits: waits.clone(),
            wait_line: cpu.wait_line,
            named_inputs: NamedInputs::of(specs.iter().map(|spec| spec.inputs())),
            port_lines: cpu.ports.as_ref().map_or(0, |ports| *ports.end()),
            acknowledgement: cpu.acknowledgement,
            pins: cpu.pins,
            next_event: Cycles::NEVER,
            thief: specs.iter().position(|spec| spec.steals_cycles()).map(|slot| slot as Slot),
            is_held: false,
        };
        board.backplane.outputs = NamedOutputs::of(specs.iter().map(|spec| spec.outputs()));
        board.connect();
        board
    }

    fn serve<T>(
        &mut self,
        slot: Slot,
        act: impl FnOnce(&mut dyn Device, &mut Backplane) -> T,
    ) -> T {
        self.backplane.slot = slot;
        self.backplane.disturb();
        act(&mut *self.devices[usize::from(slot)], &mut self.backplane)
    }

    fn slots(&self) -> std::ops::Range<Slot> {
        0..self.devices.len() as Slot
    }

    pub(crate) fn connect(&mut self) {
        self.slots().for_each(|slot| self.serve(slot, |device, lines| device.connect(lines)));
        self.follow_outputs();
    }

    #[cold]
    fn follow_outputs(&mut self) {
        let Backplane { space, outputs, .. } = &mut self.backplane;
        outputs.is_unsettled = false;
        space.switch_banks(outputs);
        self.slots()
            .for_each(|slot| self.serve(slot, |device, lines| device.follow_outputs(lines)));
        self.schedule();
    }

    /// What its video chip, its screen or else its terminal shows.
    pub fn display(&self) -> Option<Display> {
        let lines @ Backplane { space, outputs, peripherals, .. } = &self.backplane;
        let screen = || {
            let (region, screen) = space.map().video()?;
            Some(screen.display(&space.load(region.start, region.size as usize), outputs))
        };
        let drawn = self.devices.iter().find_map(|device| device.display(lines));
        drawn.or_else(screen).or_else(|| peripherals.get().map(Terminal::display))
    }

    fn schedule(&mut self) {
        let due = self.devices.iter().map(|device| device.next_event()).min();
        self.next_event = due.filter(|_| !self.is_held).unwrap_or(Cycles::NEVER);
    }

    /// Until then, no line rises unless the processor touches a device.
    #[inline(always)]
    pub fn next_event(&self) -> Cycles {
        self.next_event
    }

    /// The thefts that come before any other event.
    #[inline(always)]
    fn thefts(&self) -> Option<Thefts> {
        let thief = usize::from(self.thief.filter(|_| !self.is_held)?);
        let Thefts { until, cycles } = self.devices[thief].thefts()?;
        let others = self.devices.iter().enumerate().filter(|&(slot, _)| slot != thief);
        let until = others.map(|(_, device)| device.next_event()).fold(until, Cycles::min);
        Some(Thefts { until, cycles })
    }

    /// The next event that does more than take cycles. A processor can be left to run until then.
    #[inline]
    pub fn horizon(&self) -> Cycles {
        self.thefts().map_or(self.next_event, |thefts| thefts.until)
    }

    /// So many cycles are sure to be the processor's own before both `end` and the horizon. It is 0
    /// unless thefts come first.
    #[inline]
    pub fn own_cycles_before(&self, end: Cycles) -> u64 {
        let own =
            |it: Thefts| self.backplane.now.until(end.min(it.until)).saturating_sub(it.cycles);
        self.thefts().map_or(0, own)
    }

    /// Passes cycles that the processor has run, with the thefts that fall between them.
    #[inline]
    pub fn pass_own_cycles(&mut self, mut cycles: u64) {
        if let Some(thief) =
            self.thief.filter(|_| self.backplane.now.until(self.next_event) < cycles)
        {
            self.serve(thief, |device, lines| {
                while let gap = lines.now.until(device.next_event())
                    && gap < cycles
                {
                    (lines.now, cycles) = (lines.now.after(gap), cycles - gap);
                    device.event(lines);
                }
            });
            self.schedule();
        }
        self.backplane.now = self.backplane.now.after(cycles);
    }

    /// Lets every event happen that is due by now.
    pub fn catch_up(&mut self) {
        while self.next_event <= self.backplane.now {
            let first =
                self.devices.iter().position(|device| device.next_event() == self.next_event);
            first.into_iter().for_each(|slot| self.strike(slot as Slot));
            self.schedule();
        }
    }

    fn strike(&mut self, slot: Slot) {
        self.serve(slot, |device, lines| device.event(lines));
        if std::mem::take(&mut self.backplane.ticked) {
            self.slots().for_each(|slot| self.serve(slot, |device, lines| device.tick(lines)));
        }
        let pulsed = std::mem::take(&mut self.backplane.pulsed_wires);
        for slot in self.slots().take_while(|_| pulsed != 0) {
            self.serve(slot, |device, lines| device.hear_pulses(pulsed, lines));
        }
    }

    /// A name that no device has is ignored.
    pub fn set_input(&mut self, name: &str, value: f32) {
        let NamedInputs { targets, values } = &mut self.named_inputs;
        let is_news = values.get(name) != Some(&value);
        if let Some(&(slot, index, ref range)) = is_news.then(|| targets.get(name)).flatten() {
            let value = value.clamp(*range.start(), *range.end());
            values.insert(name.to_owned(), value);
            self.serve(slot, |device, lines| device.set_input(index, value, lines));
            self.schedule();
        }
    }

    pub fn input(&self, name: &str) -> Option<f32> {
        let &(slot, index, _) = self.named_inputs.targets.get(name)?;
        Some(self.devices.get(usize::from(slot))?.input(index))
    }

    pub fn reset_devices(&mut self) {
        self.backplane.pins.take_dma_byte();
        self.slots().for_each(|slot| self.serve(slot, |device, lines| device.reset(lines)));
        self.schedule();
    }

    pub fn hold_clocks(&mut self) {
        self.is_held = true;
        self.schedule();
    }

    /// The next event of every device, now.
    pub fn pulse(&mut self) {
        for slot in self.slots() {
            if self.devices[usize::from(slot)].next_event() != Cycles::NEVER {
                self.strike(slot);
            }
        }
    }

    /// The cycles for which an access is held up.
    #[inline]
    pub fn wait_states(&self, at: At, direction: Direction) -> u64 {
        if direction == Direction::Out && self.wait_line == WaitLine::ReadsOnly {
            return 0;
        }
        let applies = |wait: &&WaitSpec| !wait.is_for_fetches() && wait.covers(at);
        self.waits.iter().find(applies).map_or(0, WaitSpec::cycles)
    }

    /// The further cycles for which the fetch of an opcode is held up.
    #[inline]
    pub fn fetch_wait_states(&self, at: At) -> u64 {
        let applies = |wait: &&WaitSpec| wait.is_for_fetches() && wait.covers(at);
        self.waits.iter().find(applies).map_or(0, WaitSpec::cycles)
    }

    /// How much memory from `start` on has no trace and the wait states of its first byte, and those.
    pub fn uniform_from(&self, start: u32) -> (u64, u64) {
        let wait = self.wait_states(At::Memory(start), Direction::In);
        let mut end = u64::from(start);
        // The wait states can change only where an entry begins or ends.
        while !self.watchers.is_traced()
            && let Ok(at) = u32::try_from(end)
            && self.wait_states(At::Memory(at), Direction::In) == wait
        {
            let edges = self.waits.iter().flat_map(WaitSpec::edges);
            end = edges.filter(|&edge| edge > end).min().unwrap_or(1 << 32);
        }
        (end - u64::from(start), wait)
    }

    #[inline]
    pub fn has_register(&self, at: At) -> bool {
        let answers = |routes: &Routes| routes.near(at).iter().any(|it| it.0.select(at).is_some());
        answers(&self.outputs) || answers(&self.inputs)
    }

    /// `None` if no register answers there.
    #[inline(never)]
    pub fn read_register(&mut self, at: At) -> Option<u32> {
        let at = self.backplane.space.map().unmirrored(at);
        let (register, slot) =
            self.inputs.near(at).iter().find_map(|(wire, slot)| Some((wire.select(at)?, *slot)))?;
        let disturbances = self.backplane.disturbances;
        let mut value = self.serve(slot, |device, lines| {
            if device.is_steady(register, lines) {
                lines.disturbances = disturbances;
            }
            device.read(register, lines)
        });
        for &(bit, owner) in self.status_bits.iter().filter(|(bit, _)| bit.at == at) {
            self.backplane.slot = owner;
            let holds = self.devices[usize::from(owner)].holds(bit.condition, &mut self.backplane);
            value = value & !u32::from(bit.mask)
                | if holds == bit.is_high { bit.mask.into() } else { 0 };
        }
        if self.backplane.disturbances != disturbances {
            self.heed(self.devices[usize::from(slot)].next_event());
        }
        Some(value)
    }

    /// An access may have brought a device's event forward.
    #[inline]
    fn heed(&mut self, due: Cycles) {
        if !self.is_held {
            self.next_event = self.next_event.min(due);
        }
    }

    /// Several devices may listen to one output. Returns whether any has.
    #[inline(never)]
    pub fn write_register(&mut self, at: At, value: u32) -> bool {
        let mut is_heard = false;
        let at = self.backplane.space.map().unmirrored(at);
        for index in 0..self.outputs.near(at).len() {
            let (wire, slot) = &self.outputs.near(at)[index];
            if let Some(register) = wire.select(at) {
                let due = self.serve(*slot, |device, lines| {
                    device.write(register, value, lines);
                    device.next_event()
                });
                self.heed(due);
                is_heard = true;
            }
        }
        if self.backplane.outputs.is_unsettled {
            self.follow_outputs();
        }
        is_heard
    }

    /// A 16-bit processor's write to a page that is not RAM.
    #[cold]
    pub fn write_outside_ram(&mut self, address: u16, value: u8) {
        let Backplane { space, fault, .. } = &mut self.backplane;
        match (space.page(address), space.map().primitives()) {
            (MappedPage::Registers, _) => {
                space.write_decoded(space.unmirrored(address), value);
                self.write_register(At::Memory(address.into()), value.into());
            }
            (MappedPage::Primitives, Some(rom)) => {
                let (at, first, last) = (address.into(), rom.start, rom.last());
                fault.get_or_insert(Fault::RomReached { at, first, last });
            }
            _ => {}
        }
    }

    /// Returns what the board drives onto the data bus.
    pub fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        let mut requests = self.backplane.pins.drivers(Pin::Interrupt);
        while requests != 0 {
            self.serve(requests.trailing_zeros() as Slot, |device, lines| {
                device.acknowledge(lines)
            });
            requests &= requests - 1;
        }
        self.acknowledgement
    }

    /// The level of a pin whose device may want to know that the processor looks.
    #[inline(always)]
    pub fn look_at(&mut self, pin: Pin) -> bool {
        match self.backplane.pins.sampler(pin) {
            Some(slot) => self.sample(slot),
            None => self.backplane.pins.is_asserted(pin),
        }
    }

    #[cold]
    #[inline(never)]
    fn sample(&mut self, slot: Slot) -> bool {
        self.serve(slot, |device, lines| device.sample(lines))
    }

    /// Gives a byte to the device that has asked for one, and ends its request.
    pub fn deliver_dma(&mut self, value: u8) {
        if let Some(slot) = self.backplane.pins.take_driver(Pin::DmaOut) {
            self.serve(slot, |device, lines| device.take_dma(value, lines));
        }
    }
}
