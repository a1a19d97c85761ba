//! What the adapter mends in an instruction, and the disassembler.

use super::bench;
use crate::Bus;
use ipsemu_board::AccessKind;
use ipsemu_board::processor::Inspect;

const ADC: u8 = 0x69;
const SBC: u8 = 0xE9;

#[test]
fn decimal_flags_are_those_of_an_nmos_part() {
    for (a, opcode, operand, result, p) in [
        // The result is zero, yet Z is clear and N set.
        (0x99, ADC, 0x01, 0x00, 0xAD),
        (0x79, ADC, 0x01, 0x80, 0xEC),
        (0x80, ADC, 0x80, 0x60, 0x6F),
        // The result has bit 7 clear, yet N is set.
        (0x00, SBC, 0x20, 0x79, 0xAC),
    ] {
        // SED; LDA #a
        let mut bench = bench(&[0xF8, 0xA9, a, opcode, operand]);
        assert_eq!(bench.steps(), [2, 2, 2]);
        assert_eq!(bench.registers(["A", "P"]), [result, p]);
    }
}

#[test]
fn only_a_plain_read_pays_for_crossing_a_page() {
    // LDX #1, then LDA, STA, INC and DCP at $20FF,X
    for (opcode, cycles) in [(0xBD, 5), (0x9D, 5), (0xFE, 7), (0xDF, 7)] {
        let mut bench = bench(&[0xA2, 0x01, opcode, 0xFF, 0x20]);
        assert_eq!(bench.steps(), [2, cycles]);
    }
}

#[test]
fn every_cycle_is_an_access() {
    for (code, accesses) in [
        (&[0xE8][..], "0r0404 1r0405 of 2"),
        (&[0x68], "0r0404 1r0405 2r01FD 3r01FE of 4"),
        (&[0x60], "0r0404 1r0405 2r01FD 3r01FE 4r01FF 5rEAEA of 6"),
        (&[0x20, 0, 0], "0r0404 1r0405 2r01FD 3w01FD 4w01FC 5r0406 of 6"),
        (&[0x00], "0r0404 1r0405 2w01FD 3w01FC 4w01FB 5rFFFE 6rFFFF of 7"),
        (&[0xB5, 0xFF], "0r0404 1r0405 2r00FF 3r0000 of 4"),
        (&[0xA1, 0xFE], "0r0404 1r0405 2r00FE 3r00FF 4r0000 5rEAEA of 6"),
        (&[0x91, 0x10], "0r0404 1r0405 2r0010 3r0011 4rEAEC 5wEAEC of 6"),
        (&[0xFE, 0xFF, 0x20], "0r0404 1r0405 2r0406 3r2000 4r2100 5w2100 6w2100 of 7"),
        (&[0x1C, 0xFF, 0x20], "0r0404 1r0405 2r0406 3r2000 4r2100 of 5"),
        (&[0x6C, 0xFF, 0x20], "0r0404 1r0405 2r0406 3r20FF 4r2000 of 5"),
        (&[0xD0, 0xF0], "0r0404 1r0405 2r0406 3r04F6 of 4"),
    ] {
        // LDX #1; LDY #2
        let mut bench = bench(&[&[0xA2, 0x01, 0xA0, 0x02], code].concat());
        bench.run(4);
        assert_eq!(bench.traced_step(), accesses, "{code:02X?}");
    }
}

#[test]
fn a_device_sees_the_dummy_accesses_with_nothing_tracing() {
    // LDX #1; LDA $20FF,X; INC $2005
    let mut bench = bench(&[0xA2, 0x01, 0xBD, 0xFF, 0x20, 0xEE, 0x05, 0x20]);
    bench.board.device_page = Some(0x20);
    bench.run(100);
    assert_eq!(bench.board.device_saw(AccessKind::Read), [(0x2000, 0xEA), (0x2005, 0xEA)]);
    assert_eq!(bench.board.device_saw(AccessKind::Write), [(0x2005, 0xEA), (0x2005, 0xEB)]);
}

#[test]
fn the_carry_reaches_the_address_during_a_wait_state() {
    // LDX #1; LDA $20FF,X
    let mut bench = bench(&[0xA2, 0x01, 0xBD, 0xFF, 0x20]);
    (bench.board.device_page, bench.board.wait_states) = (Some(0x20), 1);
    bench.run(1);
    assert_eq!(bench.traced_step(), "0r0402 1r0403 2r0404 4r2100 5r2100 of 6");
}

#[test]
fn a_device_sees_a_return_or_a_pointer_from_far_away() {
    // RTS to $20FF + 1, and JMP ($2010)
    for (code, reads) in [(&[0x60][..], &[0x20FF][..]), (&[0x6C, 0x10, 0x20], &[0x2010, 0x2011])] {
        let mut bench = bench(code);
        bench.board.load(0x1FE, &[0xFF, 0x20]);
        bench.board.device_page = Some(0x20);
        bench.run(1);
        let seen = bench.board.device_saw(AccessKind::Read);
        assert_eq!(seen.iter().map(|read| read.0).collect::<Vec<_>>(), reads);
    }
}

#[test]
fn the_unstable_stores_mix_a_register_with_the_next_page() {
    for (code, address, value, s) in [
        (&[0x9C, 0x00, 0x26][..], 0x26F3, 0x25, 0xFD),
        (&[0x9E, 0x00, 0x26], 0x263D, 0x23, 0xFD),
        (&[0x9F, 0x00, 0x26], 0x263D, 0x22, 0xFD),
        (&[0x9B, 0x00, 0x26], 0x263D, 0x22, 0x72),
        (&[0x93, 0x10], 0x263D, 0x22, 0xFD),
        // Across a page, the mixture is the page as well.
        (&[0x9E, 0xF0, 0x26], 0x232D, 0x23, 0xFD),
    ] {
        // LDA #$7E; LDX #$F3; LDY #$3D
        let mut bench = bench(&[&[0xA9, 0x7E, 0xA2, 0xF3, 0xA0, 0x3D], code].concat());
        bench.board.load(0x10, &[0x00, 0x26]);
        bench.run(7);
        assert_eq!((bench.board.peek(address), bench.registers(["S"])), (value, [s]), "{code:X?}");
    }
}

#[test]
fn lxa_and_xaa_see_most_bits_of_a_as_set() {
    // LDX #$7F, then LXA or XAA #$FF with A = 0
    for (opcode, registers) in [(0xAB, [0xEE, 0xEE, 0xA4]), (0x8B, [0x6E, 0x7F, 0x24])] {
        let mut bench = bench(&[0xA2, 0x7F, opcode, 0xFF]);
        assert_eq!(bench.steps(), [2, 2]);
        assert_eq!(bench.registers(["A", "X", "P"]), registers);
    }
}

#[test]
fn arr_corrects_its_digits_in_decimal_mode() {
    for (operand, a, p) in [(0x44, 0x22, 0x6C), (0x45, 0x28, 0x6C), (0x5F, 0x85, 0x6D)] {
        // SED; LDA #$FF; ARR
        let mut bench = bench(&[0xF8, 0xA9, 0xFF, 0x6B, operand]);
        bench.run(6);
        assert_eq!(bench.registers(["A", "P"]), [a, p]);
    }
}

#[test]
fn jsr_reads_its_last_byte_after_pushing() {
    // JMP $01FB, where JSR $1234 has its $12 overwritten by the $01 of the return address
    let mut bench = bench(&[0x4C, 0xFB, 0x01]);
    bench.board.load(0x1FB, &[0x20, 0x34, 0x12]);
    assert_eq!(bench.steps(), [3, 6]);
    assert_eq!(bench.cpu.pc(), 0x0134);
}

#[test]
fn instructions_read_as_mos_wrote_them() {
    for (code, text) in [
        (&[0x0A][..], "ASL A"),
        (&[0x60], "RTS"),
        (&[0xA9, 0x0F], "LDA #$0F"),
        (&[0xB6, 0x10], "LDX $10,Y"),
        (&[0x9D, 0x34, 0x12], "STA $1234,X"),
        (&[0x6C, 0xFF, 0x02], "JMP ($02FF)"),
        (&[0xA1, 0x20], "LDA ($20,X)"),
        (&[0xB1, 0x20], "LDA ($20),Y"),
        (&[0xD0, 0xFC], "BNE $03FE"),
        (&[0x04, 0x10], "NOP $10"),
        (&[0x9C, 0x34, 0x12], "SHY $1234,X"),
        (&[0xAB, 0x0F], "LXA #$0F"),
    ] {
        let expected = (text.to_owned(), code.len() as u16);
        assert_eq!(bench(code).next_instruction(), expected);
    }
}
