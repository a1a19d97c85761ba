//! The cassette interface that the guest polls. It finds the sync word itself, and hands over only
//! a block's 512 bytes. To record, the guest supplies the whole frame.

use crate::driving::{Fact, Facts};
use crate::peripherals::{Deck, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::block::FILL;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::{BITS_PER_SECOND, Beat, Cycles, Metronome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::VecDeque;

registers! {
    Control = "tape-control",
    /// Bit 0: a byte has been played. Bit 1: the recorder can take a byte.
    Status = "tape-status",
    Played = "data-in",
    ToRecord = "data-out",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CassetteSpec {
    control: At,
    data: At,
    /// Only the usual rate has a sound.
    bits_per_second: Option<u32>,
    /// The bytes that it holds in each direction. By default that is one, or at a higher rate
    /// enough for 50 ms.
    buffer: Option<u8>,
}

impl CassetteSpec {
    fn rate(&self) -> u32 {
        self.bits_per_second.unwrap_or(BITS_PER_SECOND)
    }

    fn buffer(&self) -> usize {
        let enough = if self.rate() > BITS_PER_SECOND { self.rate().div_ceil(160) } else { 1 };
        self.buffer.map_or(enough as usize, usize::from)
    }
}

impl DeviceSpec for CassetteSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Cassette)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Deck::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Control, self.control),
            Wire::input(Register::Status, self.control),
            Wire::input(Register::Played, self.data),
            Wire::output(Register::ToRecord, self.data),
        ]
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!(
            (100..=4800).contains(&self.rate()),
            "the rate must be from 100 to 4800 bits a second"
        );
        require!((1..=32).contains(&self.buffer()), "the buffer holds 1 to 32 bytes");
        Ok(())
    }

    fn facts(&self) -> Facts {
        let buffered_us = self.buffer() as u32 * 8_000_000 / self.rate();
        vec![("tape-buffer-us", Fact::Number(buffered_us))]
    }

    fn unusual(&self) -> Option<&'static str> {
        (self.rate() != BITS_PER_SECOND).then_some("a Cassette of 400 bits a second")
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let period_us = 8_000_000 / self.rate();
        // As with `Metronome::of_bytes`, no byte falls on a tick.
        let clock = Metronome::new(Beat { hertz, period_us, first_us: period_us / 2 });
        Box::new(Cassette {
            clock,
            buffer: self.buffer(),
            played: VecDeque::new(),
            to_record: VecDeque::new(),
        })
    }
}

#[derive(Clone)]
struct Cassette {
    clock: Metronome,
    buffer: usize,
    played: VecDeque<u8>,
    to_record: VecDeque<u8>,
}

/// A byte that finds the buffer full takes the place of the last.
fn put(byte: u8, queue: &mut VecDeque<u8>, buffer: usize) {
    queue.truncate(buffer - 1);
    queue.push_back(byte);
}

#[derive(Serialize, Deserialize)]
struct StoredCassette {
    byte_times: u64,
    played: Option<u8>,
    to_record: Option<u8>,
    /// The bytes behind those two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    buffered: Option<[VecDeque<u8>; 2]>,
}

impl Device for Cassette {
    fn read(&mut self, selection: Selection, _: &mut Backplane) -> u32 {
        match Register::of(selection) {
            Register::Status => {
                u32::from(!self.played.is_empty())
                    | u32::from(self.to_record.len() < self.buffer) << 1
            }
            _ => self.played.pop_front().unwrap_or(0).into(),
        }
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        let deck = lines.peripheral::<Deck>();
        if Register::of(selection) == Register::Control {
            deck.set_motors(value as u8);
            self.played.retain(|_| deck.wants_to_play());
        } else {
            put(value as u8, &mut self.to_record, self.buffer);
        }
    }

    fn next_event(&self) -> Cycles {
        self.clock.next()
    }

    fn event(&mut self, lines: &mut Backplane) {
        self.clock.strike();
        let deck = lines.peripheral::<Deck>();
        if let Some(byte) = deck.play() {
            put(byte, &mut self.played, self.buffer);
        }
        let byte = self.to_record.pop_front().unwrap_or(FILL);
        if deck.is_recording() {
            deck.recorded.push(byte);
        }
    }

    fn save(&self) -> Value {
        let mut queues = [self.played.clone(), self.to_record.clone()];
        let [played, to_record] = queues.each_mut().map(VecDeque::pop_front);
        let buffered = (self.buffer > 1).then_some(queues);
        json!(StoredCassette { byte_times: self.clock.count(), played, to_record, buffered })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let StoredCassette { byte_times, played, to_record, buffered } =
            serde_json::from_value(state)?;
        self.clock.set_count(byte_times);
        let [more_played, more_to_record] = buffered.unwrap_or_default();
        self.played = played.into_iter().chain(more_played).collect();
        self.to_record = to_record.into_iter().chain(more_to_record).collect();
        Ok(())
    }
}
