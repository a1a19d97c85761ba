//! DMA, interrupts and `IDL`: the arrows of the state diagram.

use crate::board::{Board, Event::*};

const IDL: u8 = 0x00;
const INC_R7: u8 = 0x17;

#[test]
fn dma_in_precedes_dma_out_precedes_interrupt() {
    let mut board = Board::running(0x0100, &[INC_R7]);
    board.place(0x0082, &[0x33]);
    board.bus.bytes_to_load.extend([0x11, 0x22]);
    board.bus.bytes_wanted = 1;
    board.bus.interrupt = true;
    assert_eq!(board.cycle(), [Read(0x0100)]);
    assert_eq!(board.cycle(), []);
    assert_eq!(board.cycle(), [DmaIn, Write(0x0080, 0x11)]);
    assert_eq!(board.cycle(), [DmaIn, Write(0x0081, 0x22)]);
    assert_eq!(board.cycle(), [Read(0x0082), DmaOut(0x33)]);
    assert_eq!(board.cycle(), [Interrupt]);
    assert_eq!(board.cycle(), [Read(0x1080)]);
    assert_eq!(board.registers().r[0], 0x0083);
}

#[test]
fn a_dma_cycle_takes_8_clocks_and_changes_only_r0() {
    let mut board = Board::running(0x0100, &[INC_R7]);
    board.registers().r[0] = 0xFFFF;
    board.bus.bytes_to_load.push_back(0x11);
    board.bus.bytes_wanted = 1;
    let mut expected = *board.registers();
    (expected.r[0], expected.r[3], expected.r[7]) = (0x0001, 0x0101, 0x7081);
    assert_eq!(board.instruction(), 16 + 8 + 8);
    assert_eq!(*board.registers(), expected);
}

#[test]
fn an_interrupt_takes_8_clocks_and_saves_x_and_p() {
    let mut board = Board::running(0x0100, &[INC_R7]);
    board.bus.interrupt = true;
    let mut expected = *board.registers();
    (expected.r[3], expected.r[7]) = (0x0101, 0x7081);
    (expected.t, expected.x, expected.p, expected.ie) = (0x53, 2, 1, false);
    assert_eq!(board.instruction(), 16 + 8);
    assert_eq!(*board.registers(), expected);
}

#[test]
fn requests_wait_for_both_execute_cycles_of_a_long_instruction() {
    let mut board = Board::running(0x0100, &[0xC0, 0x12, 0x34]);
    board.bus.bytes_wanted = 1;
    for address in 0x0100..=0x0102 {
        assert_eq!(board.cycle(), [Read(address)]);
    }
    assert_eq!(board.cycle(), [Read(0x0080), DmaOut(0)]);
    assert_eq!(board.cycle(), [Read(0x1234)]);
}

#[test]
fn dma_may_follow_the_interrupt_cycle() {
    let mut board = Board::running(0x0100, &[INC_R7]);
    board.bus.interrupt = true;
    board.cycle();
    board.cycle();
    board.bus.bytes_wanted = 1;
    assert_eq!(board.cycle(), [Interrupt]);
    assert_eq!(board.cycle(), [Read(0x0080), DmaOut(0)]);
    assert_eq!(board.cycle(), [Read(0x1080)]);
}

#[test]
fn a_masked_interrupt_is_taken_straight_after_ret() {
    let mut board = Board::running(0x0100, &[INC_R7, 0x70]);
    board.place(0x5080, &[0x64]);
    board.registers().ie = false;
    board.bus.interrupt = true;
    assert_eq!(board.instruction(), 16);
    board.instruction();
    assert_eq!(board.bus.events, [Read(0x0101), Read(0x5080), Interrupt]);
    assert_eq!(board.registers().t, 0x64);
}

#[test]
fn dis_masks_an_interrupt_that_arrives_during_it() {
    let mut board = Board::running(0x0100, &[0x71]);
    board.bus.interrupt = true;
    board.instruction();
    assert_eq!(board.bus.events, [Read(0x0100), Read(0x5080)]);
}

fn idling() -> Board {
    let mut board = Board::running(0x0100, &[IDL, INC_R7]);
    board.cycle();
    for _ in 0..5 {
        assert_eq!(board.cycle(), []);
        assert!(board.cpu.is_idle() && !board.cpu.at_fetch());
    }
    board
}

#[test]
fn dma_ends_idl_and_the_program_goes_on() {
    let mut board = idling();
    board.bus.bytes_wanted = 1;
    assert_eq!(board.cycle(), []);
    assert!(!board.cpu.is_idle());
    assert_eq!(board.cycle(), [Read(0x0080), DmaOut(0)]);
    assert_eq!(board.cycle(), [Read(0x0101)]);
}

#[test]
fn an_interrupt_ends_idl() {
    let mut board = idling();
    board.bus.interrupt = true;
    assert_eq!(board.cycle(), []);
    assert_eq!(board.cycle(), [Interrupt]);
    assert_eq!(board.cycle(), [Read(0x1080)]);
    assert_eq!(board.registers().r[3], 0x0101);
}

#[test]
fn a_masked_interrupt_does_not_end_idl() {
    let mut board = idling();
    board.registers().ie = false;
    board.bus.interrupt = true;
    for _ in 0..5 {
        assert_eq!(board.cycle(), []);
        assert!(board.cpu.is_idle());
    }
}

#[test]
fn idl_with_a_request_waiting_takes_two_cycles() {
    let mut board = Board::running(0x0100, &[IDL]);
    board.bus.bytes_wanted = 1;
    assert_eq!(board.instruction(), 16 + 8);
}
