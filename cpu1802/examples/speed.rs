//! Measures `Cpu::run` on an indirect-threaded interpreter: short routines, and many `SEP`s.
//!
//! `cargo run --release -p cpu1802 --example speed`

use cpu1802::{Bus, Cpu, Mode};
use std::time::Instant;

const SLICE_CLOCKS: u64 = 16_384;
const SLICES: u32 = 500_000;
/// The program has no long instructions.
const INSTRUCTION_CLOCKS: f64 = 16.0;

const NEXT: u16 = 0x0101;
const THREAD: u16 = 0x1000;
const STACK: u16 = 0x8000;

/// R3 runs a word, R6 is the inner interpreter, R7 the thread, RB the stack and RC the header.
#[rustfmt::skip]
const INNER_INTERPRETER: &[u8] = &[
    0xD3,                   // SEP R3
    0x47, 0xAC, 0x47, 0xBC, // LDA R7, PLO RC, LDA R7, PHI RC
    0x4C, 0xA3, 0x4C, 0xB3, // LDA RC, PLO R3, LDA RC, PHI R3
    0x30, 0x00,             // BR to the SEP
];

/// Each leaves the stack as deep as it found it, so they can run in any order.
#[rustfmt::skip]
const WORDS: [&[u8]; 5] = [
    // Add the second cell to the top one.
    &[0xEB, 0x4B, 0xBD, 0x4B, 0x1B, 0xF4, 0x2B, 0xAD, 0x9D, 0x74, 0x2B, 0x2B, 0x5B, 0x1B, 0x8D,
      0x5B, 0x2B, 0xD6],
    // Swap the bytes of the top cell.
    &[0xEB, 0x4B, 0xAD, 0x0B, 0xBD, 0x8D, 0x73, 0x9D, 0x5B, 0xD6],
    // Replace the second cell with a constant.
    &[0x1B, 0x1B, 0xF8, 0x35, 0x5B, 0x2B, 0x2B, 0xD6],
    // Duplicate and drop.
    &[0x0B, 0x2B, 0x2B, 0x5B, 0x1B, 0x1B, 0xD6],
    // Restart the thread.
    &[0xF8, (THREAD >> 8) as u8, 0xB7, 0xF8, THREAD as u8, 0xA7, 0xD6],
];
const SEQUENCE: [u8; 16] = [2, 0, 3, 1, 1, 0, 2, 3, 3, 0, 1, 2, 0, 3, 1, 4];

struct Ram([u8; 0x1_0000]);

impl Ram {
    fn place(&mut self, address: u16, bytes: &[u8]) {
        self.0[usize::from(address)..][..bytes.len()].copy_from_slice(bytes);
    }
}

impl Bus for Ram {
    fn read(&mut self, address: u16) -> u8 {
        self.0[usize::from(address)]
    }

    fn write(&mut self, address: u16, value: u8) {
        self.0[usize::from(address)] = value;
    }
}

fn main() {
    let header = |word: u8| 0x0200 + 0x20 * u16::from(word);
    let mut ram = Ram([0; 0x1_0000]);
    ram.place(NEXT - 1, INNER_INTERPRETER);
    for (word, code) in (0..).zip(WORDS) {
        ram.place(header(word), &(header(word) + 2).to_le_bytes());
        ram.place(header(word) + 2, code);
    }
    for (cell, word) in (0..).zip(SEQUENCE) {
        ram.place(THREAD + 2 * cell, &header(word).to_le_bytes());
    }

    let mut cpu = Cpu::new();
    cpu.set_mode(Mode::Run);
    let registers = cpu.registers_mut();
    registers.p = 6;
    registers.r[6] = NEXT;
    registers.r[7] = THREAD;
    registers.r[0xB] = STACK;

    let start = Instant::now();
    let clocks: u64 = (0..SLICES).map(|_| cpu.run(&mut ram, SLICE_CLOCKS)).sum();
    let seconds = start.elapsed().as_secs_f64();
    assert!(!cpu.is_idle(), "the program ran into empty memory");
    assert!(cpu.registers().r[0xB].abs_diff(STACK) <= 4, "the stack drifted");

    let millions = clocks as f64 / INSTRUCTION_CLOCKS / 1e6;
    println!("{millions:.0} million instructions in {seconds:.2} s");
    println!("{:.0} million instructions a second", millions / seconds);
}
