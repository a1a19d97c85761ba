//! The debugger's view of an 8080 or a Z80.

use super::listing::Cursor;
use super::{Intel, Interrupt, Model, intel_syntax, zilog_syntax};
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register};

/// Names and widths. An 8080 answers to only some of them.
const SHOWN: [(&str, u8); 20] = [
    ("PC", 16),
    ("SP", 16),
    ("A", 8),
    ("F", 8),
    ("BC", 16),
    ("DE", 16),
    ("HL", 16),
    ("INTE", 1),
    ("IX", 16),
    ("IY", 16),
    ("AF'", 16),
    ("BC'", 16),
    ("DE'", 16),
    ("HL'", 16),
    ("WZ", 16),
    ("I", 8),
    ("R", 8),
    ("IFF1", 1),
    ("IFF2", 1),
    ("IM", 2),
];

impl Inspect for Intel {
    fn pc(&self) -> u16 {
        self.pc
    }

    fn register(&self, name: &str) -> Option<u16> {
        Some(match (name, &self.model) {
            ("BC", _) => self.bc,
            ("DE", _) => self.de,
            ("HL", _) => self.hl,
            ("SP", _) => self.sp,
            ("PC", _) => self.pc,
            ("AF", _) => self.af,
            ("A", _) => self.af >> 8,
            ("F", _) => self.af & 0xFF,
            ("B", _) => self.bc >> 8,
            ("C", _) => self.bc & 0xFF,
            ("D", _) => self.de >> 8,
            ("E", _) => self.de & 0xFF,
            ("H", _) => self.hl >> 8,
            ("L", _) => self.hl & 0xFF,
            ("INTE", Model::I8080) | ("IFF1", Model::Z80(_)) => self.interrupts_enabled.into(),
            ("IX", Model::Z80(z80)) => z80.ix,
            ("IY", Model::Z80(z80)) => z80.iy,
            ("AF'", Model::Z80(z80)) => z80.alternate_af,
            ("BC'", Model::Z80(z80)) => z80.alternate_bc,
            ("DE'", Model::Z80(z80)) => z80.alternate_de,
            ("HL'", Model::Z80(z80)) => z80.alternate_hl,
            ("WZ", Model::Z80(z80)) => z80.wz,
            ("I", Model::Z80(z80)) => z80.i.into(),
            ("R", Model::Z80(z80)) => z80.r.into(),
            ("IFF2", Model::Z80(z80)) => z80.iff2.into(),
            ("IM", Model::Z80(z80)) => z80.interrupt_mode as u16,
            _ => return None,
        })
    }

    fn registers(&self) -> Vec<Register> {
        let read = |&(name, bits)| {
            let value = self.register(name)?.into();
            Some(Register { name, value, bits })
        };
        SHOWN.iter().filter_map(read).collect()
    }

    fn stuck(&self) -> Option<Fault> {
        (self.halted && !self.interrupts_enabled && !self.nmi_pending())
            .then(|| Fault::Halted { at: self.pc.wrapping_sub(1).into() })
    }

    fn diversion(&self) -> Option<&'static str> {
        match self.due {
            Some(Interrupt::Maskable) => Some("interrupt"),
            Some(Interrupt::Nmi) => Some("NMI"),
            None if self.previous.is_prefix() => Some("after a prefix"),
            None => self.halted.then_some("halted"),
        }
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match (peek(self.pc), &self.model) {
            (0xCD, _) | (0xDD | 0xED | 0xFD, Model::I8080) => Flow::Call,
            (0xC9, _) | (0xD9, Model::I8080) => Flow::Return,
            // RETI and RETN
            (0xED, _) if peek(self.pc.wrapping_add(1)) & 0xC7 == 0x45 => Flow::Return,
            // The conditional ones, and RST
            (opcode, _) => match opcode & 0xC7 {
                0xC4 | 0xC7 => Flow::Call,
                0xC0 => Flow::Return,
                _ => Flow::Onward,
            },
        }
    }

    fn call_level(&self, _: &dyn Fn(u16) -> u8) -> CallLevel {
        CallLevel::of_stack(self.sp)
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        let mut code = Cursor::new(peek, address);
        let text = match self.model {
            Model::I8080 => intel_syntax::instruction(&mut code),
            Model::Z80(_) => zilog_syntax::instruction(&mut code),
        };
        (text, code.position().wrapping_sub(address))
    }
}
