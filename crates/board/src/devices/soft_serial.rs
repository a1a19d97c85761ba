//! A terminal whose bits the 1802's program times by itself: it sends on Q, and receives on a flag.

use super::serial_link::{self, FarEnd};
use super::stores_its_state;
use crate::peripherals::serial::LineFormat;
use crate::peripherals::{Peripherals, SerialLine, TerminalSize};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};

const DATA_BITS: u8 = 8;
/// With the start bit and two stop bits.
const BITS_OF_A_BYTE: u64 = 11;
/// A program that waits for a start bit does nothing else, and so looks at least this often.
const CYCLES_BETWEEN_LOOKS: u64 = 256;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SoftSerialSpec {
    bits_per_second: u32,
    flag: u8,
    /// The levels of a line at rest, which is called mark.
    q_at_mark: bool,
    flag_at_mark: bool,
    terminal: Option<TerminalSize>,
}

impl DeviceSpec for SoftSerialSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::SerialPort)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        serial_link::plug_in_far_end(self.terminal, peripherals);
    }

    fn wires(&self) -> Vec<Wire> {
        vec![Wire::output("serial-line", At::Q)]
    }

    fn flags(&self) -> Vec<u8> {
        vec![self.flag]
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        serial_link::check_rate(self.bits_per_second, machine.cpu.hertz)?;
        self.terminal.map_or(Ok(()), TerminalSize::check)
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        self.terminal.map(|_| key.is_ascii())
    }

    fn needs_exact_time(&self) -> bool {
        true
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let bit_time = serial_link::cycles_of(1, self.bits_per_second, hertz);
        Box::new(SoftSerial { spec: *self, bit_time, state: State::default() })
    }
}

#[derive(Clone)]
struct SoftSerial {
    spec: SoftSerialSpec,
    bit_time: u64,
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    q: bool,
    from_guest: Option<Arriving>,
    /// The byte, and when its start bit began.
    to_guest: Option<(u8, u64)>,
    waits_since: u64,
    last_look: u64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Arriving {
    byte: u8,
    bits: u8,
    next_sample: u64,
}

impl SoftSerial {
    fn far_end(&self) -> FarEnd {
        FarEnd { has_terminal: self.spec.terminal.is_some() }
    }

    /// A program loses what comes while it is busy, so a byte starts only once it has waited for a while.
    fn is_at_mark(&mut self, lines: &mut Backplane) -> bool {
        let (now, far_end, state) = (lines.now.0, self.far_end(), &mut self.state);
        let was_away =
            now.saturating_sub(std::mem::replace(&mut state.last_look, now)) > CYCLES_BETWEEN_LOOKS;
        if was_away || state.from_guest.is_some() || state.to_guest.is_some() {
            state.waits_since = now;
        }
        if now.saturating_sub(state.waits_since) >= BITS_OF_A_BYTE * self.bit_time {
            state.to_guest = far_end.take_byte(lines).map(|byte| (byte, now));
        }
        let Some((byte, start)) = state.to_guest else { return true };
        match now.saturating_sub(start) / self.bit_time {
            0 => false,
            bit @ 1..=8 => byte >> (bit - 1) & 1 == 1,
            _ => state.to_guest.take().is_some(),
        }
    }
}

impl Device for SoftSerial {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive_on_demand(Pin::flag(self.spec.flag));
        let format = LineFormat { baud: self.spec.bits_per_second, ..LineFormat::default() };
        lines.peripheral::<SerialLine>().format = Some(format);
    }

    fn sample(&mut self, lines: &mut Backplane) -> bool {
        self.is_at_mark(lines) == self.spec.flag_at_mark
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        let was = std::mem::replace(&mut self.state.q, value != 0);
        if was == self.spec.q_at_mark && self.state.q != was {
            let next_sample = lines.now.after(self.bit_time * 3 / 2).0;
            self.state.from_guest.get_or_insert(Arriving { byte: 0, bits: 0, next_sample });
        }
    }

    fn next_event(&self) -> Cycles {
        self.state.from_guest.as_ref().map_or(Cycles::NEVER, |byte| Cycles(byte.next_sample))
    }

    fn event(&mut self, lines: &mut Backplane) {
        let Some(Arriving { byte, bits, next_sample }) = self.state.from_guest.take() else {
            return;
        };
        let byte = byte >> 1 | u8::from(self.state.q == self.spec.q_at_mark) << 7;
        if bits < DATA_BITS - 1 {
            let next_sample = next_sample.saturating_add(self.bit_time);
            self.state.from_guest = Some(Arriving { byte, bits: bits + 1, next_sample });
        } else {
            self.far_end().send(byte, lines);
        }
    }

    stores_its_state!();
}
