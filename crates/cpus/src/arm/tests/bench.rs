//! An ARM on a small RAM that repeats, with a hole that aborts.

use crate::arm::bus::{Abort, AccessWidth, ArmBus, InterruptLines, PlainMemory};
use crate::arm::registers::Reg;
use crate::arm::run::Arm;
use proptest::test_runner::{RngAlgorithm, TestRng};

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
    /// Of every access.
    pub wait: u64,
    /// It lies at the very top, and ignores writes.
    pub rom: Vec<u8>,
    was_written: bool,
}

impl SmallBus {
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
        self.now += self.wait;
        Ok(self.place(address, width)?.iter().rfold(0, |high, &low| high << 8 | u32::from(low)))
    }

    fn write(&mut self, address: u32, width: AccessWidth, value: u32) -> Result<(), Abort> {
        self.now += self.wait;
        if self.rom.is_empty() || address < ROM {
            self.place(address, width)?.copy_from_slice(&value.to_le_bytes()[..width.bytes()]);
        }
        self.was_written = true;
        Ok(())
    }

    fn plain_memory(&self) -> PlainMemory {
        PlainMemory { ram_len: RAM_LEN, ram_wait: self.wait, rom: (ROM, self.rom.clone().into()) }
    }

    fn unwatched_ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn take_ram_change(&mut self) -> bool {
        std::mem::take(&mut self.was_written)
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
            wait: 0,
            rom: Vec::new(),
            was_written: false,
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
