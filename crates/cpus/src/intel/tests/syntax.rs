//! The two disassemblers.

use super::{Intel, ORIGIN, bench};
use ipsemu_board::processor::Inspect;

fn assert_listing(cpu: &Intel, listing: &[(&[u8], &str)]) {
    for &(code, text) in listing {
        let expected = (text.to_owned(), code.len() as u16);
        assert_eq!(bench(cpu.clone(), code).next_instruction(), expected);
    }
}

#[test]
fn the_8080_reads_as_intel_wrote_it() {
    let listing: &[(&[u8], &str)] = &[
        (&[0x31, 0x00, 0xF0], "LXI SP,0F000H"),
        (&[0x1A], "LDAX D"),
        (&[0x2A, 0x34, 0x12], "LHLD 1234H"),
        (&[0x36, 0x07], "MVI M,07H"),
        (&[0x5E], "MOV E,M"),
        (&[0x9F], "SBB A"),
        (&[0xFA, 0x00, 0x01], "JM 0100H"),
        (&[0xDB, 0x10], "IN 10H"),
        (&[0xF5], "PUSH PSW"),
        (&[0xE9], "PCHL"),
        (&[0xEB], "XCHG"),
        (&[0xFF], "RST 7"),
    ];
    assert_listing(&Intel::i8080(), listing);
}

#[test]
fn the_z80_reads_as_zilog_wrote_it() {
    let listing: &[(&[u8], &str)] = &[
        (&[0x38, 0xFC], "JR C,00FEH"),
        (&[0x32, 0x34, 0x12], "LD (1234H),A"),
        (&[0xFE, 0xA0], "CP 0A0H"),
        (&[0xCB, 0x7E], "BIT 7,(HL)"),
        (&[0xDD, 0x21, 0x34, 0x12], "LD IX,1234H"),
        (&[0xDD, 0x66, 0xFE], "LD H,(IX-2)"),
        (&[0xFD, 0x36, 0x05, 0x07], "LD (IY+5),07H"),
        (&[0xFD, 0x65], "LD IYH,IYL"),
        (&[0xDD, 0xEB], "EX DE,HL"),
        (&[0xFD, 0xCB, 0x01, 0xC0], "SET 0,(IY+1),B"),
        (&[0xED, 0x7B, 0x34, 0x12], "LD SP,(1234H)"),
        (&[0xED, 0xBB], "OTDR"),
        (&[0xED, 0x00], "DEFB 0EDH,00H"),
    ];
    assert_listing(&Intel::z80(), listing);
}

#[test]
fn every_8080_length_is_what_the_processor_steps_over() {
    for opcode in 0..=u8::MAX {
        // A jump or call leads to the next instruction as well.
        let [low, high] = (ORIGIN + 3).to_le_bytes();
        let mut bench = bench(Intel::i8080(), &[opcode, low, high]);
        let (text, length) = bench.next_instruction();
        bench.run(1);
        let leaves = text == "PCHL" || (opcode >= 0xC0 && text.starts_with('R'));
        assert!(leaves || bench.cpu.pc() == ORIGIN + length, "{text}");
    }
}

#[test]
fn each_model_shows_its_own_registers() {
    let names = |cpu: Intel| Vec::from_iter(cpu.registers().iter().map(|shown| shown.name));
    let of_8080 = ["PC", "SP", "A", "F", "BC", "DE", "HL", "INTE"];
    assert_eq!(names(Intel::i8080()), of_8080);
    assert_eq!(names(Intel::z80())[6..9], ["HL", "IX", "IY"]);
}
