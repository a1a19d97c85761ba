//! What the UARTs share: a sender with one byte of buffer, and the far end of the line, which is a
//! terminal, the host's serial port, or both.

use crate::Backplane;
use crate::driving::{Fact, Facts};
use crate::peripherals::{KeyQueue, Peripherals, SerialLine, Terminal, TerminalSize};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};

/// A program that is printing looks once or twice for a key that would stop it, and drops any other.
const LOOKS_OF_A_WAITING_GUEST: u8 = 3;

pub fn check_rate(bits_per_second: u32, hertz: u64) -> CheckResult {
    require!(
        (45..=hertz / 8).contains(&bits_per_second.into()),
        "the rate must be from 45 bits a second to an eighth of the processor's clock"
    );
    Ok(())
}

pub fn cycles_of(bits: u32, bits_per_second: u32, hertz: u64) -> u64 {
    let rate = u64::from(bits_per_second.max(1));
    ((u64::from(bits) * hertz + rate / 2) / rate).max(1)
}

pub fn plug_in_far_end(terminal: Option<TerminalSize>, peripherals: &mut Peripherals) {
    peripherals.plug_in(SerialLine::default());
    if let Some(size) = terminal {
        peripherals.plug_in(Terminal::new(size));
        peripherals.plug_in(KeyQueue::default());
    }
}

pub fn terminal_facts(terminal: Option<TerminalSize>) -> Facts {
    let fits_ips = terminal.filter(|size| size.columns >= 64 && size.rows >= 16);
    Vec::from_iter(fits_ips.map(|_| ("terminal", Fact::Number(1))))
}

/// The far end as a device sees it.
#[derive(Clone, Copy)]
pub struct FarEnd {
    pub has_terminal: bool,
}

impl FarEnd {
    pub fn send(self, byte: u8, lines: &mut Backplane) {
        lines.peripheral::<SerialLine>().send(byte);
        if self.has_terminal {
            lines.peripheral::<Terminal>().receive(byte);
        }
    }

    pub fn has_byte(self, lines: &Backplane) -> bool {
        let has_key = || lines.peripherals.get().and_then(KeyQueue::peek).is_some();
        self.has_terminal && has_key()
            || lines.peripherals.get().is_some_and(|line: &SerialLine| line.waiting() > 0)
    }

    pub fn take_byte(self, lines: &mut Backplane) -> Option<u8> {
        if self.has_terminal && lines.peripheral::<KeyQueue>().peek().is_some() {
            return Some(lines.peripheral::<KeyQueue>().take());
        }
        lines.peripheral::<SerialLine>().receive()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sender {
    holding: Option<u8>,
    shifting: Option<u8>,
    done_at: u64,
}

impl Sender {
    pub fn can_send(&self) -> bool {
        self.holding.is_none()
    }

    pub fn is_idle(&self) -> bool {
        self.shifting.is_none()
    }

    pub fn write(&mut self, byte: u8, done_at: Cycles) {
        if self.is_idle() {
            (self.shifting, self.done_at) = (Some(byte), done_at.0);
        } else {
            self.holding = Some(byte);
        }
    }

    pub fn next_event(&self) -> Cycles {
        if self.is_idle() { Cycles::NEVER } else { Cycles(self.done_at) }
    }

    /// Returns the byte that has left. The next one takes `cycles`.
    pub fn finish(&mut self, cycles: u64) -> Option<u8> {
        self.done_at = self.done_at.saturating_add(cycles);
        std::mem::replace(&mut self.shifting, self.holding.take())
    }
}

/// Both directions. The far end sends a byte only when the guest waits for one, so none is overrun.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Link {
    pub sender: Sender,
    /// The far end keeps the byte until it is read.
    pub has_received: bool,
    last_read: u8,
    looks: u8,
}

impl Link {
    pub fn write(&mut self, byte: u8, done_at: Cycles) {
        self.sender.write(byte, done_at);
        self.looks = 0;
    }

    /// The guest reads the status.
    pub fn look(&mut self, far_end: FarEnd, lines: &mut Backplane) -> bool {
        if !self.is_steady(far_end, lines) {
            lines.disturb();
            self.looks = self.looks.saturating_add(1);
            self.has_received = self.looks >= LOOKS_OF_A_WAITING_GUEST;
        }
        self.has_received
    }

    pub fn is_steady(&self, far_end: FarEnd, lines: &Backplane) -> bool {
        self.has_received || !self.sender.is_idle() || !far_end.has_byte(lines)
    }

    pub fn read(&mut self, far_end: FarEnd, lines: &mut Backplane) -> u8 {
        if std::mem::take(&mut self.has_received) {
            (self.last_read, self.looks) = (far_end.take_byte(lines).unwrap_or(0), 0);
        }
        self.last_read
    }
}
