//! The ARM in the mnemonics of its architecture manual, with Acorn's `&` for hexadecimal.

use super::bus::AccessWidth;
use super::instruction::{
    Coprocessor, Data, Encoded, Instruction, Multiple, Multiply, Operand, Transfer,
};
use super::registers::Reg;

const CONDITIONS: [&str; 16] =
    ["EQ", "NE", "CS", "CC", "MI", "PL", "VS", "VC", "HI", "LS", "GE", "LT", "GT", "LE", "", "NV"];

pub fn disassemble(word: u32, address: u32) -> String {
    let register_of = |saved| if saved { "SPSR" } else { "CPSR" };
    let (stem, suffix, operands): (String, String, _) = match Encoded(word).decode() {
        Instruction::Data(instruction) => data(instruction),
        Instruction::Multiply(instruction) => multiply(instruction),
        Instruction::Transfer(instruction) => transfer(instruction),
        Instruction::Multiple(instruction) => multiple(instruction),
        Instruction::Swap { width, rd, rm, rn } => (
            "SWP".into(),
            when(width == AccessWidth::Byte, "B").into(),
            format!("{rd:?},{rm:?},[{rn:?}]"),
        ),
        Instruction::Branch { links, distance } => {
            let target = address.wrapping_add(8).wrapping_add(distance);
            plain(if links { "BL" } else { "B" }, format!("&{target:04X}"))
        }
        Instruction::ReadStatus { saved, rd } => {
            plain("MRS", format!("{rd:?},{}", register_of(saved)))
        }
        Instruction::WriteStatus { saved, fields, operand: source } => {
            let named = "cxsf".char_indices().filter(|(place, _)| fields >> place & 1 == 1);
            let fields: String = named.map(|(_, letter)| letter).collect();
            plain("MSR", format!("{}_{fields},{}", register_of(saved), operand(source, "")))
        }
        Instruction::Coprocessor(Coprocessor { reads, number, opcodes: [a, b], rd, crn, crm }) => {
            plain(
                if reads { "MRC" } else { "MCR" },
                format!("P{number},{a},{rd:?},C{crn},C{crm},{b}"),
            )
        }
        Instruction::SoftwareInterrupt(comment) => plain("SWI", number(comment)),
        Instruction::Undefined => return format!("DCD &{word:08X}"),
    };
    let condition = CONDITIONS[usize::from(Encoded(word).condition().0)];
    format!("{stem}{condition}{suffix} {operands}")
}

/// A mnemonic's parts before and after its condition, and its operands.
type Parts = (String, String, String);

fn plain(stem: &str, operands: String) -> Parts {
    (stem.into(), String::new(), operands)
}

fn when(wanted: bool, text: &str) -> &str {
    if wanted { text } else { "" }
}

fn number(value: u32) -> String {
    if value < 10 { value.to_string() } else { format!("&{value:X}") }
}

fn operand(operand: Operand, sign: &str) -> String {
    let text = match operand {
        Operand::Immediate { value, .. } => format!("#{sign}{}", number(value)),
        Operand::Shifted { rm, amount: 0, .. } => format!("{sign}{rm:?}"),
        Operand::Shifted { rm, shift, amount } => format!("{sign}{rm:?},{shift:?} #{amount}"),
        Operand::ShiftedByRegister { rm, shift, rs } => format!("{rm:?},{shift:?} {rs:?}"),
        Operand::Extended { rm } => format!("{sign}{rm:?},RRX"),
    };
    text.to_uppercase()
}

fn data(Data { op, sets_flags, rd, rn, operand: second }: Data) -> Parts {
    let (result, first) = (format!("{rd:?},"), format!("{rn:?},"));
    let registers = [when(!op.only_tests(), &result), when(!op.only_moves(), &first)].concat();
    let suffix = when(sets_flags && !op.only_tests(), "S");
    (format!("{op:?}").to_uppercase(), suffix.into(), registers + &operand(second, ""))
}

fn multiply(multiply: Multiply) -> Parts {
    let Multiply { is_long, is_signed, accumulates, sets_flags, rd, rn, rs, rm } = multiply;
    let name = if accumulates { "MLA" } else { "MUL" };
    let (stem, operands) = match (is_long, accumulates) {
        (true, _) => (
            format!("{}{name}L", if is_signed { 'S' } else { 'U' }),
            format!("{rn:?},{rd:?},{rm:?},{rs:?}"),
        ),
        (false, true) => (name.into(), format!("{rd:?},{rm:?},{rs:?},{rn:?}")),
        (false, false) => (name.into(), format!("{rd:?},{rm:?},{rs:?}")),
    };
    (stem, when(sets_flags, "S").into(), operands)
}

fn transfer(
    Transfer { loads, width, is_signed, as_user, rd, indexing, offset }: Transfer,
) -> Parts {
    let (rn, mark) = (indexing.rn, when(indexing.writes_back, "!"));
    let place = match operand(offset, when(!indexing.upwards, "-")) {
        offset if !indexing.before => format!("[{rn:?}],{offset}"),
        offset if offset == "#0" => format!("[{rn:?}]{mark}"),
        offset => format!("[{rn:?},{offset}]{mark}"),
    };
    let size =
        [when(width == AccessWidth::Byte, "B"), when(width == AccessWidth::Half, "H")].concat();
    let suffix = [when(is_signed, "S"), &size, when(as_user, "T")].concat();
    (if loads { "LDR" } else { "STR" }.into(), suffix, format!("{rd:?},{place}"))
}

fn multiple(Multiple { loads, caret, indexing, list }: Multiple) -> Parts {
    let registers: Vec<_> = Reg::each_of(list).collect();
    let runs = registers.chunk_by(|&lower, &higher| lower as u8 + 1 == higher as u8);
    let runs: Vec<_> = runs
        .map(|run| match run {
            [first, .., last] => {
                format!("{first:?}{}{last:?}", if run.len() > 2 { '-' } else { ',' })
            }
            _ => format!("{:?}", run[0]),
        })
        .collect();
    let order = [if indexing.upwards { "I" } else { "D" }, if indexing.before { "B" } else { "A" }];
    let (rn, mark, caret) = (indexing.rn, when(indexing.writes_back, "!"), when(caret, "^"));
    let operands = format!("{rn:?}{mark},{{{}}}{caret}", runs.join(","));
    (if loads { "LDM" } else { "STM" }.into(), order.concat(), operands)
}
