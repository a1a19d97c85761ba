//! The TRS-80's cassette port, at 500 bits a second. Each bit begins with a pulse, and a 1 has a second
//! one halfway. The program makes and times every pulse. Their shape and level are left out.

use super::stores_its_state;
use crate::peripherals::{Deck, PLAY_MOTOR, Peripherals, RECORD_MOTOR};
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};

const HALF_BITS_PER_SECOND: u64 = 1000;
/// After so many half bits with no pulse, the next one begins a byte.
const SILENCE: u64 = 10;
/// BASIC needs a further millisecond after this byte. It leaves one when it records, which a file of
/// bytes does not keep.
const SYNC: u8 = 0xA5;
const LEVEL: u8 = 0x03;
const HIGH: u8 = 0x01;
const MOTOR: u8 = 0x04;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PulseTapeSpec {
    at: At,
}

impl DeviceSpec for PulseTapeSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Cassette)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Deck::default());
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::run("pulse-port", self.at, 1).into()
    }

    fn unusual(&self) -> Option<&'static str> {
        Some("a Cassette")
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        Box::new(PulseTape { half_bit: hertz / HALF_BITS_PER_SECOND, state: State::default() })
    }
}

#[derive(Clone)]
struct PulseTape {
    half_bit: u64,
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    written: u8,
    /// A pulse has come from the tape since the last write.
    has_heard: bool,
    motion: Motion,
}

/// There is one motor. The tape plays until the program makes a pulse, and then it records.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum Motion {
    #[default]
    Stopped,
    Playing {
        next_pulse: u64,
        byte: Option<u8>,
        half_bits: u8,
    },
    /// `is_one` is `None` once the bit that began at `bit_start` has been taken.
    Recording {
        bit_start: u64,
        is_one: Option<bool>,
        byte: u8,
        bits: u8,
    },
}

impl Device for PulseTape {
    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        true
    }

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        if self.state.has_heard { 0xFF } else { 0x7F }
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        let (now, value, State { written, has_heard, motion }) =
            (lines.now.0, value as u8, &mut self.state);
        let is_pulse = std::mem::replace(written, value) & LEVEL != HIGH && value & LEVEL == HIGH;
        let new_bit =
            |byte, bits| Motion::Recording { bit_start: now, is_one: Some(false), byte, bits };
        *has_heard = false;
        *motion = match *motion {
            _ if value & MOTOR == 0 => Motion::Stopped,
            Motion::Stopped if !is_pulse => {
                Motion::Playing { next_pulse: now + self.half_bit, byte: None, half_bits: 0 }
            }
            unchanged if !is_pulse => unchanged,
            Motion::Recording { bit_start, is_one: Some(_), byte, bits } => {
                Motion::Recording { bit_start, is_one: Some(true), byte, bits }
            }
            Motion::Recording { bit_start, byte, bits, .. }
                if now.saturating_sub(bit_start) < SILENCE * self.half_bit =>
            {
                new_bit(byte, bits)
            }
            _ => new_bit(0, 0),
        };
        lines.peripheral::<Deck>().set_motors(match motion {
            Motion::Stopped => 0,
            Motion::Playing { .. } => PLAY_MOTOR,
            Motion::Recording { .. } => RECORD_MOTOR,
        });
    }

    fn next_event(&self) -> Cycles {
        match self.state.motion {
            Motion::Playing { next_pulse, .. } => Cycles(next_pulse),
            Motion::Recording { bit_start, is_one: Some(_), .. } => {
                Cycles(bit_start).after(self.half_bit * 3 / 2)
            }
            _ => Cycles::NEVER,
        }
    }

    fn event(&mut self, lines: &mut Backplane) {
        let deck = lines.peripheral::<Deck>();
        match &mut self.state.motion {
            Motion::Playing { next_pulse, byte, half_bits } => {
                let place = *half_bits % 16;
                if place == 0 {
                    *byte = deck.play_unframed();
                }
                self.state.has_heard |=
                    byte.is_some_and(|byte| place % 2 == 0 || byte << (place / 2) >= 0x80);
                let is_after_sync = place == 15 && *byte == Some(SYNC);
                // With no tape, a look in each byte time is enough.
                let steps = if byte.is_some() { 1 } else { 16 - place };
                *half_bits = place + steps;
                *next_pulse = next_pulse
                    .saturating_add(u64::from(steps + u8::from(is_after_sync)) * self.half_bit);
            }
            Motion::Recording { is_one, byte, bits, .. } => {
                *byte = *byte << 1 | u8::from(is_one.take() == Some(true));
                *bits = bits.wrapping_add(1) % 8;
                deck.recorded.extend((*bits == 0).then_some(*byte));
            }
            Motion::Stopped => {}
        }
    }

    stores_its_state!();
}
