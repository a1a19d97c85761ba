//! The text and length of every opcode.

use cpu1802::disassemble;

/// Opcode, length and text at #0540 before `12 34`, in the order of the data sheet's Table 1.
const LISTING: &str = "
    F0 1 LDX; 72 1 LDXA; F8 2 LDI #12; 73 1 STXD; 60 1 IRX;
    F1 1 OR; F9 2 ORI #12; F3 1 XOR; FB 2 XRI #12; F2 1 AND; FA 2 ANI #12;
    F6 1 SHR; 76 1 SHRC; FE 1 SHL; 7E 1 SHLC;
    F4 1 ADD; FC 2 ADI #12; 74 1 ADC; 7C 2 ADCI #12;
    F5 1 SD; FD 2 SDI #12; 75 1 SDB; 7D 2 SDBI #12;
    F7 1 SM; FF 2 SMI #12; 77 1 SMB; 7F 2 SMBI #12;
    30 2 BR #0512; 32 2 BZ #0512; 3A 2 BNZ #0512; 33 2 BDF #0512; 3B 2 BNF #0512;
    31 2 BQ #0512; 39 2 BNQ #0512; 34 2 B1 #0512; 3C 2 BN1 #0512; 35 2 B2 #0512;
    3D 2 BN2 #0512; 36 2 B3 #0512; 3E 2 BN3 #0512; 37 2 B4 #0512; 3F 2 BN4 #0512;
    C0 3 LBR #1234; C2 3 LBZ #1234; CA 3 LBNZ #1234; C3 3 LBDF #1234; CB 3 LBNF #1234;
    C1 3 LBQ #1234; C9 3 LBNQ #1234;
    38 1 SKP; C8 1 LSKP; CE 1 LSZ; C6 1 LSNZ; CF 1 LSDF; C7 1 LSNF; CD 1 LSQ; C5 1 LSNQ; CC 1 LSIE;
    00 1 IDL; C4 1 NOP; 7B 1 SEQ; 7A 1 REQ; 78 1 SAV; 79 1 MARK; 70 1 RET; 71 1 DIS;
    61 1 OUT 1; 62 1 OUT 2; 63 1 OUT 3; 64 1 OUT 4; 65 1 OUT 5; 66 1 OUT 6; 67 1 OUT 7;
    69 1 INP 1; 6A 1 INP 2; 6B 1 INP 3; 6C 1 INP 4; 6D 1 INP 5; 6E 1 INP 6; 6F 1 INP 7;
    68 1 DB #68";

const REGISTER_ROWS: [(u8, &str); 11] = [
    (0x0, "LDN"),
    (0x4, "LDA"),
    (0x5, "STR"),
    (0x1, "INC"),
    (0x2, "DEC"),
    (0x8, "GLO"),
    (0xA, "PLO"),
    (0x9, "GHI"),
    (0xB, "PHI"),
    (0xD, "SEP"),
    (0xE, "SEX"),
];

#[test]
fn every_opcode() {
    let mut expected: Vec<String> = LISTING.split(';').map(|line| line.trim().into()).collect();
    for (i, mnemonic) in REGISTER_ROWS {
        let first = u8::from(mnemonic == "LDN");
        expected.extend((first..16).map(|n| format!("{i:X}{n:X} 1 {mnemonic} R{n:X}")));
    }
    expected.sort();
    let listing: Vec<String> = (0..=255)
        .map(|opcode| {
            let instruction = disassemble([opcode, 0x12, 0x34], 0x0540);
            format!("{opcode:02X} {} {instruction}", instruction.length())
        })
        .collect();
    assert_eq!(listing, expected);
}

#[test]
fn a_short_branch_targets_the_page_of_its_operand() {
    for (address, text) in [(0x05FE, "BR #0512"), (0x05FF, "BR #0612"), (0xFFFF, "BR #0012")] {
        assert_eq!(disassemble([0x30, 0x12, 0], address).to_string(), text);
    }
}
