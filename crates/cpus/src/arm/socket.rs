//! Puts the ARM onto the board. An address that no region or register claims aborts.

use super::bus::{Abort, AccessWidth, ArmBus, InterruptLines, PlainMemory, PlainRom};
use ipsemu_board::{Access, AccessKind, At, Board, CACHED_CODE_LEN, Direction, Pin, Region};
use std::ops::Range;

pub struct ArmSocket<'a>(pub &'a mut Board);

impl ArmSocket<'_> {
    /// A register that only faces the other way is there too, and does nothing.
    fn claim(&self, address: u32) -> Result<(), Abort> {
        self.0.has_register(At::Memory(address)).then_some(()).ok_or(Abort)
    }

    fn read_register(&mut self, address: u32) -> Result<u32, Abort> {
        self.0.catch_up();
        self.0
            .read_register(At::Memory(address))
            .map_or_else(|| self.claim(address).map(|()| 0), Ok)
    }

    #[inline(always)]
    fn record(&mut self, kind: AccessKind, address: u32, width: AccessWidth, data: u32) {
        let (cycle, bytes) = (self.now(), width.bytes() as u8);
        self.0.watchers.record(Access { cycle, address, data, bytes, kind });
    }
}

impl ArmBus for ArmSocket<'_> {
    #[inline(always)]
    fn now(&self) -> u64 {
        self.0.backplane.now.0
    }

    #[inline(always)]
    fn pass(&mut self, cycles: u64) {
        self.0.backplane.now.0 += cycles;
    }

    #[inline(always)]
    fn next_event(&self) -> u64 {
        self.0.next_event().0
    }

    #[inline(always)]
    fn lines(&mut self) -> InterruptLines {
        if self.next_event() <= self.now() {
            self.0.catch_up();
        }
        let pins = &self.0.backplane.pins;
        InterruptLines {
            irq: pins.is_asserted(Pin::Interrupt),
            fiq: pins.is_asserted(Pin::FastInterrupt),
        }
    }

    fn take_irq(&mut self) {
        self.0.acknowledge_interrupt();
    }

    #[inline(always)]
    fn read(&mut self, address: u32, width: AccessWidth) -> Result<u32, Abort> {
        self.pass(self.0.wait_states(At::Memory(address), Direction::In));
        let value = match self.0.backplane.space.word_around(address) {
            Some(word) => u32::from_le_bytes(word) >> (8 * (address % 4)),
            None => self.read_register(address)?,
        };
        self.record(AccessKind::Read, address, width, value & width.mask());
        Ok(value & width.mask())
    }

    #[inline(always)]
    fn write(&mut self, address: u32, width: AccessWidth, value: u32) -> Result<(), Abort> {
        self.pass(self.0.wait_states(At::Memory(address), Direction::Out));
        let space = &mut self.0.backplane.space;
        if let Some(word) = space.ram_around(address) {
            let place = 8 * (address % 4);
            let others = u32::from_le_bytes(*word) & !(width.mask() << place);
            let new = (others | value << place).to_le_bytes();
            if std::mem::replace(word, new) != new && address as usize >= CACHED_CODE_LEN {
                self.0.backplane.disturb();
            }
        } else if space.map().region_at(address).is_none() {
            self.0.catch_up();
            if !self.0.write_register(At::Memory(address), value) {
                self.claim(address)?;
            }
        }
        self.record(AccessKind::Write, address, width, value);
        Ok(())
    }

    fn plain_memory(&self) -> PlainMemory {
        let (space, (length, ram_wait)) = (&self.0.backplane.space, self.0.uniform_from(0));
        let ram_len = space.low_ram.len().min(length.try_into().unwrap_or(usize::MAX)) & !3;
        let copy = |rom: &Region| {
            let (length, wait) = self.0.uniform_from(rom.start);
            let has_scratch_page = space.map().primitives().is_some_and(|it| it.start == rom.start);
            let fixed = if has_scratch_page { rom.last_page() - rom.start } else { rom.size };
            let length = length.min(fixed.into()).min(CACHED_CODE_LEN as u64) as usize;
            PlainRom { start: rom.start, bytes: space.load(rom.start, length).into(), wait }
        };
        let rom = space.map().regions.iter().find(|it| it.is_rom() && it.start % 4 == 0);
        PlainMemory { ram_len, ram_wait, rom: rom.map(copy).unwrap_or_default() }
    }

    fn unwatched_ram(&mut self) -> &mut [u8] {
        if self.0.watchers.is_traced() { &mut [] } else { &mut self.0.backplane.space.low_ram }
    }

    fn note_high_change(&mut self) {
        self.0.backplane.disturb();
    }

    fn take_written_words(&mut self) -> Range<usize> {
        self.0.backplane.space.take_written_words()
    }
}
