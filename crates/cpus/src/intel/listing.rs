//! What the two disassemblers share.
//!
//! The crate's own gives no lengths and no Intel mnemonics, and prints HL for IX and IY.

pub(super) const CONDITIONS: [&str; 8] = ["NZ", "Z", "NC", "C", "PO", "PE", "P", "M"];

/// The three octal digits by which the instruction set is laid out.
pub(super) fn octal(opcode: u8) -> (usize, usize, usize) {
    let opcode = usize::from(opcode);
    (opcode >> 6, (opcode >> 3) & 7, opcode & 7)
}

/// A number as both makers' assemblers write it: it must start with a digit.
pub(super) fn hex(value: impl Into<u16>, digits: usize) -> String {
    let text = format!("{:0digits$X}H", value.into());
    if text.starts_with(char::is_alphabetic) { format!("0{text}") } else { text }
}

/// Reads the bytes of one instruction.
pub(super) struct Cursor<'a> {
    peek: &'a dyn Fn(u16) -> u8,
    position: u16,
}

impl<'a> Cursor<'a> {
    pub fn new(peek: &'a dyn Fn(u16) -> u8, position: u16) -> Self {
        Self { peek, position }
    }

    pub fn position(&self) -> u16 {
        self.position
    }

    pub fn upcoming(&self) -> u8 {
        (self.peek)(self.position)
    }

    pub fn take(&mut self) -> u8 {
        let byte = self.upcoming();
        self.position = self.position.wrapping_add(1);
        byte
    }

    pub fn byte(&mut self) -> String {
        hex(self.take(), 2)
    }

    pub fn word(&mut self) -> String {
        hex(u16::from_le_bytes([self.take(), self.take()]), 4)
    }

    pub fn relative_target(&mut self) -> String {
        let offset = self.take().cast_signed();
        hex(self.position.wrapping_add_signed(offset.into()), 4)
    }
}
