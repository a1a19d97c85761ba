//! The 8080 in Intel's mnemonics. An undocumented opcode shows as the one that it acts like.

use super::listing::{CONDITIONS, Cursor, octal};

const REGISTERS: [&str; 8] = ["B", "C", "D", "E", "H", "L", "M", "A"];
const PAIRS: [&str; 4] = ["B", "D", "H", "SP"];
const STACKED_PAIRS: [&str; 4] = ["B", "D", "H", "PSW"];
const ON_ACCUMULATOR: [&str; 8] = ["RLC", "RRC", "RAL", "RAR", "DAA", "CMA", "STC", "CMC"];
const WITH_REGISTER: [&str; 8] = ["ADD", "ADC", "SUB", "SBB", "ANA", "XRA", "ORA", "CMP"];
const WITH_IMMEDIATE: [&str; 8] = ["ADI", "ACI", "SUI", "SBI", "ANI", "XRI", "ORI", "CPI"];

pub(super) fn instruction(code: &mut Cursor) -> String {
    let (group, row, column) = octal(code.take());
    let (register, pair, condition) = (REGISTERS[row], PAIRS[row / 2], CONDITIONS[row]);
    match (group, row, column) {
        (0, _, 0) => "NOP".into(),
        (0, 0 | 2 | 4 | 6, 1) => format!("LXI {pair},{}", code.word()),
        (0, _, 1) => format!("DAD {pair}"),
        (0, ..4, 2) => format!("{} {pair}", ["STAX", "LDAX"][row % 2]),
        (0, _, 2) => format!("{} {}", ["SHLD", "LHLD", "STA", "LDA"][row - 4], code.word()),
        (0, _, 3) => format!("{} {pair}", ["INX", "DCX"][row % 2]),
        (0, _, 4) => format!("INR {register}"),
        (0, _, 5) => format!("DCR {register}"),
        (0, _, 6) => format!("MVI {register},{}", code.byte()),
        (0, _, _) => ON_ACCUMULATOR[row].into(),
        (1, 6, 6) => "HLT".into(),
        (1, _, _) => format!("MOV {register},{}", REGISTERS[column]),
        (2, _, _) => format!("{} {}", WITH_REGISTER[row], REGISTERS[column]),
        (_, _, 0) => format!("R{condition}"),
        (_, 0 | 2 | 4 | 6, 1) => format!("POP {}", STACKED_PAIRS[row / 2]),
        (_, _, 1) => ["RET", "RET", "PCHL", "SPHL"][row / 2].into(),
        (_, _, 2) => format!("J{condition} {}", code.word()),
        (_, 0 | 1, 3) => format!("JMP {}", code.word()),
        (_, 2 | 3, 3) => format!("{} {}", ["OUT", "IN"][row % 2], code.byte()),
        (_, _, 3) => ["XTHL", "XCHG", "DI", "EI"][row - 4].into(),
        (_, _, 4) => format!("C{condition} {}", code.word()),
        (_, 0 | 2 | 4 | 6, 5) => format!("PUSH {}", STACKED_PAIRS[row / 2]),
        (_, _, 5) => format!("CALL {}", code.word()),
        (_, _, 6) => format!("{} {}", WITH_IMMEDIATE[row], code.byte()),
        _ => format!("RST {row}"),
    }
}
