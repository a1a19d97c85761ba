//! A machine as its file describes it, and the systems that it can run.

use super::processors::AnyCpu;
use super::stored::{Boot, IpsBlock};
use crate::system::{self, Layout, System};
use ipsemu_base::error::{Error, Result};
use ipsemu_board::devices::AnyDevice;
use ipsemu_board::peripherals::{Deck, Peripheral, Peripherals};
use ipsemu_board::{Datasheet, MemoryMap, Role, WaitSpec};
use std::sync::Arc;

/// RAM above the stack, so that an interrupt during an underflow still finds somewhere to push.
const UNDERFLOW_ROOM: u32 = 32;

#[derive(Clone)]
pub struct Description {
    pub name: String,
    pub summary: String,
    pub cpu: AnyCpu,
    pub datasheet: Datasheet,
    pub memory: Arc<MemoryMap>,
    pub devices: Vec<AnyDevice>,
    /// The jobs that its devices do.
    pub roles: Vec<Role>,
    /// What its processor and devices have plugged in, as it is at power-on.
    pub peripherals: Peripherals,
    /// The start and the bytes of each ROM that comes from a file, once those have been read.
    pub(super) roms_read: Option<Vec<(u32, Vec<u8>)>>,
    pub wait_states: Arc<[WaitSpec]>,
    pub boot: Boot,
    pub(super) preferred_system: Option<String>,
    pub(super) ips: IpsBlock,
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
        self.require::<Deck>("cassette", "the ground machines do")
    }

    pub fn boots_by_uplink(&self) -> bool {
        matches!(self.boot, Boot::Uplink { .. })
    }

    /// The systems that it can run.
    pub fn systems(&self) -> impl Iterator<Item = &'static System> {
        system::systems().unwrap_or_default().iter().filter(|system| {
            let is_for_cpu = system.processor == self.datasheet.family;
            match self.ips.system {
                // A user's own interpreter can run threaded code on any processor.
                Some(family) => {
                    let is_threaded = system.layout_in(&self.memory).interpreter.is_none();
                    system.family == Some(family)
                        && (is_for_cpu || is_threaded && self.ips.interpreter().is_some())
                }
                None => {
                    is_for_cpu
                        && system.answers_by_radio() == self.boots_by_uplink()
                        && system.is_port() == self.memory.primitives().is_some()
                }
            }
        })
    }

    /// The system that it runs when no image says otherwise. A valid description has one.
    pub fn usual_system(&self) -> Option<&'static System> {
        let is_preferred = |system: &&System| {
            self.preferred_system.as_ref().is_none_or(|name| name == system.original())
        };
        self.systems().find(is_preferred)
    }

    /// The system whose layout the `ips` block spells out. Such a block was copied from a profile,
    /// and says nothing about any other system.
    pub fn quoted_system(&self) -> Option<&'static System> {
        let quoted = self.ips.whole()?;
        self.systems().find(|system| {
            Layout { stack_base: quoted.stack_base, ..system.layout_in(&self.memory) } == quoted
        })
    }

    /// Where `system` keeps things on this machine.
    pub fn layout(&self, system: &System) -> Layout {
        let own = system.layout_in(&self.memory);
        let Some(quoted) = self.quoted_system() else {
            return self.ips.applied_to(own);
        };
        let stack_base = self.ips.whole().and_then(|layout| layout.stack_base);
        let is_moved = stack_base != quoted.layout_in(&self.memory).stack_base;
        if is_moved { Layout { stack_base, ..own } } else { own }
    }

    pub fn stack_base(&self, layout: &Layout) -> u32 {
        let margin = layout.stack_margin.unwrap_or(UNDERFLOW_ROOM);
        let below_top = || (self.memory.ram_top() as u32).wrapping_sub(margin);
        layout.stack_base.unwrap_or_else(below_top)
    }
}
