//! The fields of a machine file. `docs/machines.md` explains them.

use crate::ips::SCREEN_LEN;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

/// RAM above the stack, so that an interrupt during an underflow still finds somewhere to push.
const UNDERFLOW_ROOM: u16 = 32;

#[derive(Debug, Clone, Deserialize)]
#[serde(rename = "Machine", deny_unknown_fields)]
pub struct Description {
    pub format: u32,
    pub name: String,
    pub summary: String,
    pub cpu: Cpu,
    pub memory: Vec<Region>,
    pub devices: Vec<Device>,
    pub boot: Boot,
    pub ips: Layout,
    /// The RON itself, which snapshots carry.
    #[serde(skip)]
    pub text: String,
    /// The profile's name or the file's path.
    #[serde(skip)]
    pub origin: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Cpu {
    Native { words_per_second: u32 },
    Cdp1802 { clock_hz: u32 },
    I8080 { clock_hz: u32, start: u16, interrupt: Response },
    Z80 { clock_hz: u32, start: u16, interrupt: Response },
    Mos6502 { clock_hz: u32 },
}

/// What the board puts on the data bus when an 8080 or Z80 takes an interrupt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Response {
    Rst(u8),
    Call(u16),
    Vector(u8),
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Region {
    Ram { start: u16, size: u32 },
    Video { start: u16 },
    Rom { start: u16, size: u32, holds: Contents },
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub enum Contents {
    /// The built-in tape loader.
    Loader,
    /// The M-9097's primitives. The ROM's last page is its own scratch RAM.
    Primitives,
    Bytes(Vec<u8>),
}

/// Where a device's register sits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum At {
    Port(u8),
    Memory(u16),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Signal {
    Interrupt,
    Nmi,
    /// One of the 1802's lines EF1 to EF4.
    Flag(u8),
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Device {
    Timer {
        period_us: u32,
        signal: Signal,
        clear: Option<At>,
    },
    Keyboard {
        status: At,
        data: At,
    },
    SerialKeyboard {
        flag: u8,
        strobe: At,
    },
    Cassette {
        control: At,
        data: At,
    },
    /// The 1802's: it reads by interrupt and writes by DMA.
    DmaCassette {
        control: At,
        data: At,
    },
    Receiver {
        data: At,
    },
    Beacon,
    Converter {
        select: At,
        data: At,
        channels: BTreeMap<u8, u8>,
    },
    Sensor {
        at: At,
        value: u8,
    },
    FlagSensor {
        flag: u8,
        asserted: bool,
    },
    HostFiles {
        command: At,
        data: At,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Boot {
    /// The image is in RAM at this address when the power comes on.
    Preloaded { at: u16 },
    /// LOAD mode takes the first block, and the rest follow this many byte times apart.
    Uplink { gap_bytes: u16 },
}

/// The family of images that a machine boots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum System {
    M9097,
    Flight,
    Ground,
}

/// Where IPS keeps what the operator and the debugger look at.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub system: System,
    /// The compiler's place, which the eight positions of `KETTE` follow.
    pub chain: u16,
    pub clock: u16,
    pub ready_flag: u16,
    pub load_flag: Option<u16>,
    pub read_pointer: u16,
    pub here: u16,
    pub stack_base: Option<u16>,
    pub return_stack_base: u16,
    pub interpreter: Option<Interpreter>,
}

/// The conventions of an inner interpreter in machine code.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interpreter {
    /// The instruction that starts to fetch the next word.
    pub fetch: u16,
    pub pseudo_pc: Pointer,
    pub stack: Pointer,
    pub return_stack: Pointer,
    #[serde(default)]
    pub high_byte_first: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub enum Pointer {
    Register(String),
    Cell(u16),
    /// The 6502's stack in page 1.
    HardwareStack,
}

impl Cpu {
    /// Clock cycles a second; the native engine's cycle is one word.
    pub fn hertz(self) -> u64 {
        match self {
            Self::Native { words_per_second: rate }
            | Self::Cdp1802 { clock_hz: rate }
            | Self::I8080 { clock_hz: rate, .. }
            | Self::Z80 { clock_hz: rate, .. }
            | Self::Mos6502 { clock_hz: rate } => rate.into(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Native { .. } => "native",
            Self::Cdp1802 { .. } => "1802",
            Self::I8080 { .. } => "8080",
            Self::Z80 { .. } => "Z80",
            Self::Mos6502 { .. } => "6502",
        }
    }

    /// The instruction set that firmware is written in, as `$CPU` gives it.
    pub fn family(self) -> u16 {
        match self {
            Self::Native { .. } => 9097,
            Self::Cdp1802 { .. } => 1802,
            Self::I8080 { .. } | Self::Z80 { .. } => 8080,
            Self::Mos6502 { .. } => 6502,
        }
    }

    pub fn response(self) -> Option<Response> {
        match self {
            Self::I8080 { interrupt, .. } | Self::Z80 { interrupt, .. } => Some(interrupt),
            _ => None,
        }
    }
}

impl Region {
    pub fn range(&self) -> Range<usize> {
        let (start, size) = match *self {
            Self::Ram { start, size } | Self::Rom { start, size, .. } => (start, size as usize),
            Self::Video { start } => (start, SCREEN_LEN),
        };
        usize::from(start)..usize::from(start) + size
    }

    pub fn is_rom(&self) -> bool {
        matches!(self, Self::Rom { .. })
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Port(port) => write!(f, "port {port}"),
            Self::Memory(address) => write!(f, "address #{address:04X}"),
        }
    }
}

impl Description {
    pub fn screen(&self) -> Option<u16> {
        self.memory.iter().find_map(|region| match region {
            Region::Video { start } => Some(*start),
            _ => None,
        })
    }

    pub fn is_ram(&self, address: usize) -> bool {
        self.memory.iter().any(|region| !region.is_rom() && region.range().contains(&address))
    }

    /// Where the RAM that starts at address 0 ends.
    pub fn ram_top(&self) -> usize {
        (0..=0x100).map(|page| page << 8).find(|&address| !self.is_ram(address)).unwrap_or(0)
    }

    pub fn stack_base(&self) -> u16 {
        self.ips.stack_base.unwrap_or((self.ram_top() as u16).wrapping_sub(UNDERFLOW_ROOM))
    }

    /// The addresses of the ROM that holds `contents`.
    pub fn rom(&self, contents: &Contents) -> Option<Range<usize>> {
        let holds =
            |region: &&Region| matches!(region, Region::Rom { holds, .. } if holds == contents);
        self.memory.iter().find(holds).map(Region::range)
    }

    pub fn has_cassette(&self) -> bool {
        self.devices.iter().any(|device| device.role() == Some("cassette"))
    }

    pub fn is_spacecraft(&self) -> bool {
        self.ips.system == System::Flight
    }
}
