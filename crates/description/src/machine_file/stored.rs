//! The fields of a machine file, which may only be added to. `docs/reference/machines.md` explains them.
//! Each processor and device has its own in its own file.

use super::processors::AnyCpu;
use crate::system::{Family, Holder, InnerInterpreter, Layout};
use ipsemu_base::program::ProgramFormat;
use ipsemu_board::devices::AnyDevice;
use ipsemu_board::{At, Mirror, Region, RomContents, Screen, Switch, Usage, WaitSpec};
use serde::Deserialize;

/// No ROM with vectors at its end is larger.
const LARGEST_GAP: usize = 0x1_0000;

#[derive(Deserialize)]
#[serde(rename = "Machine", deny_unknown_fields)]
pub struct StoredDescription {
    pub format: u32,
    pub name: String,
    pub summary: String,
    #[serde(default)]
    pub group: Group,
    pub cpu: AnyCpu,
    pub memory: Vec<StoredRegion>,
    #[serde(default)]
    pub mirrors: Vec<Mirror>,
    #[serde(default)]
    pub devices: Vec<AnyDevice>,
    #[serde(default)]
    pub wait_states: Vec<WaitSpec>,
    #[serde(default)]
    pub formats: Vec<ProgramFormat>,
    #[serde(default)]
    pub boot: Boot,
    pub system: Option<String>,
    #[serde(default)]
    pub ips: IpsBlock,
}

/// What kind of machine it is, for the list of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum Group {
    Spacecraft,
    Real,
    #[default]
    Invented,
}

#[derive(Deserialize)]
#[serde(rename = "Region", deny_unknown_fields)]
pub enum StoredRegion {
    Ram {
        start: u32,
        size: u32,
        when: Option<Switch>,
    },
    Video {
        start: u32,
        #[serde(default)]
        screen: Screen,
    },
    Rom {
        start: u32,
        size: u32,
        holds: StoredRom,
        when: Option<Switch>,
    },
}

#[derive(Deserialize)]
#[serde(rename = "Contents")]
pub enum StoredRom {
    Loader,
    Primitives,
    Bytes(Vec<u8>),
    /// The ROM's last bytes, where a processor has its vectors.
    EndsWith(Vec<u8>),
    File(String),
    Socket(String),
    /// A socket's ROM from this offset on.
    PartOf(String, u32),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Boot {
    /// It has no IPS, and runs whatever its reset leads to.
    #[default]
    Reset,
    /// The image is in RAM at this address when the power comes on.
    Preloaded { at: u32 },
    /// The board loads the first block, and the rest follow this many byte times apart.
    Uplink { gap_bytes: u16 },
}

/// Overrides what is known of the system.
#[derive(Clone, Default, Deserialize)]
#[serde(rename = "Layout", deny_unknown_fields)]
pub struct IpsBlock {
    pub system: Option<Family>,
    chain: Option<u32>,
    clock: Option<u32>,
    ready_flag: Option<u32>,
    load_flag: Option<u32>,
    read_pointer: Option<u32>,
    here: Option<u32>,
    stack_base: Option<u32>,
    return_stack_base: Option<u32>,
    interpreter: Option<StoredInterpreter>,
    /// What our IPS writes to registers before it starts.
    #[serde(default)]
    pub setup: Vec<(At, u8)>,
    /// The word, high byte first, in which the machine's monitor looks for a program's start.
    pub start_word: Option<u32>,
    /// The RAM in which our primitives lie, for an image of IPS-M.
    pub primitives_at: Option<u32>,
}

#[derive(Clone, Deserialize)]
#[serde(rename = "Interpreter", deny_unknown_fields)]
struct StoredInterpreter {
    fetch: u32,
    pseudo_pc: StoredHolder,
    stack: StoredHolder,
    return_stack: StoredHolder,
    #[serde(default)]
    high_byte_first: bool,
}

#[derive(Clone, Deserialize)]
#[serde(rename = "Pointer")]
enum StoredHolder {
    Register(String),
    Cell(u32),
    SwappedCell(u32),
    Above(String, u32),
    /// The 6502's stack in page 1.
    HardwareStack,
}

impl From<StoredRegion> for Region {
    fn from(stored: StoredRegion) -> Self {
        match stored {
            StoredRegion::Ram { start, size, when } => {
                Region { start, size, usage: Usage::Ram, when }
            }
            StoredRegion::Video { start, screen } => Region::video(start, screen),
            StoredRegion::Rom { start, size, holds, when } => {
                let contents = match holds {
                    StoredRom::Loader => RomContents::Loader,
                    StoredRom::Primitives => RomContents::Primitives,
                    StoredRom::Bytes(bytes) => RomContents::Bytes(bytes),
                    StoredRom::EndsWith(bytes) => {
                        let gap = (size as usize).saturating_sub(bytes.len()).min(LARGEST_GAP);
                        RomContents::Bytes([vec![0xFF; gap], bytes].concat())
                    }
                    StoredRom::File(name) => RomContents::File(name),
                    StoredRom::Socket(name) => RomContents::Socket { name, offset: 0 },
                    StoredRom::PartOf(name, offset) => RomContents::Socket { name, offset },
                };
                Region { start, size, usage: Usage::Rom(contents), when }
            }
        }
    }
}

impl IpsBlock {
    pub fn interpreter(&self) -> Option<InnerInterpreter> {
        let holder = |stored| match stored {
            StoredHolder::Register(name) => Holder::Register(name),
            StoredHolder::Cell(address) => Holder::Cell(address),
            StoredHolder::SwappedCell(address) => Holder::SwappedCell(address),
            StoredHolder::Above(name, offset) => Holder::Above(name, offset),
            StoredHolder::HardwareStack => Holder::Above("S".to_owned(), 0x101),
        };
        self.interpreter.clone().map(|stored| InnerInterpreter {
            fetch: stored.fetch,
            pseudo_pc: holder(stored.pseudo_pc),
            stack: holder(stored.stack),
            return_stack: holder(stored.return_stack),
            high_byte_first: stored.high_byte_first,
        })
    }

    /// A block that has every address is a layout by itself, and inherits nothing.
    pub fn whole(&self) -> Option<Layout> {
        Some(Layout {
            chain: self.chain?,
            clock: self.clock?,
            ready_flag: self.ready_flag?,
            load_flag: self.load_flag,
            read_pointer: self.read_pointer?,
            here: self.here?,
            stack_base: self.stack_base,
            stack_margin: None,
            keyless: None,
            in_service: None,
            return_stack_base: self.return_stack_base?,
            interpreter: self.interpreter(),
        })
    }

    pub fn applied_to(&self, layout: Layout) -> Layout {
        self.whole().unwrap_or_else(|| Layout {
            chain: self.chain.unwrap_or(layout.chain),
            clock: self.clock.unwrap_or(layout.clock),
            ready_flag: self.ready_flag.unwrap_or(layout.ready_flag),
            load_flag: self.load_flag.or(layout.load_flag),
            read_pointer: self.read_pointer.unwrap_or(layout.read_pointer),
            here: self.here.unwrap_or(layout.here),
            stack_base: self.stack_base.or(layout.stack_base),
            stack_margin: layout.stack_margin,
            keyless: layout.keyless,
            in_service: layout.in_service,
            return_stack_base: self.return_stack_base.unwrap_or(layout.return_stack_base),
            interpreter: self.interpreter().or(layout.interpreter),
        })
    }
}
