//! Reading an instruction for a listing, in Motorola's notation.

/// The branches' mnemonics without their `B`, by the low half of the opcode.
pub const CONDITIONS: [&str; 16] = [
    "RA", "RN", "HI", "LS", "CC", "CS", "NE", "EQ", "VC", "VS", "PL", "MI", "GE", "LT", "GT", "LE",
];

/// The operations of rows 4 to 7, by column. The gaps are undefined.
pub const MODIFICATIONS: [&str; 16] = [
    "NEG", "", "", "COM", "LSR", "", "ROR", "ASR", "ASL", "ROL", "DEC", "", "INC", "TST", "JMP",
    "CLR",
];

/// The operations of rows 8 to F on an accumulator and a byte, by column.
pub const COMBINATIONS: [&str; 12] =
    ["SUB", "CMP", "SBC", "", "AND", "BIT", "LD", "ST", "EOR", "ADC", "OR", "ADD"];

pub struct Reader<'a> {
    peek: &'a dyn Fn(u16) -> u8,
    start: u16,
    length: u16,
}

impl<'a> Reader<'a> {
    /// The text that `describe` gives the instruction at `start`, and the instruction's length.
    /// Where it gives none, the first byte is shown as data.
    pub fn list(
        peek: &'a dyn Fn(u16) -> u8,
        start: u16,
        describe: fn(&mut Self) -> Option<String>,
    ) -> (String, u16) {
        let mut reader = Self { peek, start, length: 0 };
        match describe(&mut reader) {
            Some(text) => (text, reader.length),
            None => (format!("FCB ${:02X}", peek(start)), 1),
        }
    }

    pub fn byte(&mut self) -> u8 {
        self.length += 1;
        (self.peek)(self.start.wrapping_add(self.length - 1))
    }

    pub fn word(&mut self) -> u16 {
        u16::from_be_bytes([self.byte(), self.byte()])
    }

    /// Reads an offset of one byte or two, and names the address that it leads to.
    pub fn target(&mut self, long: bool) -> String {
        let offset =
            if long { self.word().cast_signed() } else { self.byte().cast_signed().into() };
        format!("${:04X}", self.start.wrapping_add(self.length).wrapping_add_signed(offset))
    }

    /// Reads a number of one byte or two.
    pub fn number(&mut self, wide: bool) -> String {
        if wide { format!("${:04X}", self.word()) } else { format!("${:02X}", self.byte()) }
    }
}
