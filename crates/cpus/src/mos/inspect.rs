//! The debugger's view of a 6502.

use super::{Mos6502, syntax};
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register};

impl Mos6502 {
    fn shown(&self) -> [Register; 6] {
        [
            ("PC", self.pc.into(), 16),
            ("A", self.a.into(), 8),
            ("X", self.x.into(), 8),
            ("Y", self.y.into(), 8),
            ("S", self.s.into(), 8),
            ("P", self.p.into(), 8),
        ]
        .map(|(name, value, bits)| Register { name, value, bits })
    }
}

impl Inspect for Mos6502 {
    fn pc(&self) -> u16 {
        self.pc
    }

    fn register(&self, name: &str) -> Option<u16> {
        let found = self.shown().into_iter().find(|shown| shown.name == name);
        found.map(|register| register.value as u16)
    }

    fn registers(&self) -> Vec<Register> {
        self.shown().into()
    }

    fn stuck(&self) -> Option<Fault> {
        Some(Fault::Jammed { opcode: self.jammed_by()?, at: self.pc.into() })
    }

    fn diversion(&self) -> Option<&'static str> {
        self.jammed_by().map(|_| "jammed").or(self.interrupted.then_some("interrupt"))
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match peek(self.pc) {
            0x20 | 0x00 => Flow::Call,   // JSR, BRK
            0x60 | 0x40 => Flow::Return, // RTS, RTI
            _ => Flow::Onward,
        }
    }

    fn call_level(&self, _: &dyn Fn(u16) -> u8) -> CallLevel {
        // In the high byte, it wraps as S does.
        CallLevel::of_stack(u16::from(self.s) << 8)
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        syntax::instruction(peek, address)
    }
}
