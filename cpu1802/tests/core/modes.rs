//! LOAD, RESET, PAUSE and RUN.

use crate::board::{Board, Event::*};
use cpu1802::{Cpu, Mode};

#[test]
fn a_new_cpu_is_held_in_reset_and_serves_nothing() {
    let mut board = Board::new();
    board.bus.bytes_wanted = 1;
    board.bus.interrupt = true;
    assert_eq!(board.cpu.mode(), Mode::Reset);
    assert_eq!(board.cpu.cycle(&mut board.bus), 8);
    assert_eq!(board.cpu.run(&mut board.bus, 100), 104);
    assert_eq!(board.bus.events, []);
    assert_eq!(board.cpu, Cpu::new());
}

#[test]
fn reset_clears_q_x_p_and_r0_sets_ie_and_keeps_the_rest() {
    let mut board = Board::running(0x0100, &[0x17]);
    let registers = board.registers();
    (registers.q, registers.df, registers.ie) = (true, true, false);
    board.cycle();
    let mut expected = *board.registers();

    board.cpu.set_mode(Mode::Reset);
    (expected.q, expected.x, expected.p, expected.ie) = (false, 0, 0, true);
    assert_eq!(*board.registers(), expected);

    board.cpu.set_mode(Mode::Run);
    expected.r[0] = 0;
    assert_eq!(*board.registers(), expected);
    assert_eq!(board.cycle(), [Q(false)]);
    assert_eq!(board.cycle(), [Read(0x0000)], "INC R7 is abandoned");
    assert_eq!(board.registers().r[7], 0x7080);
}

#[test]
fn only_the_first_cycle_after_reset_takes_9_clocks() {
    for mode in [Mode::Run, Mode::Load] {
        let mut board = Board::new();
        board.cpu.set_mode(mode);
        let clocks = [(); 4].map(|()| board.cpu.cycle(&mut board.bus));
        assert_eq!(clocks, [9, 8, 8, 8]);
    }
}

#[test]
fn dma_may_follow_initialization() {
    let mut board = Board::new();
    board.bus.bytes_to_load.push_back(0x11);
    board.cpu.set_mode(Mode::Run);
    assert_eq!(board.cycle(), []);
    assert_eq!(board.cycle(), [DmaIn, Write(0x0000, 0x11)]);
    assert_eq!(board.cycle(), [Read(0x0001)]);
}

#[test]
fn dis_at_address_0_gets_ahead_of_a_waiting_interrupt() {
    let mut board = Board::new();
    board.place(0, &[0x71, 0x00]);
    board.bus.interrupt = true;
    board.cpu.set_mode(Mode::Run);
    board.cpu.run(&mut board.bus, 9 + 16 + 8);
    assert_eq!(board.bus.events, [Read(0), Read(1), Read(2)]);
}

#[test]
fn a_program_is_loaded_by_dma_and_run_with_no_cycle_in_reset() {
    let mut program = [0xC4; 512];
    program[510..].copy_from_slice(&[0x7B, 0x00]);
    let mut board = Board::running(0x4000, &[]);
    board.cpu.set_mode(Mode::Reset);
    board.cpu.set_mode(Mode::Load);
    for byte in program {
        board.bus.bytes_to_load.push_back(byte);
        board.cpu.run(&mut board.bus, 1000);
        assert!(board.cpu.is_idle());
    }
    assert_eq!(board.bus.memory[..512], program);
    assert_eq!(board.registers().r[0], 512);

    board.cpu.set_mode(Mode::Reset);
    board.cpu.set_mode(Mode::Run);
    let clocks = 9 + 510 * 24 + 16 + 16;
    assert_eq!(board.cpu.run(&mut board.bus, clocks), clocks);
    assert!(board.cpu.is_idle() && board.registers().q);
    assert_eq!(board.cpu.pc(), 512);
}

#[test]
fn load_serves_dma_out_but_no_interrupt() {
    let mut board = Board::new();
    board.place(0, &[0x42]);
    board.bus.bytes_wanted = 1;
    board.bus.interrupt = true;
    board.cpu.set_mode(Mode::Load);
    board.cpu.run(&mut board.bus, 1000);
    assert_eq!(board.bus.events, [Read(0), DmaOut(0x42)]);
}

#[test]
fn load_without_reset_finishes_the_instruction_and_idles() {
    for (cycles_before, pc) in [(0, 0x0100), (1, 0x1234), (2, 0x1234)] {
        let mut board = Board::running(0x0100, &[0xC0, 0x12, 0x34]);
        board.cpu.run(&mut board.bus, 8 * cycles_before);
        for mode in [Mode::Load, Mode::Run] {
            board.cpu.set_mode(mode);
            board.cpu.run(&mut board.bus, 1000);
            assert!(board.cpu.is_idle());
            assert_eq!(board.cpu.pc(), pc);
        }
    }
}

#[test]
fn pause_stops_inside_an_instruction_and_run_resumes_there() {
    let mut board = Board::running(0x0100, &[0xF8, 0x42]);
    board.cycle();
    board.cpu.set_mode(Mode::Pause);
    board.bus.bytes_wanted = 1;
    let paused = board.cpu.clone();
    assert_eq!(board.cycle(), []);
    assert_eq!(board.cpu.run(&mut board.bus, 800), 800);
    assert_eq!(board.cpu, paused);

    board.cpu.set_mode(Mode::Run);
    assert_eq!(board.cycle(), [Read(0x0101)]);
    assert_eq!(board.registers().d, 0x42);
}

#[test]
fn initialization_waits_out_a_pause() {
    let mut board = Board::new();
    board.cpu.set_mode(Mode::Pause);
    assert_eq!(board.cpu.cycle(&mut board.bus), 8);
    board.cpu.set_mode(Mode::Run);
    assert_eq!(board.cpu.cycle(&mut board.bus), 9);
}
