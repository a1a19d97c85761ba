//! The debugger's view of a 6809.

use super::state::{A, Activity, B, CC, DP, FIRQ_MASK, Mc6809, NAMES, PC, S, U, X, Y};
use super::syntax;
use crate::motorola::flags::IRQ_MASK;
use crate::motorola::listing::Reader;
use crate::socketed::FitsSocket;
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::{CallLevel, Flow, Inspect, Register};

impl Mc6809 {
    fn shown(&self, number: u8) -> Register {
        let (name, value) = (NAMES[usize::from(number)], self.get(number).into());
        match number {
            ..A => Register { name, value, bits: 16 },
            _ => Register { name, value: value & 0xFF, bits: 8 },
        }
    }
}

impl Inspect for Mc6809 {
    fn pc(&self) -> u16 {
        self.pc
    }

    fn register(&self, name: &str) -> Option<u16> {
        Some(self.shown(number_of(name)?).value as u16)
    }

    fn registers(&self) -> Vec<Register> {
        [PC, A, B, X, Y, U, S, DP, CC].map(|number| self.shown(number)).into()
    }

    fn stuck(&self) -> Option<Fault> {
        match self.activity {
            Activity::Stopped(opcode) => {
                Some(Fault::Undefined { opcode: opcode.into(), at: self.pc.into() })
            }
            Activity::Waiting if self.cc.has(IRQ_MASK) && self.cc.has(FIRQ_MASK) => {
                Some(Fault::Halted { at: self.pc.wrapping_sub(2).into() })
            }
            _ => None,
        }
    }

    fn diversion(&self) -> Option<&'static str> {
        match self.activity {
            Activity::Stopped(_) | Activity::Synchronising => Some("halted"),
            _ if self.due() != 0 => Some("interrupt"),
            activity => (activity == Activity::Waiting).then_some("halted"),
        }
    }

    fn flow(&self, peek: &dyn Fn(u16) -> u8) -> Flow {
        match (peek(self.pc), peek(self.pc.wrapping_add(1))) {
            // BSR, LBSR, JSR and the three SWIs
            (0x8D | 0x17 | 0x9D | 0xAD | 0xBD | 0x3F, _) | (0x10 | 0x11, 0x3F) => Flow::Call,
            // RTS, RTI, and PULS with PC
            (0x39 | 0x3B, _) | (0x35, 0x80..) => Flow::Return,
            _ => Flow::Onward,
        }
    }

    fn call_level(&self, _: &dyn Fn(u16) -> u8) -> CallLevel {
        CallLevel::of_stack(self.get(S))
    }

    fn disassemble(&self, peek: &dyn Fn(u16) -> u8, address: u16) -> (String, u16) {
        Reader::list(peek, address, syntax::instruction)
    }
}

impl FitsSocket for Mc6809 {
    type Stored = super::stored::Stored6809;

    fn set_register(&mut self, name: &str, value: u16) {
        if let Some(number) = number_of(name) {
            self.load(number, value);
        }
        if name == "PC" {
            self.activity = Activity::Running;
        }
    }
}

fn number_of(name: &str) -> Option<u8> {
    NAMES.iter().position(|&known| known == name && known != "?").map(|number| number as u8)
}
