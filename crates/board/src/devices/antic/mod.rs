//! The Atari's ANTIC, for PAL: its display list, its interrupts, and the cycles that it takes from the
//! processor. A line's cycles are taken together at its start. Players, missiles, fine scrolling,
//! colours and the light pen are left out.

mod list;
mod picture;

use super::stores_its_state;
use crate::device::Thefts;
use crate::driving::{Condition, Pace};
use crate::{
    At, Backplane, Device, DeviceSpec, FLOATING, MachineOutline, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::display::Display;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use list::Walk;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const LINE: u64 = 114;
const LINES: u64 = 312;
const SHOWN: Range<u64> = 8..248;
/// The cycle of a line in which a processor that has written to WSYNC goes on.
const END_OF_WAIT: u64 = 105;

const DMACTL: u32 = 0x0;
const CHACTL: u32 = 0x1;
const DLISTL: u32 = 0x2;
const DLISTH: u32 = 0x3;
const CHBASE: u32 = 0x9;
const WSYNC: u32 = 0xA;
const VCOUNT: u32 = 0xB;
const NMIEN: u32 = 0xE;
const NMIST: u32 = 0xF;

/// Bits of NMIEN and NMIST.
const FROM_LIST: u8 = 0x80;
const VERTICAL_BLANK: u8 = 0x40;
const UNUSED: u8 = 0x1F;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AnticSpec {
    at: u32,
}

impl DeviceSpec for AnticSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::VideoChip)
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::run("antic", At::Memory(self.at), 16).into()
    }

    fn pulls(&self, pin: Pin) -> bool {
        pin == Pin::NonMaskable
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        require!(machine.cpu.has_stack_page, "ANTIC needs a 6502");
        Ok(())
    }

    fn pace(&self, hertz: u64) -> Option<Pace> {
        let seconds = (LINE * LINES) as f64 / hertz as f64;
        Some(Pace {
            seconds,
            pin: Some(Pin::NonMaskable),
            wire: None,
            condition: Condition::Tick,
            answer: None,
            is_cleared_by_reading: false,
        })
    }

    fn steals_cycles(&self) -> bool {
        true
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Antic { state: State::default() })
    }
}

#[derive(Clone)]
struct Antic {
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    /// Counted from power-on.
    next_line: u64,
    control: u8,
    character_control: u8,
    font_page: u8,
    enabled: u8,
    status: u8,
    walk: Walk,
    /// Where the latest picture's list began.
    first_instruction: u16,
    /// A processor that waits for the line's end loses nothing more.
    waits_until: u64,
}

impl Antic {
    fn interrupt(&mut self, cause: u8, lines: &mut Backplane) {
        self.state.status = cause;
        if self.state.enabled & cause != 0 {
            lines.pins.raise_edge(Pin::NonMaskable);
        }
    }
}

impl Device for Antic {
    fn read(&mut self, register: Selection, lines: &mut Backplane) -> u32 {
        match register.offset {
            VCOUNT => (lines.now.0 / LINE % LINES / 2) as u32,
            NMIST => (self.state.status | UNUSED).into(),
            _ => FLOATING.into(),
        }
    }

    fn write(&mut self, register: Selection, value: u32, lines: &mut Backplane) {
        let (state, byte) = (&mut self.state, value as u8);
        match register.offset {
            DMACTL => state.control = byte,
            CHACTL => state.character_control = byte,
            DLISTL => state.walk.list = state.walk.list & 0xFF00 | u16::from(byte),
            DLISTH => state.walk.list = state.walk.list & 0x00FF | u16::from(byte) << 8,
            CHBASE => state.font_page = byte,
            WSYNC => {
                lines.now = lines.now.after((END_OF_WAIT + LINE - 1 - lines.now.0 % LINE) % LINE);
                state.waits_until = lines.now.0;
            }
            NMIEN => state.enabled = byte,
            NMIST => state.status = 0,
            _ => {}
        }
    }

    fn next_event(&self) -> Cycles {
        Cycles(self.state.next_line.saturating_mul(LINE))
    }

    fn event(&mut self, lines: &mut Backplane) {
        let (start, line, state) =
            (self.next_event(), self.state.next_line % LINES, &mut self.state);
        state.next_line = state.next_line.saturating_add(1);
        if line == SHOWN.start {
            state.first_instruction = state.walk.list;
        }
        let is_shown = SHOWN.contains(&line);
        let stolen = if is_shown {
            state.walk.step(state.control, &lines.space)
        } else {
            Walk::blank_line()
        };
        if start.0 >= state.waits_until {
            lines.now = lines.now.after(stolen);
        }
        if line == SHOWN.end {
            state.walk.end_frame();
            self.interrupt(VERTICAL_BLANK, lines);
        } else if is_shown && state.walk.interrupts() {
            self.interrupt(FROM_LIST, lines);
        }
    }

    fn thefts(&self) -> Option<Thefts> {
        let State { next_line, control, ref walk, .. } = self.state;
        let line = next_line % LINES;
        let (count, each) = if line > SHOWN.start && line <= SHOWN.end {
            let (count, each) = walk.plain_lines(control);
            (count.min(SHOWN.end - line), each)
        } else {
            ((SHOWN.start + LINES - line) % LINES, Walk::blank_line())
        };
        let until = Cycles(next_line.saturating_add(count).saturating_mul(LINE));
        (count > 0).then_some(Thefts { until, cycles: count * each })
    }

    fn display(&self, lines: &Backplane) -> Option<Display> {
        Some(self.state.picture(&lines.space))
    }

    stores_its_state!();
}
