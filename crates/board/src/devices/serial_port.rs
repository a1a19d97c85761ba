//! A UART whose format is set by switches. A `Status` register shows its conditions.

use super::serial_link::{self, FarEnd, Link};
use super::stores_its_state;
use crate::driving::{Condition, Facts, Pace};
use crate::peripherals::{Peripherals, TerminalSize};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::time::Cycles;
use serde::Deserialize;

/// With the start and stop bits.
const BITS_OF_A_BYTE: u32 = 10;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SerialPortSpec {
    data: At,
    bits_per_second: u32,
    #[serde(default)]
    two_stop_bits: bool,
    terminal: Option<TerminalSize>,
}

impl SerialPortSpec {
    fn byte_time(&self, hertz: u64) -> u64 {
        serial_link::cycles_of(
            BITS_OF_A_BYTE + u32::from(self.two_stop_bits),
            self.bits_per_second,
            hertz,
        )
    }
}

impl DeviceSpec for SerialPortSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::SerialPort)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        serial_link::plug_in_far_end(self.terminal, peripherals);
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::run("serial-data", self.data, 1).into()
    }

    fn check(&self, machine: &MachineOutline) -> CheckResult {
        serial_link::check_rate(self.bits_per_second, machine.cpu.hertz)?;
        self.terminal.map_or(Ok(()), TerminalSize::check)
    }

    fn facts(&self) -> Facts {
        serial_link::terminal_facts(self.terminal)
    }

    fn conditions(&self) -> Vec<Condition> {
        vec![Condition::SerialReceived, Condition::SerialCanSend]
    }

    fn pace(&self, hertz: u64) -> Option<Pace> {
        let pace =
            Pace::of_sender(self.byte_time(hertz), hertz, Condition::SerialCanSend, self.data);
        self.terminal.is_none().then_some(pace)
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        self.terminal.map(|_| key.is_ascii())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let far_end = FarEnd { has_terminal: self.terminal.is_some() };
        Box::new(SerialPort { far_end, byte_time: self.byte_time(hertz), state: Link::default() })
    }
}

#[derive(Clone)]
struct SerialPort {
    far_end: FarEnd,
    byte_time: u64,
    state: Link,
}

impl Device for SerialPort {
    fn read(&mut self, _: Selection, lines: &mut Backplane) -> u32 {
        self.state.read(self.far_end, lines).into()
    }

    fn write(&mut self, _: Selection, value: u32, lines: &mut Backplane) {
        self.state.write(value as u8, lines.now.after(self.byte_time));
    }

    fn holds(&mut self, condition: Condition, lines: &mut Backplane) -> bool {
        match condition {
            Condition::SerialReceived => self.state.look(self.far_end, lines),
            _ => self.state.sender.can_send(),
        }
    }

    fn next_event(&self) -> Cycles {
        self.state.sender.next_event()
    }

    fn event(&mut self, lines: &mut Backplane) {
        if let Some(byte) = self.state.sender.finish(self.byte_time) {
            self.far_end.send(byte, lines);
        }
    }

    stores_its_state!();
}
