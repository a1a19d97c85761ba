//! The CDP1861, which takes its picture from the 1802 by DMA: eight bytes in each of 128 lines. It
//! has no address of its own, so a program repeats lines by winding R0 back in time.

use super::stores_its_state;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::display::{Display, Dots};
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const MACHINE_CYCLE: u64 = 8;
const LINE: u64 = 14 * MACHINE_CYCLE;
const LINES: u64 = 262;
const INTERRUPTING: Range<u64> = 78..80;
const SHOWN: Range<u64> = 80..208;
const FLAGGED: [Range<u64>; 2] = [76..80, 204..208];
/// This leaves 29 machine cycles between the interrupt's own and the first DMA.
const REQUEST_IN_LINE: u64 = 2 * MACHINE_CYCLE;
const BYTES_IN_LINE: usize = 8;
const COLUMNS: usize = 8 * BYTES_IN_LINE;
/// A dot is about four times as wide as a line is high.
const DOT_WIDTH: usize = 4;
const TEXT_ROWS: usize = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PixieSpec {
    /// Reading there switches it on, and writing to `off` switches it off.
    on: At,
    off: Option<At>,
    flag: u8,
}

impl DeviceSpec for PixieSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::VideoChip)
    }

    fn wires(&self) -> Vec<Wire> {
        let off = self.off.map(|at| Wire::output("video-off", at));
        off.into_iter().chain([Wire::input("video-on", self.on)]).collect()
    }

    fn flags(&self) -> Vec<u8> {
        vec![self.flag]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(machine.cpu.has(Pin::DmaOut), "the CDP1861 needs an 1802");
        Ok(())
    }

    fn needs_exact_time(&self) -> bool {
        true
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        let picture = vec![0; SHOWN.count() * BYTES_IN_LINE];
        Box::new(Pixie { flag: self.flag, state: State { line: None, bytes_due: 0, picture } })
    }
}

#[derive(Clone)]
struct Pixie {
    flag: u8,
    state: State,
}

#[derive(Clone, Serialize, Deserialize)]
struct State {
    /// While it is on: the line of the next event, counted from power-on.
    line: Option<u64>,
    /// Of the line before that.
    bytes_due: usize,
    #[serde(with = "hex")]
    picture: Vec<u8>,
}

impl Device for Pixie {
    fn connect(&mut self, lines: &mut Backplane) {
        let is_interrupting = |next: u64| INTERRUPTING.contains(&(next.wrapping_sub(1) % LINES));
        lines.drive_on_demand(Pin::flag(self.flag));
        lines.drive(Pin::Interrupt, self.state.line.is_some_and(is_interrupting));
        lines.drive(Pin::DmaOut, self.state.bytes_due > 0);
    }

    fn sample(&mut self, lines: &mut Backplane) -> bool {
        FLAGGED.iter().any(|range| range.contains(&(lines.now.0 / LINE % LINES)))
    }

    fn read(&mut self, _: Selection, lines: &mut Backplane) -> u32 {
        self.state.line.get_or_insert(lines.now.0 / LINE + 1);
        crate::FLOATING.into()
    }

    fn write(&mut self, _: Selection, _: u32, lines: &mut Backplane) {
        (self.state.line, self.state.bytes_due) = (None, 0);
        self.connect(lines);
    }

    fn next_event(&self) -> Cycles {
        let delay = |line: u64| if line % LINES >= SHOWN.start { REQUEST_IN_LINE } else { 0 };
        self.state
            .line
            .map_or(Cycles::NEVER, |line| Cycles(line.saturating_mul(LINE)).after(delay(line)))
    }

    fn event(&mut self, lines: &mut Backplane) {
        let Some(line) = self.state.line else { return };
        self.state.line = Some(line.saturating_add(1));
        self.state.bytes_due = if SHOWN.contains(&(line % LINES)) { BYTES_IN_LINE } else { 0 };
        self.connect(lines);
    }

    fn take_dma(&mut self, value: u8, lines: &mut Backplane) {
        let State { line, bytes_due, picture } = &mut self.state;
        let rows_begun = (line.unwrap_or(0) % LINES).saturating_sub(SHOWN.start) as usize;
        if let Some(byte) = picture.get_mut((rows_begun * BYTES_IN_LINE).wrapping_sub(*bytes_due)) {
            *byte = value;
        }
        *bytes_due = bytes_due.saturating_sub(1);
        self.connect(lines);
    }

    fn display(&self, _: &Backplane) -> Option<Display> {
        self.state.line?;
        let dots_of = |&byte: &u8| (0..8 * DOT_WIDTH).map(move |x| byte << (x / DOT_WIDTH) >= 0x80);
        let dots = Dots {
            width: COLUMNS * DOT_WIDTH,
            lit: self.state.picture.iter().flat_map(dots_of).collect(),
        };
        Some(Display {
            columns: COLUMNS,
            cells: dots.as_blocks(COLUMNS, TEXT_ROWS),
            dots: Some(dots),
        })
    }

    stores_its_state!();
}
