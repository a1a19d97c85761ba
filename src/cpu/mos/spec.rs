//! The 6502 in a machine file.

use super::Mos6502;
use super::address_decoder::{BehindDecoder, DecoderSpec};
use super::step::without_break;
use crate::board::{Board, Datasheet, MemoryMap, RomContents, WaitLine};
use crate::cpu::processor::{CpuSpec, Processor};
use crate::cpu::socket::{FitsSocket, Socketed};
use crate::notation::{Verdict, require};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MosSpec {
    clock_hz: u32,
    decoder: Option<DecoderSpec>,
}

impl FitsSocket for Mos6502 {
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
            has_nmi: true,
            wait_line: WaitLine::ReadsOnly,
            pointer_registers: "X Y",
            ..Datasheet::plain("6502", self.clock_hz)
        }
    }

    fn check(&self, map: &MemoryMap) -> Verdict {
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
            Some(decoder) => Box::new(BehindDecoder::after_reset(decoder, board)),
            None => Box::new(Socketed::after_reset(Mos6502::new(), board)),
        }
    }
}
