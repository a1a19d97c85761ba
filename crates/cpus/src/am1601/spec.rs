//! The Am1601 in a machine file.

use super::Am1601;
use super::instruction::Special;
use crate::socketed::{Direct, FitsSocket, Socketed};
use ipsemu_board::processor::{CpuSpec, Processor};
use ipsemu_board::{Board, Datasheet, Pin};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Am1601Spec {
    /// M cycles a second.
    clock_hz: u32,
}

impl FitsSocket for Am1601 {
    type Stored = super::stored::StoredAm1601;

    fn set_register(&mut self, name: &str, value: u16) {
        let special = Special::ALL.into_iter().find(|register| register.name() == name);
        match (special, name.as_bytes()) {
            (Some(register), _) => self.set_special(register, value),
            (None, &[b'P', digit]) => self.parameters.set((digit & 0x0F).into(), value),
            (None, _) => self.returns.set(0, value),
        }
        if special == Some(Special::Pc) {
            self.lock = None;
        }
    }
}

impl CpuSpec for Am1601Spec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            ports: Some(0..=0xFFFF),
            pins: &[Pin::Interrupt, Pin::External],
            pointer_registers: "PPC",
            ..Datasheet::basic("Am1601", self.clock_hz)
        }
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        Box::new(Socketed::after_reset(Am1601::default(), Direct, board))
    }
}
