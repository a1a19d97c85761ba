//! The SA-1100's UART, without its interrupts. A byte that finds the receiver full waits on the line.

use crate::peripherals::serial::{LineFormat, Parity};
use crate::peripherals::{Peripherals, SerialLine};
use crate::{Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::time::{Cycles, FRAMES_PER_SECOND};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::VecDeque;

const FASTEST_BAUD: u32 = 230_400;
const SENDING_FIFO: usize = 8;
const RECEIVING_FIFO: usize = 12;
const RECEIVER_ON: u8 = 1;
const TRANSMITTER_ON: u8 = 2;
const DATA: u32 = 0x14;
const STATUS: u32 = 0x20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UartSpec {
    at: u32,
}

impl DeviceSpec for UartSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::SerialPort)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(SerialLine::default());
    }

    fn wires(&self) -> Vec<Wire> {
        Wire::both("uart", self.at, STATUS + 4).into()
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        Box::new(Uart { hertz, state: StoredUart::default() })
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredUart {
    /// UTCR0 to UTCR3.
    controls: [u8; 4],
    /// The first is on its way out.
    sending: VecDeque<u8>,
    received: VecDeque<u8>,
    sent_at: Option<u64>,
    listens_at: Option<u64>,
}

#[derive(Clone)]
struct Uart {
    hertz: u64,
    state: StoredUart,
}

impl Uart {
    fn format(&self) -> LineFormat {
        let [frame, high, low, _] = self.state.controls;
        LineFormat {
            baud: FASTEST_BAUD / (u32::from_be_bytes([0, 0, high & 0xF, low]) + 1),
            data_bits: 7 + (frame >> 3 & 1),
            parity: [Parity::None, Parity::Odd, Parity::None, Parity::Even][usize::from(frame & 3)],
            stop_bits: 1 + (frame >> 2 & 1),
        }
    }

    fn byte_time(&self) -> u64 {
        let LineFormat { baud, data_bits, parity, stop_bits } = self.format();
        let bits = 1 + data_bits + u8::from(parity != Parity::None) + stop_bits;
        (u64::from(bits) * self.hertz).div_ceil(baud.into())
    }

    fn start_sending(&mut self, now: u64) {
        let due = self.state.sent_at.or(Some(now + self.byte_time()));
        self.state.sent_at = due.filter(|_| !self.state.sending.is_empty());
    }

    fn control(&mut self, index: usize, value: u8, lines: &mut Backplane) {
        let state = &mut self.state;
        state.controls[index] = value;
        if state.controls[3] & TRANSMITTER_ON == 0 {
            state.sending.clear();
        }
        if state.controls[3] & RECEIVER_ON == 0 {
            state.received.clear();
            state.listens_at = None;
        } else {
            state.listens_at.get_or_insert(lines.now.0);
        }
        if state.controls[3] != 0 {
            lines.peripheral::<SerialLine>().format = Some(self.format());
        }
    }
}

impl Device for Uart {
    fn reset(&mut self, _: &mut Backplane) {
        self.state = StoredUart::default();
    }

    fn read(&mut self, register: Selection, _: &mut Backplane) -> u32 {
        let StoredUart { controls, sending, received, .. } = &mut self.state;
        match register.offset {
            offset @ 0..0x10 => controls[offset as usize / 4].into(),
            DATA => received.pop_front().map_or(0, u32::from),
            STATUS => {
                let bits =
                    [!sending.is_empty(), !received.is_empty(), sending.len() <= SENDING_FIFO];
                bits.into_iter().rfold(0, |higher, bit| higher << 1 | u32::from(bit))
            }
            _ => 0,
        }
    }

    fn is_steady(&self, register: Selection, _: &Backplane) -> bool {
        register.offset != DATA
    }

    fn write(&mut self, register: Selection, value: u32, lines: &mut Backplane) {
        let StoredUart { controls, sending, .. } = &mut self.state;
        match register.offset {
            offset @ 0..0x10 => self.control(offset as usize / 4, value as u8, lines),
            DATA if controls[3] & TRANSMITTER_ON != 0 && sending.len() <= SENDING_FIFO => {
                sending.push_back(value as u8);
            }
            _ => {}
        }
        self.start_sending(lines.now.0);
    }

    fn next_event(&self) -> Cycles {
        let due = [self.state.sent_at, self.state.listens_at].into_iter().flatten().min();
        due.map_or(Cycles::NEVER, Cycles)
    }

    fn event(&mut self, lines: &mut Backplane) {
        let (now, line) = (self.next_event().0, lines.peripheral::<SerialLine>());
        let mask = u8::MAX >> (8 - self.format().data_bits);
        if self.state.sent_at.take_if(|due| *due == now).is_some() {
            if let Some(byte) = self.state.sending.pop_front() {
                line.send(byte & mask);
            }
            return self.start_sending(now);
        }
        if self.state.received.len() < RECEIVING_FIFO {
            self.state.received.extend(line.receive().map(|byte| byte & mask));
        }
        // The host's bytes come only between two frames, so a quiet line is left for that long.
        let frame = self.hertz / FRAMES_PER_SECOND;
        let pause = self.byte_time().max(if line.waiting() == 0 { frame } else { 0 });
        self.state.listens_at = Some(now + pause);
    }

    fn save(&self) -> Value {
        json!(self.state)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.state = serde_json::from_value(state)?;
        Ok(())
    }
}
