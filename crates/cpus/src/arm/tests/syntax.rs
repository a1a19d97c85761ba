use crate::arm::syntax::disassemble;

#[test]
fn every_addressing_mode_has_its_notation() {
    for (word, text) in [
        (0x1091_0442, "ADDNES R0,R1,R2,ASR #8"),
        (0xE1A0_0021, "MOV R0,R1,LSR #32"),
        (0xE1E0_0061, "MVN R0,R1,RRX"),
        (0xE352_0C02, "CMP R2,#&200"),
        (0x04DC_B001, "LDREQB R11,[R12],#1"),
        (0xE569_0002, "STRB R0,[R9,#-2]!"),
        (0xE711_0102, "LDR R0,[R1,-R2,LSL #2]"),
        (0xE4B1_0004, "LDRT R0,[R1],#4"),
        (0xE1D1_01F2, "LDRSH R0,[R1,#&12]"),
        (0xE081_00B2, "STRH R0,[R1],R2"),
        (0xE8FD_8103, "LDMIA R13!,{R0,R1,R8,PC}^"),
        (0xE92D_5FFF, "STMDB R13!,{R0-R12,R14}"),
        (0xE031_4392, "MLAS R1,R2,R3,R4"),
        (0xE0E1_0392, "SMLAL R0,R1,R2,R3"),
        (0xE142_0091, "SWPB R0,R1,[R2]"),
        (0xE169_F001, "MSR SPSR_cf,R1"),
        (0xEE07_0F9A, "MCR P15,0,R0,C7,C10,4"),
        (0xBA00_0010, "BLT &0448"),
        (0xE7F0_00F0, "DCD &E7F000F0"),
    ] {
        assert_eq!(disassemble(word, 0x400), text);
    }
}
