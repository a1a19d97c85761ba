//! The 6850, a UART that the program sets up. Its modem lines are always ready, and it meets no errors.

use super::serial_link::{self, FarEnd, Link};
use super::stores_its_state;
use crate::driving::{Condition, Facts, StatusBit};
use crate::peripherals::serial::{LineFormat, Parity};
use crate::peripherals::{Peripherals, SerialLine, TerminalSize};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};

registers! {
    Control = "serial-control",
    Data = "serial-data",
}

const RESET: u8 = 3;
const DIVIDERS: [u32; 4] = [1, 16, 64, 64];
/// Data bits, parity and stop bits, by the control register's bits 2 to 4.
const FORMATS: [(u8, Parity, u8); 8] = [
    (7, Parity::Even, 2),
    (7, Parity::Odd, 2),
    (7, Parity::Even, 1),
    (7, Parity::Odd, 1),
    (8, Parity::None, 2),
    (8, Parity::None, 1),
    (8, Parity::Even, 1),
    (8, Parity::Odd, 1),
];
const INTERRUPT_ON_RECEIVING: u8 = 0x80;
const SENDER_MODE: u8 = 0x60;
const INTERRUPT_ON_SENDING: u8 = 0x20;

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AciaSpec {
    at: At,
    /// What it divides to get its rate.
    clock_hz: u32,
    /// Its request reaches the processor.
    #[serde(default)]
    interrupt: bool,
    terminal: Option<TerminalSize>,
}

impl DeviceSpec for AciaSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::SerialPort)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        serial_link::plug_in_far_end(self.terminal, peripherals);
    }

    fn wires(&self) -> Vec<Wire> {
        [Wire::run(Register::Control, self.at, 1), Wire::run(Register::Data, self.at.plus(1), 1)]
            .concat()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!(
            (600..=4_000_000).contains(&self.clock_hz),
            "its clock must be between 600 Hz and 4 MHz"
        );
        self.terminal.map_or(Ok(()), TerminalSize::check)
    }

    fn facts(&self) -> Facts {
        serial_link::terminal_facts(self.terminal)
    }

    fn status_bits(&self) -> Vec<StatusBit> {
        vec![
            StatusBit::high(Condition::SerialReceived, self.at, 0),
            StatusBit::high(Condition::SerialCanSend, self.at, 1),
        ]
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        self.terminal.map(|_| key.is_ascii())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let state = State { control: RESET, link: Link::default(), next_look: 0 };
        Box::new(Acia { spec: *self, hertz, state })
    }
}

#[derive(Clone)]
struct Acia {
    spec: AciaSpec,
    hertz: u64,
    state: State,
}

#[derive(Clone, Serialize, Deserialize)]
struct State {
    control: u8,
    link: Link,
    /// A guest that takes interrupts does not poll, so it is offered a byte once in each byte time.
    next_look: u64,
}

impl Acia {
    fn far_end(&self) -> FarEnd {
        FarEnd { has_terminal: self.spec.terminal.is_some() }
    }

    fn is_running(&self) -> bool {
        self.state.control & RESET != RESET
    }

    fn format(&self) -> LineFormat {
        let control = usize::from(self.state.control);
        let (data_bits, parity, stop_bits) = FORMATS[control >> 2 & 7];
        LineFormat {
            baud: self.spec.clock_hz / DIVIDERS[control & 3],
            data_bits,
            parity,
            stop_bits,
        }
    }

    fn byte_time(&self) -> u64 {
        let LineFormat { baud, data_bits, parity, stop_bits } = self.format();
        let bits = 1 + data_bits + u8::from(parity != Parity::None) + stop_bits;
        serial_link::cycles_of(bits.into(), baud, self.hertz)
    }

    fn data_mask(&self) -> u8 {
        0xFF >> (8 - self.format().data_bits)
    }

    fn awaits_bytes(&self) -> bool {
        self.is_running() && self.state.control & INTERRUPT_ON_RECEIVING != 0
    }

    fn requests(&self) -> bool {
        let State { control, link, .. } = &self.state;
        let wants_more = control & SENDER_MODE == INTERRUPT_ON_SENDING && link.sender.can_send();
        self.awaits_bytes() && link.has_received || self.is_running() && wants_more
    }
}

impl Device for Acia {
    fn connect(&mut self, lines: &mut Backplane) {
        lines.drive(Pin::Interrupt, self.spec.interrupt && self.requests());
        if self.is_running() {
            lines.peripheral::<SerialLine>().format = Some(self.format());
        }
    }

    fn is_steady(&self, selection: Selection, lines: &Backplane) -> bool {
        Register::of(selection) == Register::Control
            && self.state.link.is_steady(self.far_end(), lines)
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let far_end = self.far_end();
        let value = match Register::of(selection) {
            _ if !self.is_running() => 0,
            Register::Control => {
                u8::from(self.state.link.look(far_end, lines))
                    | u8::from(self.state.link.sender.can_send()) << 1
                    | u8::from(self.requests()) << 7
            }
            Register::Data => self.state.link.read(far_end, lines) & self.data_mask(),
        };
        self.connect(lines);
        value.into()
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        if Register::of(selection) == Register::Control {
            self.state.control = value as u8;
            self.state.next_look = lines.now.after(self.byte_time()).0;
            if !self.is_running() {
                self.state.link = Link::default();
            }
        } else if self.is_running() {
            self.state
                .link
                .write(value as u8 & self.data_mask(), lines.now.after(self.byte_time()));
        }
        self.connect(lines);
    }

    fn next_event(&self) -> Cycles {
        let look = if self.awaits_bytes() { Cycles(self.state.next_look) } else { Cycles::NEVER };
        look.min(self.state.link.sender.next_event())
    }

    fn event(&mut self, lines: &mut Backplane) {
        let (far_end, byte_time) = (self.far_end(), self.byte_time());
        if self.next_event() != self.state.link.sender.next_event() {
            self.state.next_look = self.state.next_look.saturating_add(byte_time);
            self.state.link.has_received |= far_end.has_byte(lines);
        } else if let Some(byte) = self.state.link.sender.finish(byte_time) {
            far_end.send(byte, lines);
        }
        self.connect(lines);
    }

    stores_its_state!();
}
