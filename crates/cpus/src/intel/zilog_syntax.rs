//! The Z80 in Zilog's mnemonics.

use super::listing::{CONDITIONS, Cursor, hex, octal};
use super::opcodes::takes_displacement;

const REGISTERS: [&str; 8] = ["B", "C", "D", "E", "H", "L", "(HL)", "A"];
const MEMORY: usize = 6;
const ON_ACCUMULATOR: [&str; 8] = ["RLCA", "RRCA", "RLA", "RRA", "DAA", "CPL", "SCF", "CCF"];
const ARITHMETIC: [&str; 8] = ["ADD A,", "ADC A,", "SUB ", "SBC A,", "AND ", "XOR ", "OR ", "CP "];
const SHIFTS: [&str; 8] = ["RLC", "RRC", "RL", "RR", "SLA", "SRA", "SLL", "SRL"];
const BLOCKS: [[&str; 4]; 4] = [
    ["LDI", "CPI", "INI", "OUTI"],
    ["LDD", "CPD", "IND", "OUTD"],
    ["LDIR", "CPIR", "INIR", "OTIR"],
    ["LDDR", "CPDR", "INDR", "OTDR"],
];

pub(super) fn instruction(code: &mut Cursor) -> String {
    match code.take() {
        0xCB => bit_group(code.take(), None),
        0xED => extended(code),
        prefix @ (0xDD | 0xFD) => indexed(code, prefix),
        opcode => basic(code, opcode, "HL", REGISTERS),
    }
}

fn indexed(code: &mut Cursor, prefix: u8) -> String {
    if matches!(code.upcoming(), 0xDD | 0xED | 0xFD) {
        return format!("DEFB {}", hex(prefix, 2));
    }
    let [index, high, low] = match prefix {
        0xDD => ["IX", "IXH", "IXL"],
        _ => ["IY", "IYH", "IYL"],
    };
    let opcode = code.take();
    let mut registers = REGISTERS;
    if opcode != 0xCB && !takes_displacement(opcode) {
        (registers[4], registers[5]) = (high, low);
        return basic(code, opcode, index, registers);
    }
    let memory = format!("({index}{:+})", code.take().cast_signed());
    if opcode == 0xCB {
        return bit_group(code.take(), Some(&memory));
    }
    registers[MEMORY] = &memory;
    basic(code, opcode, index, registers)
}

/// `hl` and `registers` are the operand names after any index prefix.
fn basic(code: &mut Cursor, opcode: u8, hl: &str, registers: [&str; 8]) -> String {
    let (group, row, column) = octal(opcode);
    let (register, condition) = (registers[row], CONDITIONS[row]);
    let pair = ["BC", "DE", hl, "SP"][row / 2];
    let stacked_pair = ["BC", "DE", hl, "AF"][row / 2];
    match (group, row, column) {
        (0, 0, 0) => "NOP".into(),
        (0, 1, 0) => "EX AF,AF'".into(),
        (0, 2, 0) => format!("DJNZ {}", code.relative_target()),
        (0, 3, 0) => format!("JR {}", code.relative_target()),
        (0, _, 0) => format!("JR {},{}", CONDITIONS[row - 4], code.relative_target()),
        (0, 0 | 2 | 4 | 6, 1) => format!("LD {pair},{}", code.word()),
        (0, _, 1) => format!("ADD {hl},{pair}"),
        (0, ..4, 2) => store_or_load(row, pair, "A"),
        (0, 4 | 5, 2) => store_or_load(row, &code.word(), hl),
        (0, _, 2) => store_or_load(row, &code.word(), "A"),
        (0, _, 3) => format!("{} {pair}", ["INC", "DEC"][row % 2]),
        (0, _, 4) => format!("INC {register}"),
        (0, _, 5) => format!("DEC {register}"),
        (0, _, 6) => format!("LD {register},{}", code.byte()),
        (0, _, _) => ON_ACCUMULATOR[row].into(),
        (1, 6, 6) => "HALT".into(),
        (1, _, _) => format!("LD {register},{}", registers[column]),
        (2, _, _) => format!("{}{}", ARITHMETIC[row], registers[column]),
        (_, _, 0) => format!("RET {condition}"),
        (_, 1, 1) => "RET".into(),
        (_, 3, 1) => "EXX".into(),
        (_, 5, 1) => format!("JP ({hl})"),
        (_, 7, 1) => format!("LD SP,{hl}"),
        (_, _, 1) => format!("POP {stacked_pair}"),
        (_, _, 2) => format!("JP {condition},{}", code.word()),
        (_, ..2, 3) => format!("JP {}", code.word()),
        (_, 2, 3) => format!("OUT ({}),A", code.byte()),
        (_, 3, 3) => format!("IN A,({})", code.byte()),
        (_, 4, 3) => format!("EX (SP),{hl}"),
        (_, _, 3) => ["EX DE,HL", "DI", "EI"][row - 5].into(),
        (_, _, 4) => format!("CALL {condition},{}", code.word()),
        (_, 1, 5) => format!("CALL {}", code.word()),
        (_, _, 5) => format!("PUSH {stacked_pair}"),
        (_, _, 6) => format!("{}{}", ARITHMETIC[row], code.byte()),
        _ => format!("RST {}", hex(opcode & 0x38, 2)),
    }
}

fn bit_group(opcode: u8, indexed: Option<&str>) -> String {
    let (group, row, column) = octal(opcode);
    let operand = match indexed {
        None => REGISTERS[column].into(),
        Some(memory) if column == MEMORY || group == 1 => memory.into(),
        Some(memory) => format!("{memory},{}", REGISTERS[column]),
    };
    match group {
        0 => format!("{} {operand}", SHIFTS[row]),
        _ => format!("{} {row},{operand}", ["BIT", "RES", "SET"][group - 1]),
    }
}

fn extended(code: &mut Cursor) -> String {
    let opcode = code.take();
    let (group, row, column) = octal(opcode);
    let pair = ["BC", "DE", "HL", "SP"][row / 2];
    match (group, row, column) {
        (1, MEMORY, 0) => "IN F,(C)".into(),
        (1, _, 0) => format!("IN {},(C)", REGISTERS[row]),
        (1, MEMORY, 1) => "OUT (C),0".into(),
        (1, _, 1) => format!("OUT (C),{}", REGISTERS[row]),
        (1, _, 2) => format!("{} HL,{pair}", ["SBC", "ADC"][row % 2]),
        (1, _, 3) => store_or_load(row, &code.word(), pair),
        (1, _, 4) => "NEG".into(),
        (1, 1, 5) => "RETI".into(),
        (1, _, 5) => "RETN".into(),
        (1, _, 6) => format!("IM {}", [0, 0, 1, 2][row % 4]),
        (1, ..6, 7) => ["LD I,A", "LD R,A", "LD A,I", "LD A,R", "RRD", "RLD"][row].into(),
        (2, 4.., ..4) => BLOCKS[row - 4][column].into(),
        _ => format!("DEFB 0EDH,{}", hex(opcode, 2)),
    }
}

fn store_or_load(row: usize, address: &str, register: &str) -> String {
    match row % 2 {
        0 => format!("LD ({address}),{register}"),
        _ => format!("LD {register},({address})"),
    }
}
