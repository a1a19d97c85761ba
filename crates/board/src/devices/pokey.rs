//! A little of the Atari's POKEY: the keyboard, and a serial output that leads nowhere. Sound, timers,
//! paddles and serial input are left out, and the random numbers are not the chip's own sequence.

use super::key_table::{KeyTable, check_row};
use super::stores_its_state;
use crate::driving::{Condition, Fact, Facts, StatusBit};
use crate::peripherals::{KeyQueue, Peripherals};
use crate::{
    At, Backplane, Device, DeviceSpec, FLOATING, MachineOutline, Pin, Role, Selection, Wire,
};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const KBCODE: u32 = 0x9;
const RANDOM: u32 = 0xA;
const SEROUT: u32 = 0xD;
/// IRQEN when written.
const IRQST: u32 = 0xE;
/// SKCTL when written.
const SKSTAT: u32 = 0xF;

/// Bits of IRQEN and IRQST.
const KEY: u8 = 0x40;
const BYTE_WANTED: u8 = 0x10;
const ALL_SENT: u8 = 0x08;
/// A bit of SKCTL, and one of SKSTAT.
const SCANNING: u8 = 0x02;
const KEY_IS_UP: u8 = 0x04;

const KEYS_IN_ROW: usize = 16;
const ROWS: usize = 16;
const BYTE_TIME: u64 = 900;
/// A program that takes keys by interrupt shows no sign of wanting one. It gets a stroke in this many
/// beats, which is slow enough for the Atari's OS to take the same key twice.
const BEAT: u64 = 35_568;
const BEATS_DOWN: u8 = 2;
const BEATS_OF_A_STROKE: u8 = 7;
/// A program that polls gets the next key as soon as it has looked so often in vain.
const LOOKS_OF_A_WAITING_GUEST: u8 = 2;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PokeySpec {
    at: u32,
    /// The keys by their codes, sixteen to a row. Shift adds `0x40` to a code, and Control `0x80`.
    keys: Vec<String>,
}

impl PokeySpec {
    fn table(&self) -> KeyTable {
        KeyTable::of(
            (0..ROWS).map(|row| self.keys.get(row).map_or("", String::as_str)),
            KEYS_IN_ROW,
        )
    }

    fn register(&self, offset: u32) -> At {
        At::Memory(self.at).plus(offset)
    }
}

impl DeviceSpec for PokeySpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::run("pokey", self.register(0), 16).into()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!(self.keys.len() <= ROWS, "`keys` has at most {ROWS} rows");
        self.keys.iter().try_for_each(|row| check_row(row, KEYS_IN_ROW))
    }

    fn facts(&self) -> Facts {
        vec![
            self.table().fact(),
            ("key-data", Fact::Register(self.register(KBCODE))),
            ("key-enable", Fact::Register(self.register(IRQST))),
        ]
    }

    fn status_bits(&self) -> Vec<StatusBit> {
        vec![StatusBit::low(Condition::KeyWaits, self.register(IRQST), KEY.ilog2() as u8)]
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        Some(self.table().number_of(key).is_some())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        let state = State { code: FLOATING, beats: BEATS_OF_A_STROKE, ..State::default() };
        Box::new(Pokey { table: self.table().into(), state })
    }
}

#[derive(Clone)]
struct Pokey {
    table: Arc<KeyTable>,
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    enabled: u8,
    pending: u8,
    control: u8,
    code: u8,
    /// The first waiting key is in `code`, and the program has yet to read it.
    is_unread: bool,
    /// Since it was read.
    beats: u8,
    looks: u8,
    next_beat: u64,
    sent_at: Option<u64>,
}

impl Pokey {
    /// That all is sent is a level, and is not latched.
    fn requests(&self) -> u8 {
        self.state.pending | if self.state.sent_at.is_none() { ALL_SENT } else { 0 }
    }

    fn press_next_key(&mut self, lines: &mut Backplane) {
        let (state, keys) = (&mut self.state, lines.peripheral::<KeyQueue>());
        if state.enabled & !state.pending & KEY == 0
            || state.control & SCANNING == 0
            || !keys.poll()
        {
            return;
        }
        match keys.peek().and_then(|key| self.table.number_of(key)) {
            Some(code) => {
                *state = State {
                    code: code as u8,
                    is_unread: true,
                    beats: 0,
                    looks: 0,
                    ..state.clone()
                };
                state.pending |= KEY;
            }
            None => drop(keys.take()),
        }
    }
}

impl Device for Pokey {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::Interrupt, self.requests() & self.state.enabled != 0);
    }

    fn read(&mut self, register: Selection, lines: &mut Backplane) -> u32 {
        let state = &mut self.state;
        u32::from(match register.offset {
            KBCODE => {
                if std::mem::take(&mut state.is_unread) {
                    lines.peripheral::<KeyQueue>().take();
                }
                state.code
            }
            RANDOM => (lines.now.0.wrapping_pow(2).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as u8,
            IRQST => {
                state.looks = state.looks.saturating_add((state.pending == 0).into());
                if state.looks >= LOOKS_OF_A_WAITING_GUEST {
                    self.press_next_key(lines);
                    self.connect(lines);
                }
                !self.requests()
            }
            SKSTAT if state.beats < BEATS_DOWN => !KEY_IS_UP,
            _ => FLOATING,
        })
    }

    fn write(&mut self, register: Selection, value: u32, lines: &mut Backplane) {
        let (state, byte) = (&mut self.state, value as u8);
        match register.offset {
            SEROUT => state.sent_at = Some(lines.now.after(BYTE_TIME).0),
            IRQST => (state.enabled, state.pending) = (byte, state.pending & byte),
            SKSTAT => state.control = byte,
            _ => {}
        }
        self.connect(lines);
    }

    fn next_event(&self) -> Cycles {
        Cycles(self.state.next_beat.min(self.state.sent_at.unwrap_or(u64::MAX)))
    }

    fn event(&mut self, lines: &mut Backplane) {
        let (due, state) = (self.next_event(), &mut self.state);
        if state.sent_at.take_if(|at| *at == due.0).is_some() {
            state.pending |= state.enabled & BYTE_WANTED;
        } else {
            state.next_beat = due.after(BEAT).0;
            state.beats = state.beats.saturating_add((state.pending & KEY == 0).into());
            if state.beats >= BEATS_OF_A_STROKE {
                self.press_next_key(lines);
            }
        }
        self.connect(lines);
    }

    stores_its_state!();
}
