//! IHU-2's A/D converter of eight channels and twelve bits, on the SA-1100's synchronous port.
//! Each word sent names a channel, and brings back the conversion that the word before asked for.

use crate::{Backplane, Device, DeviceSpec, InputRange, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::VecDeque;

const FULL_SCALE: u16 = 0xFFF;
const FASTEST_BITS_A_SECOND: u64 = 1_843_200;
const FIFO_LEN: usize = 8;
const ENABLED: u32 = 0x80;
const STARTS_CONVERSION: u32 = 0x80;
const MAY_SEND: u32 = 2;
const HAS_RECEIVED: u32 = 4;
const BUSY: u32 = 8;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SerialConverterSpec {
    at: u32,
    channels: [u16; 8],
}

impl DeviceSpec for SerialConverterSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Converter)
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::both("converter", self.at, 0x18).into()
    }

    fn inputs(&self) -> Vec<(String, InputRange)> {
        (0..8).map(|channel| (format!("adc{channel}"), 0.0..=FULL_SCALE.into())).collect()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!(self.channels.iter().all(|&count| count <= FULL_SCALE), "a count is at most 4095");
        Ok(())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let state = StoredSerialConverter { channels: self.channels, ..Default::default() };
        Box::new(SerialConverter { hertz, state })
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredSerialConverter {
    channels: [u16; 8],
    controls: [u32; 2],
    converted: u16,
    /// Each answer, after the cycle at which it is in.
    answers: VecDeque<(u64, u32)>,
}

#[derive(Clone)]
struct SerialConverter {
    hertz: u64,
    state: StoredSerialConverter,
}

impl SerialConverter {
    fn send(&mut self, command: u32, now: u64) {
        let StoredSerialConverter { channels, controls, converted, answers } = &mut self.state;
        if controls[0] & ENABLED == 0 {
            return;
        }
        let (bits, divisor) = ((controls[0] & 0xF) + 1, (controls[0] >> 8 & 0xFF) + 1);
        let start = answers.back().map_or(now, |last| last.0.max(now));
        let duration = u64::from(bits * divisor) * self.hertz / FASTEST_BITS_A_SECOND;
        if answers.len() < FIFO_LEN {
            answers.push_back((start.saturating_add(duration), u32::from(*converted) << 3));
        }
        if command & STARTS_CONVERSION != 0 {
            // The channel's lowest bit comes first.
            *converted = channels[(command >> 3 & 6 | command >> 6 & 1) as usize];
        }
    }
}

impl Device for SerialConverter {
    fn input(&self, channel: usize) -> f32 {
        self.state.channels[channel].into()
    }

    fn set_input(&mut self, channel: usize, value: f32, _: &mut Backplane) {
        self.state.channels[channel] = value.round() as u16;
    }

    fn reset(&mut self, _: &mut Backplane) {
        self.state = StoredSerialConverter { channels: self.state.channels, ..Default::default() };
    }

    fn read(&mut self, register: Selection, lines: &mut Backplane) -> u32 {
        let answers = &mut self.state.answers;
        let is_in = |answer: &(u64, u32)| answer.0 <= lines.now.0;
        match register.offset {
            0x00 => self.state.controls[0],
            0x04 => self.state.controls[1],
            0x0C => answers.pop_front_if(|answer| is_in(answer)).map_or(0, |answer| answer.1),
            0x14 => {
                let has_received = answers.front().is_some_and(is_in);
                let is_busy = !answers.back().is_none_or(is_in);
                MAY_SEND | (u32::from(has_received) * HAS_RECEIVED) | (u32::from(is_busy) * BUSY)
            }
            _ => 0,
        }
    }

    fn write(&mut self, register: Selection, value: u32, lines: &mut Backplane) {
        match register.offset {
            0x00 => self.state.controls[0] = value,
            0x04 => self.state.controls[1] = value,
            0x0C => self.send(value, lines.now.0),
            _ => {}
        }
        if self.state.controls[0] & ENABLED == 0 {
            self.state.answers.clear();
        }
    }

    fn save(&self) -> Value {
        json!(self.state)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.state = serde_json::from_value(state)?;
        Ok(())
    }
}
