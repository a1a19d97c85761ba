//! A cassette interface that is a UART with two stop bits, and has one motor for each deck. A `Status`
//! register shows its conditions. Only bytes are modelled, and not their tones.

use super::serial_link::{self, Sender};
use super::stores_its_state;
use crate::driving::{Condition, Fact, Facts, Pace};
use crate::peripherals::{Deck, PLAY_MOTOR, Peripherals, RECORD_MOTOR};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};

registers! {
    Control = "tape-control",
    Played = "data-in",
    ToRecord = "data-out",
}

const BITS_OF_A_BYTE: u32 = 11;
const SLOW_DIVIDER: u64 = 4;
/// A file of a tape's bytes lacks the steady tone before each recording, in which a motor gets up to speed.
const SECONDS_OF_RUN_IN: u64 = 2;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TapePortSpec {
    data: At,
    bits_per_second: u32,
    control: At,
    /// Bits of `control`.
    play_motor: u8,
    record_motor: u8,
    quarter_speed: Option<u8>,
}

impl DeviceSpec for TapePortSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Cassette)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Deck::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Control, self.control),
            Wire::input(Register::Played, self.data),
            Wire::output(Register::ToRecord, self.data),
        ]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        let highest = self.play_motor.max(self.record_motor).max(self.quarter_speed.unwrap_or(0));
        require!(highest < 8, "the bits are 0 to 7");
        require!(self.play_motor != self.record_motor, "each motor needs a bit of its own");
        serial_link::check_rate(self.bits_per_second, machine.cpu.hertz)
    }

    fn facts(&self) -> Facts {
        vec![
            ("play-motor", Fact::Number(1 << self.play_motor)),
            ("record-motor", Fact::Number(1 << self.record_motor)),
        ]
    }

    fn unusual(&self) -> Option<&'static str> {
        Some("a Cassette")
    }

    fn conditions(&self) -> Vec<Condition> {
        vec![Condition::TapeReceived, Condition::TapeCanSend]
    }

    fn pace(&self, hertz: u64) -> Option<Pace> {
        let byte_time = serial_link::cycles_of(BITS_OF_A_BYTE, self.bits_per_second, hertz);
        Some(Pace::of_sender(byte_time, hertz, Condition::TapeCanSend, self.data))
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let full_speed = serial_link::cycles_of(BITS_OF_A_BYTE, self.bits_per_second, hertz);
        Box::new(TapePort {
            spec: *self,
            full_speed,
            run_in: SECONDS_OF_RUN_IN * hertz,
            state: State::default(),
        })
    }
}

#[derive(Clone)]
struct TapePort {
    spec: TapePortSpec,
    /// The cycles of a byte.
    full_speed: u64,
    run_in: u64,
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    control: u8,
    sender: Sender,
    played: u8,
    has_received: bool,
    /// While the player's motor runs.
    next_played: Option<u64>,
}

impl TapePort {
    fn is_set(&self, bit: u8) -> bool {
        self.state.control >> bit & 1 == 1
    }

    fn byte_time(&self) -> u64 {
        let is_slow = self.spec.quarter_speed.is_some_and(|bit| self.is_set(bit));
        self.full_speed * if is_slow { SLOW_DIVIDER } else { 1 }
    }
}

impl Device for TapePort {
    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        self.state.has_received = false;
        self.state.played.into()
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        if Register::of(selection) == Register::ToRecord {
            return self.state.sender.write(value as u8, lines.now.after(self.byte_time()));
        }
        self.state.control = value as u8;
        let [plays, records] =
            [self.spec.play_motor, self.spec.record_motor].map(|bit| self.is_set(bit));
        let run_in = if lines.peripheral::<Deck>().is_raw() { self.run_in } else { 0 };
        let first = lines.now.after(run_in + self.byte_time()).0;
        self.state.next_played = plays.then_some(self.state.next_played.unwrap_or(first));
        lines
            .peripheral::<Deck>()
            .set_motors((u8::from(plays) * PLAY_MOTOR) | (u8::from(records) * RECORD_MOTOR));
    }

    fn holds(&mut self, condition: Condition, _: &mut Backplane) -> bool {
        if condition == Condition::TapeReceived {
            self.state.has_received
        } else {
            self.state.sender.can_send()
        }
    }

    fn next_event(&self) -> Cycles {
        self.state.next_played.map_or(Cycles::NEVER, Cycles).min(self.state.sender.next_event())
    }

    fn event(&mut self, lines: &mut Backplane) {
        let (due, byte_time, deck) =
            (self.next_event(), self.byte_time(), lines.peripheral::<Deck>());
        if due == self.state.sender.next_event() {
            let sent = self.state.sender.finish(byte_time).filter(|_| deck.is_recording());
            return deck.recorded.extend(sent);
        }
        self.state.next_played = Some(due.after(byte_time).0);
        if let Some(byte) = deck.play_unframed() {
            (self.state.played, self.state.has_received) = (byte, true);
        }
    }

    stores_its_state!();
}
