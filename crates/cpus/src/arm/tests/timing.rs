//! The table of cycles in `docs/internals/accuracy.md`.

use super::bench::ArmBench;
use crate::arm::registers::Reg;
use crate::arm::syntax::disassemble;

const NOP: u32 = 0xE1A0_8008;
const USE_R0: u32 = 0xE280_1001;
const LOAD_R0: u32 = 0xE592_0000;
const LOAD_SIGNED_R0: u32 = 0xE1D2_00D0;
/// `MUL R0,R2,R3`
const MULTIPLY: u32 = 0xE000_0392;

fn cycles(program: &[u32], r3: u32) -> u64 {
    ArmBench::new(program).with(Reg::R3, r3).steps(program.len())
}

#[test]
fn each_kind_of_instruction_takes_its_cycles() {
    for (word, text, expected) in [
        (USE_R0, "ADD R1,R0,#1", 1),
        (0xE1A0_0211, "MOV R0,R1,LSL R2", 2),
        (0x0AFF_FFFE, "BEQ &0000", 1),
        (0xEBFF_FFFE, "BL &0000", 2),
        (0xE1A0_F00E, "MOV PC,R14", 2),
        (0xE088_F000, "ADD PC,R8,R0", 3),
        (LOAD_R0, "LDR R0,[R2]", 1),
        (0xE5C2_0000, "STRB R0,[R2]", 1),
        (0xE592_F000, "LDR PC,[R2]", 4),
        (0xE882_0001, "STMIA R2,{R0}", 2),
        (0xE892_00F8, "LDMIA R2,{R3-R7}", 5),
        (0xE892_8003, "LDMIA R2,{R0,R1,PC}", 6),
        (MULTIPLY, "MUL R0,R2,R3", 1),
        (0xE081_0392, "UMULL R0,R1,R2,R3", 2),
        (0xE321_F0D2, "MSR CPSR_c,#&D2", 3),
        (0xE328_F20F, "MSR CPSR_f,#&F0000000", 1),
        (0xE10F_0000, "MRS R0,CPSR", 1),
        (0xE102_0091, "SWP R0,R1,[R2]", 2),
        (0xEF00_0000, "SWI 0", 3),
    ] {
        assert_eq!((disassemble(word, 0).as_str(), cycles(&[word], 0)), (text, expected));
    }
}

#[test]
fn an_instruction_waits_for_a_late_result() {
    assert_eq!(cycles(&[LOAD_R0, USE_R0], 0), 3);
    assert_eq!(cycles(&[LOAD_R0, NOP, USE_R0], 0), 3);
    assert_eq!(cycles(&[LOAD_R0, 0xE583_0000], 0), 3, "a store waits for its data");
    assert_eq!(cycles(&[LOAD_R0, USE_R0 & 0x0FFF_FFFF], 0), 2, "a failed condition does not wait");
    assert_eq!(cycles(&[LOAD_SIGNED_R0, USE_R0], 0), 4);
    assert_eq!(cycles(&[LOAD_SIGNED_R0, NOP, USE_R0], 0), 4);
    for (multiplier, late) in [(0x7FF, 1), (-0x800, 1), (0x800, 2), (0x7F_FFFF, 2), (0x80_0000, 3)]
    {
        assert_eq!(cycles(&[MULTIPLY, USE_R0], i32::cast_unsigned(multiplier)), 2 + late);
    }
}
