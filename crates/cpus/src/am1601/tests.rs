//! The reference's instructions, cycle counts, stacks and traps. Programs are written in hex.

use super::*;
use crate::testing::Bench;
use flags::Condition;
use ipsemu_board::AccessKind;
use ipsemu_board::processor::Inspect;

const ORIGIN: u16 = 0x100;

fn numbers(text: &str) -> impl Iterator<Item = u16> {
    text.split_whitespace().map(|hex| u16::from_str_radix(hex, 16).expect(hex))
}

/// PPC points at a thread whose first word is at #0300 and has its code at #0400.
fn bench(code: &str, stack: &str) -> Bench<Am1601> {
    let bytes: Vec<_> = numbers(code).map(|byte| byte as u8).collect();
    let cpu = Am1601 { pc: ORIGIN, pseudo_pc: 0x200, header: 0x300, ..Am1601::default() };
    let mut bench = Bench::new(cpu, ORIGIN, &bytes);
    bench.board.load(0x200, &[0x00, 0x03, 0x77]);
    bench.board.load(0x300, &[0x00, 0x04]);
    bench.board.input = 0x5A;
    (bench.cpu.parameters.pointer, bench.cpu.returns.pointer) = (0xFEFE, 0xFFFE);
    numbers(stack).for_each(|cell| bench.cpu.parameters.push(&mut bench.board, cell));
    bench.cpu.returns.push(&mut bench.board, 0x500);
    bench
}

fn stack(bench: &Bench<Am1601>) -> Option<Vec<u16>> {
    bench.cpu.parameters.cells(&|address| bench.board.peek(address))
}

/// Bytes | text | stack before | stack after | cycles | registers, and `@address` for a word.
/// C is set beforehand, so CS is met and CC is not. FLAGS has C, Z, S and O in bits 0 to 3.
const INSTRUCTIONS: &str = "\
    0A BC | #0ABC sJMP | | | 2 | PC=ABC
    1A BC | #0ABC sJSR | | | 3 | PC=ABC R0=102 RSC=2
    22 00 | #0200 sLOAD | 7 | 300 | 3 | FLAGS=1
    36 00 | #0600 sSTORE | 1234 | 1234 | 3 | @600=1234
    40 06 | 6 sBR ( #0108 ) | | | 3 | PC=108
    5F FC | -4 sBSR ( #00FE ) | | | 3 | PC=FE R0=102
    60 02 34 12 | #1234 CS cNLOAD | | 1234 | 3 | PC=104 FLAGS=3
    60 03 34 12 | #1234 CC cNLOAD | | | 2 | PC=104 FLAGS=1
    70 80 | #80 uNLOAD | | 80 | 2 | FLAGS=1
    71 80 | -128 sNLOAD | | FF80 | 2 | PC=102
    80 0E 34 12 | #1234 AL cJSR | | | 3 | PC=1234 R0=104
    80 03 34 12 | #1234 CC cJSR | | | 3 | PC=104 RSC=1
    81 0E 34 12 | #1234 AL cJMP | | | 3 | PC=1234
    82 0E 01 02 | #0201 AL cLOAD | | 7703 | 3 | FLAGS=3
    82 03 00 02 | #0200 CC cLOAD | | | 3 | PC=104 FLAGS=1
    83 0E 01 06 | #0601 AL cSTORE | 1234 | | 3 | @601=1234 FLAGS=3
    83 03 00 06 | #0600 CC cSTORE | 1234 | 1234 | 3 | @600=0
    84 0E 01 02 | #0201 AL cLOADB | | 3 | 3 | PC=104
    85 0E 00 02 | #0200 AL cSTOREB | 1234 | | 3 | @200=334
    88 0E | AL cpJSR | 1234 | | 3 | PC=1234 R0=102
    88 03 | CC cpJSR | 1234 | | 3 | PC=102 RSC=1
    89 0E | AL cpJMP | 1234 | | 2 | PC=1234
    89 03 | CC cpJMP | 1234 | | 2 | PC=102
    8A 0E | AL cpLOAD | 200 | 300 | 3 | FLAGS=3
    8A 03 | CC cpLOAD | 200 | | 2 | FLAGS=1
    8B 0E | AL cpSTORE | 1234 600 | | 3 | @600=1234 FLAGS=3
    8B 03 | CC cpSTORE | 1234 600 | | 3 | @600=0
    8C 0E | AL cpLOADB | 202 | 77 | 3 | FLAGS=3
    8D 0E | AL cpSTOREB | 1234 200 | | 3 | @200=334
    8E 0E | AL cRTS | | | 2 | PC=500 RSC=0
    8E 03 | CC cRTS | | | 2 | PC=102 RSC=1
    8F 0E | AL cpBSR | 4 | | 3 | PC=108 R0=102
    8F 03 | CC cpBSR | 4 | | 2 | PC=102
    92 FC | -4 CS cBR ( #00FE ) | | | 3 | PC=FE
    93 04 | 4 CC cBR ( #0106 ) | | | 2 | PC=102
    A0 FF | #FF uN ADD | 7F01 | 8000 | 2 | FLAGS=C
    B1 FF | -1 sN ADC | 0 | 0 | 2 | FLAGS=3
    A2 01 | #01 uN SUB | 8000 | 7FFF | 2 | FLAGS=8
    A3 05 | #05 uN SBC | 5 | FFFF | 2 | FLAGS=5
    A4 05 | #05 uN RSUB | 3 | 2 | 2 | FLAGS=0
    A5 05 | #05 uN RSBC | 3 | 1 | 2 | FLAGS=0
    B6 80 | -128 sN AND | 81FF | 8180 | 2 | FLAGS=4
    A7 81 | #81 uN OR | 101 | 181 | 2 | FLAGS=0
    A8 5D | #5D uN EOR | 96 | CB | 2 | FLAGS=0
    AA 05 | #05 uN RCMP | 6 | 6 | 2 | FLAGS=5
    AB 05 | #05 uN CMP | 6 | 6 | 2 | FLAGS=0
    AC 1F | #1F uN MASK | 6 | 8000 | 2 | FLAGS=4
    AE 01 | #01 uN TST | 6 | 6 | 2 | FLAGS=2
    C0 00 | P1 ADD | FFFF 2 | 1 | 2 | FLAGS=1
    C0 10 | P1 ADC | 10 16 | 27 | 2 | FLAGS=0
    C0 20 | P1 RSUB | 3 8 | 5 | 2 | FLAGS=0
    C0 30 | P1 RSBC | 3 8 | 4 | 2 | FLAGS=0
    C0 40 | P0 SUB | 3 8 | FFFB | 2 | FLAGS=5
    C0 50 | P0 SBC | 3 8 | FFFA | 2 | FLAGS=5
    C0 60 | P1 AND | C3 7B | 43 | 2 | FLAGS=0
    C0 70 | P1 OR | C 6 | E | 2 | FLAGS=0
    C0 80 | P1 EOR | C 6 | A | 2 | FLAGS=0
    C0 90 | NOP | 1 | 1 | 2 | FLAGS=1
    C0 A0 | P0 CMP | 3 8 | 3 8 | 2 | FLAGS=5
    C0 B0 | P1 RCMP | 3 8 | 3 8 | 2 | FLAGS=0
    C0 C0 | P0 MASK | 12 | 4 | 2 | FLAGS=0
    C0 D0 | CPL | B4 | FF4B | 2 | FLAGS=5
    C0 E0 | P1 TST | 3 4 | 3 | 2 | FLAGS=2
    C0 F0 | NEG | 8000 | 8000 | 2 | FLAGS=5
    C1 00 | DUPL | 5 C | 5 C C | 2 | FLAGS=1
    C1 10 | DEL | 5 C | 5 | 2 | FLAGS=1
    C1 20 | SWAP | 8 5 C | 8 C 5 | 2 | FLAGS=1
    C1 30 | SOT | 5 C | 5 C 5 | 2 | FLAGS=1
    C1 40 | RTU | 8 5 C | C 8 5 | 2 | FLAGS=1
    C1 50 | RTD | C 8 5 | 8 5 C | 2 | FLAGS=1
    C1 60 | PTOR | 7 | | 2 | R0=7 RSC=2
    C1 70 | RTOP | | 500 | 2 | RSC=0
    C1 80 | IDX | | 500 | 2 | RSC=1
    C1 90 | XRP | 7 | 500 | 2 | R0=7 RSC=1
    C2 00 | LSL | 8000 | 0 | 2 | FLAGS=3
    C2 10 | LSR | 8002 | 4001 | 2 | FLAGS=0
    C2 20 | ROL | 4000 | 8001 | 2 | FLAGS=4
    C2 30 | ROR | 3 | 8001 | 2 | FLAGS=5
    C2 90 | ASR | 8038 | C01C | 2 | FLAGS=4
    D0 00 | PC PUSHPS | | 100 | 2 | PC=102
    D0 50 | PSC PUSHPS | 7 | 7 1 | 2 | PSC=2
    D1 00 | PC POPPS | 1234 | | 3 | PC=1234
    D1 50 | PSC POPPS | 7 8 1 | 8 | 2 | PSC=1
    D1 90 | RR POPPS | 1234 | | 2 | RR=1234
    D2 20 | HP PUSHRS | | | 2 | R0=300
    D3 10 | PPC POPRS | | | 2 | PPC=500 RSC=0
    D4 40 | FLGE SET | | | 2 | FLAGS=11
    D5 00 | FLGC CLEAR | | | 2 | FLAGS=0
    E2 0E 02 00 | #0002 AL cIN | | 5A5A | 3 | FLAGS=3
    E4 0E 02 00 | #0002 AL cINB | | 5A | 3 | PC=104
    E5 0E 02 00 | #0002 AL cOUTB | 7 | | 3 | FLAGS=3
    EA 03 | CC cpIN | 2 | | 2 | FLAGS=1
    EC 0E | AL cpINB | 2 | 5A | 3 | FLAGS=3
    EB 0E | AL cpOUT | 7 2 | | 3 | FLAGS=1
    F0 0F | NEF EMULATE | | | 5 | PC=400 PPC=202 HP=302
    F0 03 | CC EMULATE | | | 2 | PC=102 PPC=200
    F1 0E | AL EXECUTE | | | 3 | PC=400 PPC=200 HP=302
    F2 0E | AL PREPARE | | | 4 | PPC=202 HP=300 FLAGS=3
    F6 0E | AL REFRESH | | | 4 | RR=2
    F8 00 | DFX | | | 3 | PPC=300 R0=200
    FB 00 | 2BLIT | | 300 | 4 | PPC=202
    FC 00 | JPPC | | | 3 | PPC=300
    FD 00 | XB | 1234 | 3412 | 2 | FLAGS=1
    FF 02 | CS FLAG | 7 | 1 | 2 | FLAGS=1";

#[test]
fn every_instruction_has_the_references_name_effect_and_cycles() {
    for row in INSTRUCTIONS.lines() {
        let fields: Vec<_> = row.split('|').map(str::trim).collect();
        let [code, text, before, after, cycles, registers] = fields[..] else { panic!("{row}") };
        let mut bench = bench(code, before);
        bench.cpu.flags = Flags(flags::CARRY);
        let length = numbers(code).count() as u16;
        assert_eq!(bench.next_instruction(), (text.to_owned(), length));
        assert_eq!(bench.run(1).to_string(), cycles, "{row}");
        assert_eq!(stack(&bench), Some(numbers(after).collect()), "{row}");
        for (name, value) in registers.split(' ').filter_map(|pair| pair.split_once('=')) {
            let found = match name.strip_prefix('@') {
                Some(address) => numbers(address).next().map(|address| bench.word(address)),
                None => bench.cpu.register(name),
            };
            assert_eq!(found, numbers(value).next(), "{name} in {row}");
        }
    }
}

#[test]
fn the_conditions_order_two_numbers_after_a_subtraction() {
    let samples = [0, 1, 2, 0x7FFF, 0x8000, 0x8001, 0xFFFF_u16];
    for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
        let mut flags = Flags::default();
        flags.subtract(a, b, false);
        let (x, y) = (a as i16, b as i16);
        let (difference, overflows) = x.overflowing_sub(y);
        // HS and LO are not what their names say: IPS-F1G depends on it.
        let even = [a == b, a < b, difference < 0, overflows, a <= b, x >= y, x > y];
        let expected: Vec<_> = even.into_iter().flat_map(|met| [met, !met]).collect();
        let found: Vec<_> = (0..14).map(|code| flags.meet(Condition(code))).collect();
        assert_eq!(found, expected, "{a} {b}");
    }
}

#[test]
fn a_word_goes_to_two_ports_low_byte_first() {
    let mut bench = bench("E3 0E 00 80", "1234");
    bench.run(1);
    assert_eq!(bench.board.device_saw(AccessKind::Out), [(0x8000, 0x34), (0x8001, 0x12)]);
}

#[test]
fn the_seventeenth_cell_spills_the_first_and_all_come_back() {
    let mut bench = bench("", "");
    for cell in 1..=40 {
        bench.cpu.parameters.push(&mut bench.board, cell);
        assert_eq!(bench.word(0xFEFE), u16::from(cell > 16));
        assert_eq!(stack(&bench), Some((1..=cell).collect()));
    }
    assert_eq!((bench.word(0xFEFC), bench.cpu.parameters.pointer), (2, 0xFEFE - 48));
    let popped: Vec<_> =
        std::iter::from_fn(|| bench.cpu.parameters.pop(&mut bench.board)).collect();
    assert!(popped.into_iter().eq((1..=40).rev()));
    assert_eq!((bench.cpu.parameters.pointer, stack(&bench)), (0xFEFE, None));
}

#[test]
fn a_trap_aborts_the_instruction_and_goes_to_its_vector() {
    let cases = [
        ("C1 60", 1, [0x08, 0x100, 2]),
        ("D3 10 D3 10", 2, [0x04, 0x102, 0]),
        ("11 01", 1, [0x0C, 0x500, 1]),
    ];
    for (code, steps, expected) in cases {
        let mut bench = bench(code, "");
        for _ in 0..steps {
            bench.run(1);
        }
        assert_eq!(bench.registers(["PC", "R0", "RSC"]), expected);
        assert_eq!(bench.cpu.stuck(), None);
    }
}

#[test]
fn what_cannot_go_on_is_reported_until_a_reset() {
    let cases = [
        ("FE 00", "#FE #00 at #0100 is no instruction"),
        ("C1 10", "underflowed at #0100"),
        ("01 01", "jumped to an odd address"),
    ];
    for (code, cause) in cases {
        let mut bench = bench(code, "");
        bench.board.load(0x08, &[0x70, 0, 0xC1, 0x10]);
        bench.board.load(0x0C, &[0xFE, 0]);
        assert_eq!(bench.run(1000), 1000);
        assert!(bench.cpu.stuck().is_some_and(|found| found.to_string().contains(cause)), "{code}");
        bench.reset();
        assert_eq!((bench.cpu.stuck(), bench.registers(["PC", "PSC", "RSC"])), (None, [0; 3]));
    }
}

#[test]
fn an_interrupt_waits_for_ie_and_clears_it() {
    let mut bench = bench("C0 90 D4 60 C0 90", "");
    bench.board.request = Some([0; 3]);
    assert_eq!(bench.steps(), [2, 2, ENTRY_CYCLES]);
    assert_eq!(bench.registers(["PC", "R0", "FLAGS"]), [0x10, 0x104, 0x20]);
}

#[test]
fn an_edge_sets_e_which_holds_back_the_next_word() {
    let mut bench = bench("F0 0F D5 40 F0 0F", "");
    bench.raise_nmi();
    assert_eq!(bench.steps(), [2, 2, 5]);
    assert_eq!(bench.registers(["PC", "PPC"]), [0x400, 0x202]);
}
