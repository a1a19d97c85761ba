//! The 6800 and the 6809 in a machine file.

use super::mc6800::Mc6800;
use super::mc6809::Mc6809;
use crate::socketed::{Direct, Socketed};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::processor::{CpuSpec, Processor};
use ipsemu_board::{Board, Datasheet, MemoryMap, Pin, RomContents, WaitLine};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mc6800Spec {
    clock_hz: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mc6809Spec {
    /// Of the bus, which is a quarter of the crystal's.
    clock_hz: u32,
}

fn check_loader(name: &str, map: &MemoryMap) -> CheckResult {
    require!(
        map.rom(&RomContents::Loader).is_none_or(|rom| rom.last() == 0xFFFF),
        "the {name}'s loader must lie at the top of its memory, with the vectors"
    );
    Ok(())
}

impl CpuSpec for Mc6800Spec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            pins: &[Pin::Interrupt, Pin::NonMaskable],
            // The MRDY input of its clock generator.
            wait_line: WaitLine::Always,
            pointer_registers: "X SP",
            ..Datasheet::basic("6800", self.clock_hz)
        }
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        check_loader("6800", map)
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        Box::new(Socketed::after_reset(Mc6800::default(), Direct, board))
    }
}

impl CpuSpec for Mc6809Spec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            pins: &[Pin::Interrupt, Pin::NonMaskable, Pin::FastInterrupt],
            // Its MRDY input.
            wait_line: WaitLine::Always,
            pointer_registers: "X Y U S",
            ..Datasheet::basic("6809", self.clock_hz)
        }
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        check_loader("6809", map)
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        Box::new(Socketed::after_reset(Mc6809::default(), Direct, board))
    }
}
