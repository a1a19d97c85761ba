//! A machine as its file describes it.

use super::processors::AnyCpu;
use super::roms::Rom;
use super::stored::{Boot, Group, IpsBlock};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::keyboard;
use ipsemu_base::program::ProgramFormat;
use ipsemu_board::devices::AnyDevice;
use ipsemu_board::peripherals::{Deck, KeyQueue, Peripheral, Peripherals};
use ipsemu_board::{Datasheet, MemoryMap, Role, Usage, WaitSpec};
use std::sync::Arc;

#[derive(Clone)]
pub struct Description {
    pub name: String,
    pub summary: String,
    pub group: Group,
    pub cpu: AnyCpu,
    pub datasheet: Datasheet,
    pub memory: Arc<MemoryMap>,
    pub devices: Vec<AnyDevice>,
    /// The jobs that its devices do.
    pub roles: Vec<Role>,
    /// What its processor and devices have plugged in, as it is at power-on.
    pub peripherals: Peripherals,
    /// The ROMs that it names as files, once those have been read.
    pub(super) roms_read: Option<Vec<Rom>>,
    /// What the user has put into its sockets.
    pub(super) roms_supplied: Vec<Rom>,
    /// Those of its own program files.
    pub formats: Vec<ProgramFormat>,
    pub wait_states: Arc<[WaitSpec]>,
    pub boot: Boot,
    pub(super) preferred_system: Option<String>,
    pub ips: IpsBlock,
    /// The RON itself, which snapshots carry.
    pub text: String,
    /// The profile's name or the file's path.
    pub origin: String,
}

impl Description {
    pub fn offers<P: Peripheral>(&self) -> bool {
        self.peripherals.get::<P>().is_some()
    }

    /// `noun` is what a user calls the peripheral, and `others` says which machines have one.
    pub fn require<P: Peripheral>(&self, noun: &str, others: &str) -> Result<()> {
        let refusal =
            || Error::unsupported(&self.name, format!("this machine has no {noun}; {others}"));
        self.offers::<P>().then_some(()).ok_or_else(refusal)
    }

    pub fn require_cassette(&self) -> Result<()> {
        self.require::<Deck>("cassette", "the ground machines, sol-20 and trs-80 do")
    }

    pub fn boots_by_uplink(&self) -> bool {
        matches!(self.boot, Boot::Uplink { .. })
    }

    /// Whether it can send this [key](ipsemu_base::keyboard).
    pub fn has_key(&self, key: u8) -> bool {
        let of_device = self.devices.iter().find_map(|device| device.has_key(key));
        of_device.unwrap_or(key.is_ascii() && self.offers::<KeyQueue>())
    }

    /// The key that comes nearest to `key`, on a keyboard that may lack small letters or a backspace.
    pub fn nearest_key(&self, key: u8) -> Option<u8> {
        let other =
            if key == keyboard::BACKSPACE { keyboard::LEFT } else { key.to_ascii_uppercase() };
        [key, other].into_iter().find(|&key| self.has_key(key))
    }

    pub fn has_device(&self, kind: &str) -> bool {
        self.devices.iter().any(|device| device.kind == kind)
    }

    /// Whether its cassette interface hands the guest every byte of a tape, so that any format will do.
    pub fn takes_raw_tapes(&self) -> bool {
        self.has_device("TapePort") || self.has_device("PulseTape")
    }

    /// Only AMSAT's signal of 400 bits a second is known.
    pub fn tape_has_sound(&self) -> bool {
        self.devices
            .iter()
            .any(|device| device.role() == Some(Role::Cassette) && device.unusual().is_none())
    }

    /// Where a file goes that names no address.
    pub fn load_address(&self) -> u32 {
        let first_ram = self.memory.regions.iter().find(|region| region.usage == Usage::Ram);
        match self.boot {
            Boot::Preloaded { at } => at,
            _ => first_ram.map_or(0, |region| region.start),
        }
    }
}
