//! IRQ, NMI, reset and lock-ups.

use super::{IRQ_HANDLER, Mos6502, NMI_HANDLER, NOP, ORIGIN, bench};
use crate::Bus;
use crate::testing::{Bench, LineChange, from_stored, to_stored};
use ipsemu_board::processor::Inspect;

const BRK: u8 = 0x00;
const PHP: u8 = 0x08;
const PLP: u8 = 0x28;
const RTI: u8 = 0x40;
const CLI: u8 = 0x58;
const SEI: u8 = 0x78;
const REQUEST: LineChange = LineChange::Request(Some([0; 3]));

fn with_request(code: &[u8]) -> Bench<Mos6502> {
    let mut bench = bench(code);
    bench.board.request = Some([0; 3]);
    bench
}

/// PC, and the return address and status of the only frame on the stack.
fn frame(bench: &Bench<Mos6502>) -> (u16, u16, u8) {
    assert_eq!(bench.registers(["S"]), [0xFA]);
    (bench.cpu.pc(), bench.word(0x1FC), bench.board.peek(0x1FB))
}

#[test]
fn reset_takes_seven_cycles_and_writes_nothing() {
    let mut bench = bench(&[CLI]);
    bench.run(10);
    let before = bench.board.memory.clone();
    assert_eq!(bench.reset(), 7);
    assert_eq!(bench.registers(["PC", "S", "P"]), [ORIGIN, 0xFA, 0x24]);
    assert!(bench.board.memory == before);
}

#[test]
fn irq_waits_one_instruction_after_cli() {
    let mut bench = with_request(&[NOP, CLI]);
    assert_eq!(bench.run(7), 2 + 2 + 2 + 7);
    assert_eq!(frame(&bench), (IRQ_HANDLER, ORIGIN + 3, 0x20));
    assert_eq!(bench.registers(["P"]), [0x24]);
    assert_eq!(bench.board.request, None);
}

#[test]
fn a_wait_state_lets_cli_act_at_once() {
    let mut bench = with_request(&[CLI]);
    (bench.board.device_page, bench.board.wait_states) = (Some(0x04), 1);
    assert_eq!(bench.steps(), [4, 9]);
    assert_eq!(frame(&bench), (IRQ_HANDLER, ORIGIN + 1, 0x20));
}

#[test]
fn irq_still_gets_in_after_sei() {
    let mut bench = with_request(&[CLI, SEI]);
    assert_eq!(bench.steps(), [2, 2, 7]);
    assert_eq!(frame(&bench), (IRQ_HANDLER, ORIGIN + 2, 0x24));
}

#[test]
fn plp_masks_and_unmasks_one_instruction_late() {
    let mut masking = with_request(&[PHP, CLI, PLP]);
    assert_eq!(masking.steps(), [3, 2, 4, 7]);
    assert_eq!(frame(&masking), (IRQ_HANDLER, ORIGIN + 3, 0x24));

    // LDA #0; PHA
    let mut unmasking = with_request(&[0xA9, 0x00, 0x48, PLP]);
    assert_eq!(unmasking.steps(), [2, 3, 4, 2, 7]);
    assert_eq!(frame(&unmasking), (IRQ_HANDLER, ORIGIN + 5, 0x20));
}

#[test]
fn brk_pushes_one_frame_and_rti_unmasks_at_once() {
    let mut bench = with_request(&[CLI, BRK]);
    bench.board.load(IRQ_HANDLER, &[RTI]);
    assert_eq!(bench.steps(), [2, 7]);
    assert_eq!(frame(&bench), (IRQ_HANDLER, ORIGIN + 3, 0x30));
    assert_eq!(bench.steps(), [6, 7]);
    assert_eq!(frame(&bench), (IRQ_HANDLER, ORIGIN + 3, 0x20));
}

#[test]
fn nmi_comes_before_irq_and_fires_once() {
    let mut bench = with_request(&[CLI]);
    assert_eq!(bench.steps(), [2]);
    bench.raise_nmi();
    assert_eq!(bench.steps(), [2, 7, 2]);
    assert_eq!(frame(&bench), (NMI_HANDLER + 1, ORIGIN + 2, 0x20));
}

/// The address at which `code` is interrupted, if `event` comes in the given cycle of it.
fn interrupted_at(code: &[u8], cycle: u64, event: LineChange, wait_states: u64) -> u16 {
    let mut bench = bench(&[&[CLI], code].concat());
    (bench.board.device_page, bench.board.wait_states) = (Some(0x20), wait_states);
    bench.run(1);
    bench.schedule(cycle, event);
    bench.run(30);
    frame(&bench).1
}

#[test]
fn a_request_counts_up_to_the_last_cycle_but_one() {
    for event in [REQUEST, LineChange::Nmi] {
        for (code, wait_states, last_chance, next) in [
            (&[0xAD, 0x00, 0x20][..], 0, 2, ORIGIN + 4),
            (&[0xAD, 0x00, 0x20], 3, 5, ORIGIN + 4),
            // BEQ, not taken
            (&[0xF0, 0x10], 0, 0, ORIGIN + 3),
            // BNE takes three cycles, but polls no later, unless it crosses a page.
            (&[0xD0, 0x10], 0, 0, ORIGIN + 0x13),
            (&[0xD0, 0xF0], 0, 2, ORIGIN - 0x0D),
        ] {
            let places =
                [0, 1].map(|late| interrupted_at(code, last_chance + late, event, wait_states));
            assert_eq!(places, [next, next + 1], "{code:02X?}");
        }
    }
}

#[test]
fn an_early_nmi_takes_over_brk_or_an_irq() {
    for (opcode, entry, pushed) in [(BRK, 2, (ORIGIN + 3, 0x30)), (NOP, 4, (ORIGIN + 2, 0x20))] {
        for (cycle, handler) in [(3, NMI_HANDLER), (4, IRQ_HANDLER)] {
            let mut bench = with_request(&[CLI, opcode]);
            bench.schedule(entry + cycle, LineChange::Nmi);
            assert_eq!(bench.run(entry + 7), entry + 7);
            assert_eq!(frame(&bench), (handler, pushed.0, pushed.1));
            // A late one waits for the handler's first instruction.
            assert_eq!(bench.steps(), [2, if handler == IRQ_HANDLER { 7 } else { 2 }]);
        }
    }
}

#[test]
fn a_second_nmi_is_lost_until_the_vector_is_being_read() {
    for (cycle, fourth_step) in [(5, 2), (6, 7)] {
        let mut bench = bench(&[]);
        bench.raise_nmi();
        bench.schedule(2 + cycle, LineChange::Nmi);
        assert_eq!(bench.steps(), [2, 7, 2, fourth_step]);
    }
}

#[test]
fn wait_states_in_the_vector_let_a_late_nmi_in_at_once() {
    let mut bench = bench(&[BRK]);
    (bench.board.device_page, bench.board.wait_states) = (Some(0xFF), 1);
    bench.schedule(7, LineChange::Nmi);
    assert_eq!(bench.steps(), [9, 9]);
}

#[test]
fn only_reset_ends_a_jam() {
    let mut bench = with_request(&[CLI, 0x02]);
    assert_eq!(bench.run(100), 100);
    bench.raise_nmi();
    assert_eq!(bench.run(1 << 60), 1 << 60);
    assert_eq!(bench.traced_step(), "0rFFFF of 1");
    assert_eq!(bench.cpu.stuck().unwrap().to_string(), "opcode #02 at #0401 jammed the processor");
    bench.reset();
    assert_eq!(bench.steps(), [2]);
    assert_eq!(bench.cpu.stuck(), None);
}

#[test]
fn a_snapshot_holds_the_poll_and_the_pending_nmi() {
    let mut bench = bench(&[CLI]);
    bench.raise_nmi();
    bench.run(1);
    let expected = serde_json::json!({
        "cpu": "6502", "pc": 0x401, "a": 0, "x": 0, "y": 0, "s": 0xFD, "p": 0x20,
        "interrupted": true, "nmi_pending": true, "locked_by": null,
    });
    assert_eq!(to_stored(&bench.cpu), expected);
}

#[test]
fn the_first_format_opens_and_runs_on_from_an_opcode_that_it_lacked() {
    let mut bench = bench(&[0xAB, 0x0F]);
    bench.cpu = from_stored(serde_json::json!({
        "cpu": "6502", "pc": 0x400, "a": 0, "x": 0, "y": 0, "s": 0xFD, "p": 0x20,
        "irq_masked": true, "nmi_pending": true, "locked_by": 0xAB,
    }))
    .unwrap();
    assert_eq!(bench.steps(), [2, 7]);
    assert_eq!(frame(&bench), (NMI_HANDLER, ORIGIN + 2, 0x20));
}
