//! One example of each thing that the adapter mends in an instruction.

use super::{Intel, bench};
use ipsemu_board::AccessKind::{In, Out};

#[test]
fn z80_cycles_are_those_of_the_manual() {
    // All flags are set at power-on.
    for (code, cycles) in [
        (&[0xC2][..], 10),
        (&[0xCA], 10),
        (&[0x20], 7),
        (&[0x28], 12),
        (&[0xDD, 0x23], 10),
        (&[0xDD, 0x36], 19),
        (&[0xFD, 0x7E], 19),
        (&[0xFD, 0x34], 23),
        (&[0xDD, 0xCB, 0, 0x46], 20),
        (&[0xED, 0x00], 8),
        (&[0xED, 0xB0], 21),
    ] {
        assert_eq!(bench(Intel::z80(), code).steps(), [cycles], "{code:02X?}");
    }
}

#[test]
fn memory_full_of_prefixes_still_lets_time_pass() {
    let mut bench = bench(Intel::z80(), &[]);
    bench.board.memory.fill(0xDD);
    assert_eq!(bench.run(1_000_000), 1_000_000);
}

#[test]
fn r_counts_fetches_below_its_top_bit() {
    // LD R,A with A = FFH; NOP; LD A,R
    let mut bench = bench(Intel::z80(), &[0xED, 0x4F, 0x00, 0xED, 0x5F]);
    assert_eq!(bench.run(22), 22);
    assert_eq!(bench.registers(["A", "R", "F"]), [0x82, 0x82, 0x81]);
}

#[test]
fn the_8080_repeats_the_port_number_on_the_high_lines() {
    let mut bench = bench(Intel::i8080(), &[0xD3, 0x12, 0xDB, 0x34]);
    assert_eq!(bench.steps(), [10, 10]);
    assert_eq!(bench.board.device_saw(Out), [(0x1212, 0xFF)]);
    assert_eq!(bench.board.device_saw(In), [(0x3434, 0)]);
}

#[test]
fn block_input_sees_b_before_it_counts_and_block_output_after() {
    // LD BC,0510H; INI; OUTI
    let mut bench = bench(Intel::z80(), &[0x01, 0x10, 0x05, 0xED, 0xA2, 0xED, 0xA3]);
    assert_eq!(bench.steps(), [10, 16, 16]);
    assert_eq!(bench.board.device_saw(In), [(0x0510, 0)]);
    assert_eq!(bench.board.device_saw(Out), [(0x0310, 0)]);
}

#[test]
fn an_indexed_bit_operation_copies_to_h_and_not_to_the_index() {
    let mut bench = bench(Intel::z80(), &[0xDD, 0xCB, 0x10, 0xFC]);
    assert_eq!(bench.steps(), [23]);
    assert_eq!(bench.registers(["HL", "IX"]), [0x8000, 0]);
    assert_eq!(bench.word(0x10), 0x80);
}

#[test]
fn bit_on_memory_shows_the_high_byte_of_wz() {
    // LD A,(27FFH) or LD A,(0000H); BIT 0,(HL)
    for (address, wz, flags) in [(0x27FF_u16, 0x2800, 0x7D), (0, 1, 0x55)] {
        let [low, high] = address.to_le_bytes();
        let mut bench = bench(Intel::z80(), &[0x3A, low, high, 0xCB, 0x46]);
        assert_eq!(bench.run(25), 25);
        assert_eq!(bench.registers(["WZ", "F"]), [wz, flags]);
    }
}
