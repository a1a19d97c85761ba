//! The debugger's view of a 6800.

use super::state::{Activity, Mc6800, UNUSED_FLAGS};
use super::syntax;
use crate::motorola::flags::IRQ_MASK;
use crate::motorola::listing::Reader;
use crate::socketed::FitsSocket;
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register};

impl Inspect for Mc6800 {
    fn pc(&self) -> u16 {
        self.pc
    }

    fn register(&self, name: &str) -> Option<u16> {
        Some(match name {
            "PC" => self.pc,
            "A" => self.a.into(),
            "B" => self.b.into(),
            "X" => self.x,
            "SP" => self.sp,
            "CC" => self.cc.0.into(),
            _ => return None,
        })
    }

    fn registers(&self) -> Vec<Register> {
        let shown = [("PC", 16), ("A", 8), ("B", 8), ("X", 16), ("SP", 16), ("CC", 8)];
        let read = |(name, bits)| Some(Register { name, value: self.register(name)?.into(), bits });
        shown.into_iter().filter_map(read).collect()
    }

    fn stuck(&self) -> Option<Fault> {
        match self.activity {
            Activity::Stopped(opcode) => {
                Some(Fault::Undefined { opcode: opcode.into(), at: self.pc.into() })
            }
            Activity::Waiting if self.cc.has(IRQ_MASK) => {
                Some(Fault::Halted { at: self.pc.wrapping_sub(1).into() })
            }
            _ => None,
        }
    }

    fn diversion(&self) -> Option<&'static str> {
        match self.activity {
            Activity::Stopped(_) => Some("halted"),
            _ if self.due() != 0 => Some("interrupt"),
            activity => (activity == Activity::Waiting).then_some("halted"),
        }
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match peek(self.pc) {
            0x8D | 0xAD | 0xBD | 0x3F => Flow::Call, // BSR, JSR, SWI
            0x39 | 0x3B => Flow::Return,             // RTS, RTI
            _ => Flow::Onward,
        }
    }

    fn call_level(&self, _: &dyn Fn(u16) -> u8) -> CallLevel {
        CallLevel::of_stack(self.sp)
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        Reader::list(peek, address, syntax::instruction)
    }
}

impl FitsSocket for Mc6800 {
    type Stored = super::stored::Stored6800;

    fn set_register(&mut self, name: &str, value: u16) {
        match name {
            "PC" => (self.pc, self.activity) = (value, Activity::Running),
            "A" => self.a = value as u8,
            "B" => self.b = value as u8,
            "X" => self.x = value,
            "SP" => self.sp = value,
            _ => self.cc.0 = value as u8 | UNUSED_FLAGS,
        }
    }
}
