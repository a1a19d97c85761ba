//! Machine code to RCA's mnemonics.

use core::fmt;

/// One decoded instruction. It displays as `LDA R7`, `LDI #2A`, `BNZ #0130` or `OUT 5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    mnemonic: &'static str,
    operand: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operand {
    None,
    Register(u8),
    Port(u8),
    Immediate(u8),
    ShortTarget(u16),
    LongTarget(u16),
    UndefinedOpcode(u8),
}

const ROW_3: [&str; 16] = [
    "BR", "BQ", "BZ", "BDF", "B1", "B2", "B3", "B4", "SKP", "BNQ", "BNZ", "BNF", "BN1", "BN2",
    "BN3", "BN4",
];
const ROW_7: [&str; 16] = [
    "RET", "DIS", "LDXA", "STXD", "ADC", "SDB", "SHRC", "SMB", "SAV", "MARK", "REQ", "SEQ", "ADCI",
    "SDBI", "SHLC", "SMBI",
];
const ROW_C: [&str; 16] = [
    "LBR", "LBQ", "LBZ", "LBDF", "NOP", "LSNQ", "LSNZ", "LSNF", "LSKP", "LBNQ", "LBNZ", "LBNF",
    "LSIE", "LSQ", "LSZ", "LSDF",
];
const ROW_F: [&str; 16] = [
    "LDX", "OR", "AND", "XOR", "ADD", "SD", "SHR", "SM", "LDI", "ORI", "ANI", "XRI", "ADI", "SDI",
    "SHL", "SMI",
];

/// Decodes the instruction that starts with `bytes[0]` and lies at `address`.
///
/// `0x38` and `0xC8` are the one-byte `SKP` and `LSKP`, since what they skip is usually code.
/// The undefined `0x68` is `DB #68`.
///
/// ```
/// let instruction = cpu1802::disassemble([0x3A, 0x30, 0x00], 0x0140);
/// assert_eq!(instruction.to_string(), "BNZ #0130");
/// assert_eq!(instruction.length(), 2);
/// ```
#[must_use]
pub fn disassemble(bytes: [u8; 3], address: u16) -> Instruction {
    let [opcode, second, third] = bytes;
    let n = usize::from(opcode & 0xF);
    let register = Operand::Register(opcode & 0xF);
    let port = Operand::Port(opcode & 7);
    let immediate = Operand::Immediate(second);
    let operand_page = address.wrapping_add(1) & 0xFF00;
    let short_target = Operand::ShortTarget(operand_page | u16::from(second));
    let long_target = Operand::LongTarget(u16::from_be_bytes([second, third]));
    let (mnemonic, operand) = match opcode {
        0x00 => ("IDL", Operand::None),
        0x01..=0x0F => ("LDN", register),
        0x10..=0x1F => ("INC", register),
        0x20..=0x2F => ("DEC", register),
        0x38 => (ROW_3[n], Operand::None),
        0x30..=0x3F => (ROW_3[n], short_target),
        0x40..=0x4F => ("LDA", register),
        0x50..=0x5F => ("STR", register),
        0x60 => ("IRX", Operand::None),
        0x61..=0x67 => ("OUT", port),
        0x68 => ("DB", Operand::UndefinedOpcode(opcode)),
        0x69..=0x6F => ("INP", port),
        0x7C | 0x7D | 0x7F => (ROW_7[n], immediate),
        0x70..=0x7F => (ROW_7[n], Operand::None),
        0x80..=0x8F => ("GLO", register),
        0x90..=0x9F => ("GHI", register),
        0xA0..=0xAF => ("PLO", register),
        0xB0..=0xBF => ("PHI", register),
        0xC0..=0xC3 | 0xC9..=0xCB => (ROW_C[n], long_target),
        0xC4..=0xCF => (ROW_C[n], Operand::None),
        0xD0..=0xDF => ("SEP", register),
        0xE0..=0xEF => ("SEX", register),
        0xF8..=0xFD | 0xFF => (ROW_F[n], immediate),
        0xF0..=0xFF => (ROW_F[n], Operand::None),
    };
    Instruction { mnemonic, operand }
}

impl Instruction {
    /// The length in bytes, 1 to 3.
    #[must_use]
    pub fn length(&self) -> u16 {
        match self.operand {
            Operand::LongTarget(_) => 3,
            Operand::Immediate(_) | Operand::ShortTarget(_) => 2,
            _ => 1,
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.mnemonic)?;
        match self.operand {
            Operand::None => Ok(()),
            Operand::Register(n) => write!(f, " R{n:X}"),
            Operand::Port(n) => write!(f, " {n}"),
            Operand::Immediate(byte) | Operand::UndefinedOpcode(byte) => write!(f, " #{byte:02X}"),
            Operand::ShortTarget(to) | Operand::LongTarget(to) => write!(f, " #{to:04X}"),
        }
    }
}
