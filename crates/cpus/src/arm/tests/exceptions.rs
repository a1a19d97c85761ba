//! Exceptions and coprocessor 15, against the architecture manual.

use super::bench::{ArmBench, HOLE, START};
use crate::arm::bus::InterruptLines;
use crate::arm::registers::Reg;

/// User mode with Z and C set, and both interrupts allowed.
const USER: u32 = 0x6000_0010;
const LOAD_AND_MOVE: u32 = 0xE491_0004;
const WRITE_CONTROL: u32 = 0xEE01_2F10;
const READ_FAULT: [u32; 2] = [0xEE15_3F10, 0xEE16_4F10];

/// The PC, the link and the control bits.
fn entered(bench: &ArmBench) -> [u32; 3] {
    [bench.get(Reg::PC), bench.get(Reg::LINK), bench.cpu.registers().status() & 0xFF]
}

#[test]
fn each_exception_has_its_vector_link_and_mode() {
    let lines = |irq, fiq| InterruptLines { irq, fiq };
    for (word, lines, expected) in [
        (0xE7F0_00F0, lines(false, false), [0x04, START + 4, 0x9B]),
        (0xE12F_FF1E, lines(false, false), [0x04, START + 4, 0x9B]), // ARMv4 has no BX.
        (WRITE_CONTROL, lines(false, false), [0x04, START + 4, 0x9B]),
        (0xEF00_0007, lines(false, false), [0x08, START + 4, 0x93]),
        (LOAD_AND_MOVE, lines(false, false), [0x10, START + 8, 0x97]),
        (0, lines(true, false), [0x18, START + 4, 0x92]),
        (0, lines(true, true), [0x1C, START + 4, 0xD1]),
    ] {
        let mut bench = ArmBench::new(&[word]).with_status(USER).with(Reg::R1, HOLE);
        bench.bus.lines = lines;
        assert_eq!(bench.steps(1), 3);
        assert_eq!(entered(&bench), expected, "{word:08X}");
        assert_eq!(bench.cpu.registers().saved_status(), USER);
    }
}

#[test]
fn a_fetch_from_nowhere_is_a_prefetch_abort() {
    let mut bench = ArmBench::new(&[]).with_status(USER).with(Reg::PC, HOLE);
    bench.steps(1);
    assert_eq!(entered(&bench), [0x0C, HOLE + 4, 0x97]);
}

#[test]
fn a_masked_interrupt_waits_and_a_handler_returns_to_the_same_place() {
    let mut bench = ArmBench::new(&[0xE321_F010]);
    bench.bus.put(0x18, &[0xE25E_F004]);
    bench.bus.lines.irq = true;
    bench.steps(2);
    assert_eq!(entered(&bench), [0x18, START + 8, 0x92]);
    bench.steps(1);
    assert_eq!(entered(&bench), [START + 4, 0, 0x10]);
}

#[test]
fn an_aborted_load_changes_no_register_and_leaves_its_address() {
    for (word, base) in [(LOAD_AND_MOVE, HOLE), (0xE8B1_0005, HOLE - 4)] {
        let mut bench = ArmBench::new(&[word]).with(Reg::R0, 7).with(Reg::R1, base);
        bench.bus.put(0x10, &READ_FAULT);
        bench.steps(3);
        let registers = [Reg::R0, Reg::R1, Reg::R3, Reg::R4].map(|register| bench.get(register));
        assert_eq!(registers, [7, base, 8, HOLE]);
    }
}

#[test]
fn the_control_register_can_check_alignment_and_raise_the_vectors() {
    let program = [WRITE_CONTROL, LOAD_AND_MOVE];
    let mut bench = ArmBench::new(&program).with(Reg::R1, 0x101).with(Reg::R2, 0x2002);
    bench.bus.put(0x10, &READ_FAULT);
    bench.steps(4);
    assert_eq!([Reg::PC, Reg::R3, Reg::R4].map(|r| bench.get(r)), [0xFFFF_0018, 1, 0x101]);
}

#[test]
fn a_stored_pc_is_eight_ahead_as_on_the_strongarm() {
    let mut bench = ArmBench::new(&[0xE580_F000, 0xE881_8000]).with(Reg::R1, 4);
    bench.steps(2);
    assert_eq!([bench.bus.ram[0], bench.bus.ram[4]].map(u32::from), [START + 8, START + 12]);
}
