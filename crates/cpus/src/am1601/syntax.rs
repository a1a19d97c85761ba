//! Instructions in the reference's notation, operands first. Branches show their target.

use super::flags::Condition;
use super::instruction::{Address, Bare, Binary, Conditional, Instruction, Operand};
use ipsemu_board::processor::Stack;

const CONDITIONS: [&str; 16] = [
    "EQ", "NE", "CS", "CC", "MI", "PL", "VS", "VC", "HS", "LO", "GE", "LT", "GT", "LE", "AL", "NEF",
];
const FLAGS: [&str; 8] = ["C", "Z", "S", "O", "E", "I", "IE", "EE"];

/// The instruction at `address`, and its length.
pub fn instruction(peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
    let [opcode, operand, low, high] = [0, 1, 2, 3].map(|i| peek(address.wrapping_add(i)));
    let target = |distance| address.wrapping_add(2).wrapping_add_signed(distance);
    let Some(instruction) = Instruction::decode(opcode, operand) else {
        return (format!("#{operand:02X}{opcode:02X} $DEP"), 2);
    };
    let text = match instruction {
        Instruction::ShortJump(to) => format!("#{to:04X} sJMP"),
        Instruction::ShortCall(to) => format!("#{to:04X} sJSR"),
        Instruction::ShortLoad(at) => format!("#{at:04X} sLOAD"),
        Instruction::ShortStore(at) => format!("#{at:04X} sSTORE"),
        Instruction::ShortBranch(by) => format!("{by} sBR ( #{:04X} )", target(by)),
        Instruction::ShortCallRelative(by) => format!("{by} sBSR ( #{:04X} )", target(by)),
        Instruction::Branch(condition, by) => {
            format!("{by} {} cBR ( #{:04X} )", name(condition), target(by.into()))
        }
        Instruction::PushUnsigned(byte) => format!("#{byte:02X} uNLOAD"),
        Instruction::PushSigned(byte) => format!("{byte} sNLOAD"),
        Instruction::MaskOf(bit) => format!("#{bit:02X} uN MASK"),
        Instruction::Calculate(operation, right) => calculation(operation, right),
        Instruction::Bare(Bare::Mask) => "P0 MASK".to_owned(),
        Instruction::Bare(Bare::Blit) => "2BLIT".to_owned(),
        Instruction::Bare(bare) => format!("{bare:?}").to_uppercase(),
        Instruction::If(condition, action) => {
            let text = format!("{} {}", name(condition), mnemonic(action));
            if action.is_long() {
                return (format!("#{high:02X}{low:02X} {text}"), 4);
            }
            text
        }
        Instruction::Push(stack, register) => format!("{} PUSH{}", register.name(), suffix(stack)),
        Instruction::Pop(stack, register) => format!("{} POP{}", register.name(), suffix(stack)),
        Instruction::PutFlag(bit, level) => {
            format!("FLG{} {}", FLAGS[usize::from(bit)], if level { "SET" } else { "CLEAR" })
        }
    };
    (text, 2)
}

fn name(condition: Condition) -> &'static str {
    CONDITIONS[usize::from(condition.0)]
}

fn suffix(stack: Stack) -> &'static str {
    if stack == Stack::Parameter { "PS" } else { "RS" }
}

fn calculation(operation: Binary, right: Operand) -> String {
    let (register, mnemonic) = match operation {
        Binary::Add => ("P1", "ADD"),
        Binary::AddWithCarry => ("P1", "ADC"),
        Binary::Subtract => ("P0", "SUB"),
        Binary::SubtractWithBorrow => ("P0", "SBC"),
        Binary::ReverseSubtract => ("P1", "RSUB"),
        Binary::ReverseSubtractWithBorrow => ("P1", "RSBC"),
        Binary::And => ("P1", "AND"),
        Binary::Or => ("P1", "OR"),
        Binary::ExclusiveOr => ("P1", "EOR"),
        Binary::Compare => ("P0", "CMP"),
        Binary::ReverseCompare => ("P1", "RCMP"),
        Binary::Test => ("P1", "TST"),
    };
    match right {
        Operand::Unsigned(byte) => format!("#{byte:02X} uN {mnemonic}"),
        Operand::Signed(byte) => format!("{byte} sN {mnemonic}"),
        Operand::Top => format!("{register} {mnemonic}"),
    }
}

fn mnemonic(action: Conditional) -> String {
    let (source, stem, is_byte) = match action {
        Conditional::Literal => (Address::Following, "NLOAD", false),
        Conditional::Return => (Address::Following, "RTS", false),
        Conditional::CallRelative => (Address::Popped, "BSR", false),
        Conditional::Call(source) => (source, "JSR", false),
        Conditional::Jump(source) => (source, "JMP", false),
        Conditional::Load(source, what) => {
            (source, if what.is_port { "IN" } else { "LOAD" }, what.is_byte)
        }
        Conditional::Store(source, what) => {
            (source, if what.is_port { "OUT" } else { "STORE" }, what.is_byte)
        }
        _ => return format!("{action:?}").to_uppercase(),
    };
    let prefix = if source == Address::Popped { "cp" } else { "c" };
    format!("{prefix}{stem}{}", if is_byte { "B" } else { "" })
}
