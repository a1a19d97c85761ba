//! Processors at #1000, with X at #20F0, the stack at #3000 and every vector #4000 + its low byte.

use crate::Core;
use crate::motorola::flags::Flags;
use crate::motorola::{Mc6800, Mc6809};
use crate::testing::{Bench, TestBoard};
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::Inspect;

pub const REQUEST: Option<[u8; 3]> = Some([0xFF; 3]);

fn with_vectors<C: Core<TestBoard> + Inspect>(cpu: C, code: &[u8]) -> Bench<C> {
    let mut bench = Bench::new(cpu, 0x1000, code);
    for low in (0xF2..=0xFE).step_by(2) {
        bench.board.load(u16::from_be_bytes([0xFF, low]), &[0x40, low]);
    }
    bench
}

/// Interrupts are enabled.
pub fn mc6800(code: &[u8]) -> Bench<Mc6800> {
    let mut cpu = Mc6800::default();
    (cpu.pc, cpu.x, cpu.sp, cpu.cc) = (0x1000, 0x20F0, 0x3000, Flags(0xC0));
    with_vectors(cpu, code)
}

/// Interrupts are enabled, and U is at #2800.
pub fn mc6809(code: &[u8]) -> Bench<Mc6809> {
    let mut cpu = Mc6809::default();
    for (register, value) in [(5, 0x1000), (1, 0x20F0), (3, 0x2800), (4, 0x3000), (10, 0)] {
        cpu.load(register, value);
    }
    with_vectors(cpu, code)
}

pub fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Each line of a table is hexadecimal code, `=`, and what is expected of it.
pub fn rows(table: &str) -> impl Iterator<Item = (Vec<u8>, &str)> {
    let rows = table.trim().lines().map(|row| row.split_once(" = ").unwrap());
    rows.map(|(code, expected)| (bytes(code), expected))
}

/// Checks a map of the cycles of all opcodes, in which `-` stands for an undefined one.
pub fn assert_cycles<C: Core<TestBoard> + Inspect>(map: &str, bench: impl Fn(u8) -> Bench<C>) {
    let cells: Vec<_> = map.split_whitespace().collect();
    assert_eq!(cells.len(), 256);
    for (opcode, expected) in (0..=255).zip(cells) {
        let mut bench = bench(opcode);
        let listed = !bench.next_instruction().0.starts_with("FCB");
        let [cycles] = bench.steps();
        let undefined = matches!(bench.cpu.stuck(), Some(Fault::Undefined { .. }));
        let found = if undefined { "-".into() } else { cycles.to_string() };
        assert_eq!((&*found, listed), (expected, expected != "-"), "opcode {opcode:02X}");
    }
}
