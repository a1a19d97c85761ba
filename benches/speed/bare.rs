//! The ground machines' firmware on the bare CPU crates: flat RAM, and no timer or other device.

use crate::measure::Sample;
use crate::workload::Workload;
use iz80::{Machine, PlainMachine};
use mos6502::cpu::CPU;
use mos6502::instruction::Nmos6502;
use mos6502::memory::{Bus, Memory};

const INTEL_IMAGE: &[u8] = include_bytes!("../../firmware/images/ground-8080.bin");
const MOS_IMAGE: &[u8] = include_bytes!("../../firmware/images/ground-6502.bin");
const BOOT_CYCLES: u64 = 2_000_000;
const CYCLES_BETWEEN_LOOKS: u64 = 20_000;
/// Free RAM between the dictionary and the stack.
const RESULT: u16 = 0x3800;

trait Computer {
    fn read(&mut self, address: u16) -> u8;
    fn write(&mut self, address: u16, value: u8);
    /// Returns the cycles that passed, as the crate counts them.
    fn run(&mut self, cycles: u64) -> u64;

    fn store(&mut self, address: u16, bytes: &[u8]) {
        (address..).zip(bytes).for_each(|(address, &byte)| self.write(address, byte));
    }
}

struct Intel(iz80::Cpu, PlainMachine);

impl Computer for Intel {
    fn read(&mut self, address: u16) -> u8 {
        self.1.peek(address)
    }

    fn write(&mut self, address: u16, value: u8) {
        self.1.poke(address, value);
    }

    fn run(&mut self, cycles: u64) -> u64 {
        let start = self.0.cycle_count();
        while self.0.cycle_count() < start + cycles {
            self.0.execute_instruction(&mut self.1);
        }
        self.0.cycle_count() - start
    }
}

impl Computer for CPU<Memory, Nmos6502> {
    fn read(&mut self, address: u16) -> u8 {
        self.memory.get_byte(address)
    }

    fn write(&mut self, address: u16, value: u8) {
        self.memory.set_byte(address, value);
    }

    fn run(&mut self, cycles: u64) -> u64 {
        let start = self.cycles;
        while self.cycles < start + cycles {
            self.single_step();
        }
        self.cycles - start
    }
}

fn intel(cpu: iz80::Cpu) -> Box<dyn Computer> {
    let mut computer = Box::new(Intel(cpu, PlainMachine::new()));
    computer.store(0, INTEL_IMAGE);
    computer
}

fn mos() -> Box<dyn Computer> {
    let mut computer = Box::new(CPU::new(Memory::new(), Nmos6502));
    computer.registers.program_counter = 0x200;
    computer.store(0x200, MOS_IMAGE);
    computer
}

/// The addresses are those of the machine's description.
pub struct GroundMachine {
    pub name: &'static str,
    power_on: fn() -> Box<dyn Computer>,
    input_area: u16,
    ready_flag: u16,
}

pub const GROUND_MACHINES: [GroundMachine; 3] = [
    GroundMachine {
        name: "ground-8080",
        power_on: || intel(iz80::Cpu::new_8080()),
        input_area: 0xCE00,
        ready_flag: 0x6E,
    },
    GroundMachine {
        name: "ground-z80",
        power_on: || intel(iz80::Cpu::new_z80()),
        input_area: 0xCE00,
        ready_flag: 0x6E,
    },
    GroundMachine { name: "ground-6502", power_on: mos, input_area: 0x8E00, ready_flag: 0x3E },
];

impl GroundMachine {
    pub fn sample(&self, workload: &Workload) -> Sample {
        let computer = &mut *(self.power_on)();
        computer.run(BOOT_CYCLES);
        for paragraph in workload.program().unwrap().split("\n\n") {
            self.enter(computer, paragraph);
        }
        let sample = Sample::of(|| self.enter(computer, &format!("1 RUN {RESULT} !")));
        let result = i16::from_le_bytes([RESULT, RESULT + 1].map(|address| computer.read(address)));
        assert_eq!([result], workload.stack);
        sample
    }

    /// Does the editor's work, and returns the cycles until the compiler has done its own.
    fn enter(&self, computer: &mut dyn Computer, text: &str) -> u64 {
        let text = text.replace('\n', " ") + " ";
        computer.store(self.input_area, text.as_bytes());
        // `$PE` follows the flag.
        let input_end = self.input_area + text.len() as u16 - 1;
        computer.store(self.ready_flag + 1, &input_end.to_le_bytes());
        computer.write(self.ready_flag, 1);
        let mut cycles = 0;
        while computer.read(self.ready_flag) & 1 == 1 {
            cycles += computer.run(CYCLES_BETWEEN_LOOKS);
        }
        cycles
    }
}
