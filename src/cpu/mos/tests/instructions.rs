//! What the adapter mends in an instruction, and the disassembler.

use super::bench;
use crate::cpu::Inspect;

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
        (&[0x9C], ".BYTE $9C"),
    ] {
        let expected = (text.to_owned(), code.len() as u16);
        assert_eq!(bench(code).next_instruction(), expected);
    }
}
