//! Interrupts, halt and reset.

use super::{Intel, ORIGIN, bench};
use crate::testing::{Bench, LineChange};
use ipsemu_board::processor::Inspect;

const EI: u8 = 0xFB;
const DI: u8 = 0xF3;
const HALT: u8 = 0x76;
const RST_2: [u8; 3] = [0xD7, 0xFF, 0xFF];
const CALL_1234: [u8; 3] = [0xCD, 0x34, 0x12];

fn both() -> [Intel; 2] {
    [Intel::i8080(), Intel::z80()]
}

/// The cycles of the next step, where it leads, and the address on top of the stack.
fn entry(bench: &mut Bench<Intel>) -> (u64, u16, u16) {
    let cycles = bench.run(1);
    let [pc, sp] = bench.registers(["PC", "SP"]);
    (cycles, pc, bench.word(sp))
}

/// Has run `setup`, `EI` and a `NOP`, with `data` waiting on the interrupt line all along.
fn about_to_be_interrupted(cpu: Intel, setup: &[u8], data: [u8; 3]) -> Bench<Intel> {
    let mut bench = bench(cpu, &[setup, &[EI]].concat());
    bench.board.request = Some(data);
    while bench.cpu.pc() != ORIGIN + setup.len() as u16 {
        bench.run(1);
    }
    assert_eq!(bench.steps(), [4, 4]);
    bench
}

#[test]
fn the_8080_and_mode_0_obey_the_data_bus() {
    for (cpu, data, cycles, handler) in [
        (Intel::i8080(), RST_2, 11, 0x10),
        (Intel::i8080(), CALL_1234, 17, 0x1234),
        (Intel::z80(), RST_2, 13, 0x10),
        (Intel::z80(), CALL_1234, 19, 0x1234),
    ] {
        let mut bench = about_to_be_interrupted(cpu, &[], data);
        assert_eq!(entry(&mut bench), (cycles, handler, ORIGIN + 2));
        assert_eq!(bench.board.request, None);
        assert!(!bench.cpu.interrupts_enabled);
    }
}

#[test]
fn any_other_opcode_on_the_data_bus_is_a_nop() {
    let mut bench = about_to_be_interrupted(Intel::i8080(), &[], [0x3C; 3]);
    assert_eq!(bench.steps(), [4]);
    assert_eq!(bench.registers(["PC", "SP", "INTE"]), [0x102, 0xFFFF, 0]);
}

#[test]
fn mode_1_ignores_the_data_bus() {
    let mut bench = about_to_be_interrupted(Intel::z80(), &[0xED, 0x56], CALL_1234);
    assert_eq!(entry(&mut bench), (13, 0x38, ORIGIN + 4));
    assert_eq!(bench.board.request, None);
    assert_eq!(bench.registers(["IFF1", "IFF2", "R"]), [0, 0, 5]);
}

#[test]
fn mode_2_follows_all_eight_bits_of_the_vector() {
    // LD A,20H; LD I,A; IM 2
    let setup = [0x3E, 0x20, 0xED, 0x47, 0xED, 0x5E];
    let mut bench = about_to_be_interrupted(Intel::z80(), &setup, [0xFF; 3]);
    bench.board.load(0x20FF, &[0x78, 0x56]);
    assert_eq!(entry(&mut bench), (19, 0x5678, ORIGIN + 8));
}

#[test]
fn a_run_of_ei_and_then_di_lets_nothing_in() {
    for cpu in both() {
        let mut bench = bench(cpu, &[EI, EI, EI, DI]);
        bench.board.request = Some(RST_2);
        assert_eq!(bench.run(40), 40);
        assert_eq!(bench.cpu.pc(), ORIGIN + 10);
    }
}

#[test]
fn a_halt_lasts_whole_beats_and_ends_with_an_interrupt() {
    for (cpu, halt, beat, idle, acknowledge) in
        [(Intel::i8080(), 7, 1, 1_000_000_000_001, 11), (Intel::z80(), 4, 4, 1_000_000_000_004, 13)]
    {
        let mut bench = bench(cpu, &[EI, HALT]);
        assert_eq!(bench.steps(), [4, halt, beat]);
        assert_eq!(bench.run(1_000_000_000_001), idle);
        assert_eq!(bench.cpu.stuck(), None);
        bench.board.request = Some(RST_2);
        assert_eq!(bench.steps(), [beat]);
        assert_eq!(entry(&mut bench), (acknowledge, 0x10, ORIGIN + 2));
        assert_eq!(bench.steps(), [4]);
        assert_eq!(bench.cpu.pc(), 0x11);
    }
}

#[test]
fn a_masked_interrupt_leaves_a_halt_stuck() {
    for cpu in both() {
        let mut bench = bench(cpu, &[HALT]);
        bench.board.request = Some(RST_2);
        assert_eq!(bench.run(1 << 60), 1 << 60);
        let reason = "the processor halted at #0100 with interrupts disabled";
        assert_eq!(bench.cpu.stuck().unwrap().to_string(), reason);
    }
}

#[test]
fn a_halted_z80_counts_r_until_an_nmi() {
    let mut bench = bench(Intel::z80(), &[HALT]);
    bench.run(4 * 130);
    assert_eq!(bench.registers(["R"]), [2]);
    bench.raise_nmi();
    assert_eq!(bench.steps(), [4]);
    assert_eq!(bench.cpu.stuck(), None);
    assert_eq!(entry(&mut bench), (11, 0x66, ORIGIN + 1));
}

#[test]
fn nested_nmis_come_first_and_keep_iff2_for_the_return() {
    for (name, opcode) in [("RETN", 0x45), ("RETI", 0x4D)] {
        let mut bench = bench(Intel::z80(), &[EI]);
        bench.board.load(0x67, &[0xED, opcode]);
        bench.board.request = Some(RST_2);
        bench.run(1);
        for interrupted in [ORIGIN + 2, 0x67] {
            bench.schedule(1, LineChange::Nmi);
            assert_eq!(bench.steps(), [4]);
            assert_eq!(entry(&mut bench), (11, 0x66, interrupted));
            assert_eq!(bench.registers(["IFF1", "IFF2"]), [0, 1]);
        }
        assert_eq!(bench.steps(), [4, 14]);
        assert_eq!(bench.registers(["IFF1"]), [1], "{name}");
        // That was too late for the return's own sample.
        assert_eq!(bench.steps(), [14, 13]);
    }
}

#[test]
fn an_nmi_during_the_entry_of_another_is_lost() {
    for (cycle, fourth_step) in [(15, 4), (16, 11)] {
        let mut bench = bench(Intel::z80(), &[]);
        bench.raise_nmi();
        bench.schedule(cycle, LineChange::Nmi);
        assert_eq!(bench.steps(), [4, 11, 4, fourth_step]);
    }
}

#[test]
fn a_request_counts_up_to_the_last_cycle_of_an_instruction() {
    let request = LineChange::Request(Some(RST_2));
    for (cpu, event) in
        [(Intel::i8080(), request), (Intel::z80(), request), (Intel::z80(), LineChange::Nmi)]
    {
        // LD BC,0 takes cycles 4 to 13.
        for (cycle, interrupted) in [(13, ORIGIN + 4), (14, ORIGIN + 5)] {
            let mut bench = bench(cpu.clone(), &[EI, 0x01]);
            bench.schedule(cycle, event);
            bench.run(24);
            assert_eq!(bench.word(0xFFFD), interrupted);
        }
    }
}

#[test]
fn a_request_that_falls_before_the_last_cycle_is_missed() {
    for cpu in both() {
        let mut bench = bench(cpu, &[EI, 0x01]);
        bench.schedule(5, LineChange::Request(Some(RST_2)));
        bench.schedule(13, LineChange::Request(None));
        assert_eq!(bench.steps(), [4, 10, 4]);
    }
}

#[test]
fn the_8080_has_no_nmi() {
    let mut bench = bench(Intel::i8080(), &[]);
    bench.raise_nmi();
    assert_eq!(bench.steps(), [4]);
}

#[test]
fn nothing_comes_between_prefixes_and_their_opcode() {
    // Three prefixes, of which the last counts, and INC IY
    let mut bench = bench(Intel::z80(), &[EI, 0xDD, 0xDD, 0xFD, 0x23]);
    bench.run(1);
    bench.board.request = Some(RST_2);
    bench.raise_nmi();
    assert_eq!(bench.steps(), [8, 4, 6, 11]);
    assert_eq!(bench.registers(["PC", "IX", "IY"]), [0x66, 0, 1]);
}

#[test]
fn an_interrupt_after_ld_a_i_clears_the_parity_flag() {
    let mut bench = bench(Intel::z80(), &[EI, 0xED, 0x57]);
    bench.board.request = Some(RST_2);
    assert_eq!(bench.steps(), [4, 9]);
    assert_eq!(bench.registers(["F"]), [0x45]);
    assert_eq!(bench.steps(), [13]);
    assert_eq!(bench.registers(["F"]), [0x41]);
}

#[test]
fn reset_ends_a_halt_and_spares_the_8080s_stack_pointer() {
    for (cpu, sp) in [(Intel::i8080(), 0x1234), (Intel::z80(), 0xFFFF)] {
        let mut bench = bench(cpu, &[0x31, 0x34, 0x12, EI, HALT]);
        bench.run(100);
        bench.raise_nmi();
        bench.board.request = Some(RST_2);
        assert_eq!(bench.reset(), 3);
        assert_eq!(bench.steps(), [4]);
        assert_eq!(bench.registers(["PC", "SP"]), [1, sp]);
    }
}
