//! An ARM on a small RAM that repeats, with a hole that aborts.

use crate::arm::bus::{Abort, AccessWidth, ArmBus, InterruptLines, PlainMemory, PlainRom};
use crate::arm::registers::Reg;
use crate::arm::run::Arm;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::ops::Range;

pub const RAM_LEN: usize = 0x400;
pub const ROM: u32 = (RAM_LEN as u32).wrapping_neg();
pub const HOLE: u32 = 0x4000_0000;
/// Programs start above the vectors.
pub const START: u32 = 0x40;

#[derive(Clone, PartialEq)]
pub struct SmallBus {
    pub ram: Vec<u8>,
    pub now: u64,
    pub lines: InterruptLines,
    pub has_hole: bool,
    pub has_devices: bool,
    /// Of every access outside the ROM.
    pub wait: u64,
    pub rom_wait: u64,
    /// It lies at the very top, and ignores writes.
    pub rom: Vec<u8>,
    /// The indexes of the words.
    written: Vec<usize>,
}

impl SmallBus {
    /// The repeats of the RAM act like devices: they are slow, and change the lines by the time.
    fn wait_for(&mut self, address: u32) {
        self.now += if !self.rom.is_empty() && address >= ROM { self.rom_wait } else { self.wait };
        if self.has_devices && (RAM_LEN as u32..ROM).contains(&address) {
            self.now += u64::from(address / 4 % 3);
            self.lines.irq ^= self.now.is_multiple_of(5);
        }
    }

    fn place(&mut self, address: u32, width: AccessWidth) -> Result<&mut [u8], Abort> {
        assert_eq!(width.align(address), address);
        if self.has_hole && address >> 28 == HOLE >> 28 {
            return Err(Abort);
        }
        if !self.rom.is_empty() && address >= ROM {
            return Ok(&mut self.rom[(address - ROM) as usize..][..width.bytes()]);
        }
        Ok(&mut self.ram[address as usize % RAM_LEN..][..width.bytes()])
    }

    pub fn put(&mut self, address: u32, words: &[u32]) {
        for (index, &word) in (0..).zip(words) {
            self.write(address.wrapping_add(4 * index), AccessWidth::Word, word).unwrap();
        }
    }
}

impl ArmBus for SmallBus {
    fn now(&self) -> u64 {
        self.now
    }

    fn pass(&mut self, cycles: u64) {
        self.now += cycles;
    }

    fn next_event(&self) -> u64 {
        u64::MAX
    }

    fn lines(&mut self) -> InterruptLines {
        self.lines
    }

    fn read(&mut self, address: u32, width: AccessWidth) -> Result<u32, Abort> {
        self.wait_for(address);
        Ok(self.place(address, width)?.iter().rfold(0, |high, &low| high << 8 | u32::from(low)))
    }

    fn write(&mut self, address: u32, width: AccessWidth, value: u32) -> Result<(), Abort> {
        self.wait_for(address);
        if self.rom.is_empty() || address < ROM {
            self.place(address, width)?.copy_from_slice(&value.to_le_bytes()[..width.bytes()]);
        }
        self.written.push(address as usize % RAM_LEN / 4);
        Ok(())
    }

    fn plain_memory(&self) -> PlainMemory {
        let rom = PlainRom { start: ROM, bytes: self.rom.clone().into(), wait: self.rom_wait };
        PlainMemory { ram_len: RAM_LEN, ram_wait: self.wait, rom }
    }

    fn unwatched_ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn take_written_words(&mut self) -> Range<usize> {
        let words = self.written.drain(..).map(|index| index..index + 1);
        words.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct ArmBench {
    pub cpu: Arm,
    pub bus: SmallBus,
}

impl ArmBench {
    pub fn new(program: &[u32]) -> Self {
        let (ram, lines) = (vec![0; RAM_LEN], InterruptLines::default());
        let mut bus = SmallBus {
            ram,
            now: 0,
            lines,
            has_hole: true,
            has_devices: false,
            wait: 0,
            rom_wait: 0,
            rom: Vec::new(),
            written: Vec::new(),
        };
        bus.put(START, program);
        let mut cpu = Arm::new();
        cpu.jump(START);
        Self { cpu, bus }
    }

    pub fn with(mut self, register: Reg, value: u32) -> Self {
        self.cpu.state.registers[register] = value;
        self
    }

    pub fn with_status(mut self, status: u32) -> Self {
        self.cpu.state.registers.set_status(status);
        self
    }

    pub fn get(&self, register: Reg) -> u32 {
        self.cpu.registers()[register]
    }

    /// Returns the cycles that they took.
    pub fn steps(&mut self, count: usize) -> u64 {
        (0..count).map(|_| self.cpu.run(&mut self.bus, 1)).sum()
    }
}

pub fn seeded(seed: u8) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}
