//! The 6502 in a machine file.

use super::Mos6502;
use super::address_decoder::DecoderSpec;
use super::step::without_break;
use crate::socketed::{Direct, FitsSocket, Socketed};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::processor::{CpuSpec, Processor};
use ipsemu_board::{Board, Datasheet, MemoryMap, Pin, RomContents, WaitLine};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MosSpec {
    clock_hz: u32,
    decoder: Option<DecoderSpec>,
}

impl FitsSocket for Mos6502 {
    type Stored = super::stored::StoredMos;

    fn set_register(&mut self, name: &str, value: u16) {
        match name {
            "PC" => (self.pc, self.locked_by) = (value, None),
            "A" => self.a = value as u8,
            "X" => self.x = value as u8,
            "Y" => self.y = value as u8,
            "S" => self.s = value as u8,
            _ => self.p = without_break(value as u8),
        }
    }
}

impl CpuSpec for MosSpec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            pins: &[Pin::Interrupt, Pin::NonMaskable],
            has_stack_page: true,
            wait_line: WaitLine::ReadsOnly,
            pointer_registers: "X Y",
            ..Datasheet::basic("6502", self.clock_hz)
        }
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        require!(
            map.rom(&RomContents::Loader).is_none_or(|rom| rom.last() == 0xFFFF),
            "the 6502's loader must lie at the top of its memory, with the vectors"
        );
        Ok(())
    }

    fn constants(&self) -> Vec<(&'static str, u32)> {
        self.decoder.iter().flat_map(DecoderSpec::constants).collect()
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        match &self.decoder {
            Some(spec) => Box::new(Socketed::after_reset(Mos6502::new(), spec.decoder(), board)),
            None => Box::new(Socketed::after_reset(Mos6502::new(), Direct, board)),
        }
    }
}
