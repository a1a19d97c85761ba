//! What a board, its devices and its firmware need to know of the processor.

use crate::pins::Pin;
use crate::wire::At;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use std::ops::RangeInclusive;

/// The accesses that a processor's READY or WAIT line can hold up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WaitLine {
    Absent,
    ReadsOnly,
    Always,
}

#[derive(Debug, Clone)]
pub struct Datasheet {
    pub name: &'static str,
    /// The instruction set, as recipes and systems name it.
    pub family: &'static str,
    /// Clock cycles a second. A native engine's cycle is one word.
    pub hertz: u64,
    pub address_bits: u8,
    /// The last one has every decoded address line set.
    pub ports: Option<RangeInclusive<u16>>,
    pub pins: &'static [Pin],
    pub wait_line: WaitLine,

    /// A native engine has no bus: its keyboard and files are built in.
    pub is_native: bool,
    /// What the board drives onto the data bus when an interrupt is taken.
    pub acknowledgement: [u8; 3],
    /// The registers that an inner interpreter can keep a pointer in.
    pub pointer_registers: &'static str,
    /// Its stack pointer has 8 bits, and counts within page 1.
    pub has_stack_page: bool,
    /// It tells the board which of its reads fetch an opcode.
    pub marks_fetches: bool,
}

impl Datasheet {
    /// A processor with 16 address lines, one interrupt line and nothing else.
    pub fn basic(name: &'static str, hertz: u32) -> Self {
        Self {
            name,
            family: name,
            hertz: hertz.into(),
            address_bits: 16,
            ports: None,
            pins: &[Pin::Interrupt],
            wait_line: WaitLine::Absent,

            is_native: false,
            acknowledgement: [0xFF; 3],
            pointer_registers: "",
            has_stack_page: false,
            marks_fetches: false,
        }
    }

    pub fn has(&self, pin: Pin) -> bool {
        self.pins.contains(&pin)
    }

    /// Whether it is a real processor with 16 address lines.
    pub fn has_narrow_bus(&self) -> bool {
        self.address_bits == 16 && !self.is_native
    }

    /// Whether it can reach so many places from `first` on.
    pub fn check_run(&self, first: At, length: u32) -> CheckResult {
        let (name, rest) = (self.name, length.saturating_sub(1));
        match first {
            At::Port(port) => {
                self.check_port(port)?;
                self.check_port(port.saturating_add(rest.try_into().unwrap_or(u16::MAX)))?;
            }
            At::Memory(address) => {
                let last = u64::from(address) + u64::from(rest);
                require!(
                    last >> self.address_bits == 0,
                    "the {name} cannot reach address #{last:04X}"
                );
            }
            At::Q => require!(
                self.has(Pin::Flag1) && rest == 0,
                "only the 1802 has Q, which is one output line"
            ),
        }
        Ok(())
    }

    pub fn check_port(&self, port: u16) -> CheckResult {
        let name = self.name;
        let Some(ports) = &self.ports else {
            return Err(format!("the {name} has no ports; use Memory(address)"));
        };
        let (first, last) = (ports.start(), ports.end());
        require!(ports.contains(&port), "the {name} has ports {first} to {last}");
        Ok(())
    }
}
