//! The 8080 and the Z80 in a machine file.

use super::{Intel, InterruptMode, Model};
use crate::socketed::{Direct, FitsSocket, Socketed};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::processor::{CpuSpec, Processor};
use ipsemu_board::{Board, Datasheet, MemoryMap, Pin, WaitLine};
use serde::Deserialize;

/// What the board puts on the data bus when the processor takes an interrupt.
#[derive(Clone, Copy, Deserialize)]
enum Response {
    Rst(u8),
    Call(u16),
    Vector(u8),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct IntelSpec {
    clock_hz: u32,
    /// The board jumps here at power-on.
    start: u16,
    #[serde(default)]
    interrupt: Response,
}

/// A data bus that nothing drives reads as this restart.
impl Default for Response {
    fn default() -> Self {
        Self::Rst(7)
    }
}

impl FitsSocket for Intel {
    type Stored = super::stored::StoredIntel;

    fn set_register(&mut self, name: &str, value: u16) {
        match (name, &mut self.model) {
            ("PC", _) => self.jump(value),
            ("SP", _) => self.sp = value,
            ("A", _) => self.af = value << 8 | self.af & 0xFF,
            ("F", Model::I8080) => self.af = self.af & 0xFF00 | value & 0xD5 | 2,
            ("F", _) => self.af = self.af & 0xFF00 | value,
            ("BC", _) => self.bc = value,
            ("DE", _) => self.de = value,
            ("HL", _) => self.hl = value,
            ("INTE" | "IFF1", _) => self.interrupts_enabled = value != 0,
            ("IX", Model::Z80(z80)) => z80.ix = value,
            ("WZ", Model::Z80(z80)) => z80.wz = value,
            ("IY", Model::Z80(z80)) => z80.iy = value,
            ("AF'", Model::Z80(z80)) => z80.alternate_af = value,
            ("BC'", Model::Z80(z80)) => z80.alternate_bc = value,
            ("DE'", Model::Z80(z80)) => z80.alternate_de = value,
            ("HL'", Model::Z80(z80)) => z80.alternate_hl = value,
            ("I", Model::Z80(z80)) => z80.i = value as u8,
            ("R", Model::Z80(z80)) => z80.r = value as u8,
            ("IFF2", Model::Z80(z80)) => z80.iff2 = value != 0,
            ("IM", Model::Z80(z80)) => {
                let modes = [InterruptMode::Im0, InterruptMode::Im1, InterruptMode::Im2];
                z80.interrupt_mode = modes[usize::from(value.min(2))];
            }
            _ => {}
        }
    }
}

impl IntelSpec {
    fn datasheet(&self, name: &'static str, pins: &'static [Pin]) -> Datasheet {
        Datasheet {
            family: "8080",
            ports: Some(0..=0xFF),
            pins,
            wait_line: WaitLine::Always,
            acknowledgement: match self.interrupt {
                Response::Rst(number) => [0xC7 | number << 3, 0xFF, 0xFF],
                Response::Vector(vector) => [vector, 0xFF, 0xFF],
                Response::Call(to) => [0xCD, to as u8, (to >> 8) as u8],
            },
            pointer_registers: "BC DE HL SP",
            marks_fetches: true,
            ..Datasheet::basic(name, self.clock_hz)
        }
    }

    fn check(&self) -> CheckResult {
        require!(
            !matches!(self.interrupt, Response::Rst(8..)),
            "the restarts are Rst(0) to Rst(7)"
        );
        Ok(())
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        match self.interrupt {
            Response::Rst(number) => vec![("interrupt-entry", 8 * u32::from(number))],
            Response::Call(address) => vec![("interrupt-entry", address.into())],
            Response::Vector(_) => Vec::new(),
        }
    }

    /// The other restarts lie in that firmware's inner interpreter.
    fn suits_ground_firmware(&self) -> bool {
        matches!(self.interrupt, Response::Rst(1 | 5..=7) | Response::Call(8 | 0x28..=0x38))
    }

    fn power_on(&self, core: Intel, board: &mut Board) -> Box<dyn Processor> {
        let mut socketed = Socketed::after_reset(core, Direct, board);
        socketed.core.jump(self.start);
        Box::new(socketed)
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub struct I8080Spec(IntelSpec);

impl CpuSpec for I8080Spec {
    fn datasheet(&self) -> Datasheet {
        self.0.datasheet("8080", &[Pin::Interrupt])
    }

    fn check(&self, _: &MemoryMap) -> CheckResult {
        require!(!matches!(self.0.interrupt, Response::Vector(_)), "only the Z80 takes a vector");
        self.0.check()
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        self.0.constants()
    }

    fn suits_ground_firmware(&self) -> bool {
        self.0.suits_ground_firmware()
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        self.0.power_on(Intel::i8080(), board)
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Z80Spec(IntelSpec);

impl CpuSpec for Z80Spec {
    fn datasheet(&self) -> Datasheet {
        self.0.datasheet("Z80", &[Pin::Interrupt, Pin::NonMaskable])
    }

    fn check(&self, _: &MemoryMap) -> CheckResult {
        self.0.check()
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        self.0.constants()
    }

    fn suits_ground_firmware(&self) -> bool {
        self.0.suits_ground_firmware()
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        self.0.power_on(Intel::z80(), board)
    }
}
