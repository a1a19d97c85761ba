//! The IPS systems that a machine can run, and where each of them keeps things on it.

use super::model::Description;
use super::reading;
use super::stored::Boot;
use super::validate::Part;
use crate::system::{self, Family, Layout, System};
use ipsemu_base::check::CheckResult;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_base::require;
use ipsemu_board::peripherals::KeyQueue;
use ipsemu_board::{Region, RomContents, Usage};

/// RAM above the stack, so that an interrupt during an underflow still finds somewhere to push.
const UNDERFLOW_ROOM: u32 = 32;
/// Our primitives for IPS-M in RAM have drivers and a copy of the screen as well.
pub(super) const PRIMITIVES_IN_RAM: u32 = 0x2000;
/// They end with two pages of tables and one of variables.
const TAIL_OF_PRIMITIVES: u32 = 0x300;
const SCREEN: u32 = SCREEN_LEN as u32;

impl Description {
    /// The systems that it can run.
    pub fn systems(&self) -> impl Iterator<Item = &'static System> {
        system::systems().unwrap_or_default().iter().filter(|system| {
            let is_for_cpu = system.processor == self.datasheet.family;
            match self.ips.system {
                _ if system.any_wiring && system.is_port() => {
                    is_for_cpu && self.ips.primitives_at.is_some()
                }
                // A user's own interpreter can run threaded code on any processor.
                Some(family) => {
                    let is_threaded = self.own_layout(system).interpreter.is_none();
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
        self.systems().find(|system| match &self.preferred_system {
            Some(name) => name == system.original(),
            None => !system.any_wiring || !system.is_port() && !self.is_ground_station(),
        })
    }

    /// Whether it is wired as the smaller IPS of the `ground-` machines needs it.
    fn is_ground_station(&self) -> bool {
        let origin = self.systems().find(|system| !system.any_wiring).map(|system| system.origin);
        origin.is_some_and(|at| self.boot == Boot::Preloaded { at })
            && self.memory.plain_screen().is_some()
            && self.cpu.suits_ground_firmware()
            && self.ips.setup.is_empty()
            && ["Timer", "Keyboard", "Cassette"].iter().all(|kind| self.has_device(kind))
            && self.devices.iter().all(|device| device.unusual().is_none())
    }

    /// The system whose layout the `ips` block spells out. Such a block was copied from a profile,
    /// and says nothing about any other system.
    pub fn quoted_system(&self) -> Option<&'static System> {
        let quoted = self.ips.whole()?;
        self.systems().find(|system| {
            Layout { stack_base: quoted.stack_base, ..self.own_layout(system) } == quoted
        })
    }

    /// Where the image of `system` goes.
    pub fn origin_of(&self, system: &System) -> u32 {
        match self.boot {
            _ if system.any_wiring && system.is_port() => 0,
            _ if system.finding.is_some() && !system.answers_by_radio() => system.origin,
            Boot::Preloaded { at } if system.any_wiring => at.max(system.origin),
            Boot::Preloaded { at } => at,
            _ => 0,
        }
    }

    /// Where our primitives lie while it runs `system`, be that ROM or RAM.
    pub fn primitives_for(&self, system: &System) -> Option<Region> {
        match self.ips.primitives_at.filter(|_| system.any_wiring && system.is_port()) {
            Some(start) => {
                Some(Region::new(start, PRIMITIVES_IN_RAM, Usage::Rom(RomContents::Primitives)))
            }
            None => self.memory.primitives().cloned(),
        }
    }

    fn own_layout(&self, system: &System) -> Layout {
        system.layout_at(self.origin_of(system), self.primitives_for(system).as_ref())
    }

    /// Where `system` keeps things on this machine.
    pub fn layout(&self, system: &System) -> Layout {
        let own = self.own_layout(system);
        let Some(quoted) = self.quoted_system() else {
            return self.ips.applied_to(own);
        };
        let stack_base = self.ips.whole().and_then(|layout| layout.stack_base);
        let is_moved = stack_base != self.own_layout(quoted).stack_base;
        if is_moved { Layout { stack_base, ..own } } else { own }
    }

    /// Where the RAM ends in which the image of `system` lies.
    pub fn ram_end(&self, system: &System) -> u32 {
        self.memory.ram_end(self.origin_of(system)) as u32
    }

    pub fn stack_base(&self, system: &System) -> u32 {
        let Layout { stack_base, stack_margin, .. } = self.layout(system);
        stack_base.unwrap_or_else(|| {
            self.ram_end(system).wrapping_sub(stack_margin.unwrap_or(UNDERFLOW_ROOM))
        })
    }

    /// The 16 lines of 64 characters that `system` works in. Where the machine's own screen will not
    /// do, they lie in RAM, and a driver copies them out.
    pub fn ips_screen(&self, system: &System) -> Option<u32> {
        if let Some(finding) = system.finding.as_ref().filter(|finding| !finding.by_radio) {
            return Some(finding.screen.into());
        }
        match self.memory.plain_screen() {
            _ if system.any_wiring && system.is_port() => Some(0),
            None if system.any_wiring => Some(self.ram_end(system).wrapping_sub(2 * SCREEN)),
            plain => plain,
        }
    }

    /// Where that driver keeps what it has shown so far.
    pub fn shown_screen(&self, system: &System) -> Option<u32> {
        let is_copied = |page: &u32| system.any_wiring && Some(*page) != self.memory.plain_screen();
        let page = self.ips_screen(system).filter(is_copied)?;
        let among_primitives = |area: Region| area.end() as u32 - TAIL_OF_PRIMITIVES - SCREEN;
        Some(self.primitives_for(system).map_or(page.wrapping_add(SCREEN), among_primitives))
    }

    /// Refuses a machine that lacks what `system` needs.
    pub fn check_fit_for(&self, system: &System) -> Result<()> {
        self.fit_for(system)
            .map_err(|cause| Error::unsupported(reading::place_in(self, Part::System), cause))
    }

    fn fit_for(&self, system: &System) -> CheckResult {
        if !self.boots_by_uplink() {
            let screen = self.ips_screen(system);
            require!(
                screen.is_some(),
                "this IPS needs a Video region of 16 lines of 64 characters in `memory`, unless it boots by Uplink"
            );
            require!(
                self.offers::<KeyQueue>(),
                "IPS needs a keyboard in `devices`, such as Keyboard(status: …, data: …)"
            );
            require!(
                screen == Some(0) || system.family != Some(Family::M9097),
                "IPS-M has its screen at address 0, so the Video region must start there"
            );
        }
        let layout = self.layout(system);
        let places = [
            ("chain", layout.chain),
            ("clock", layout.clock),
            ("ready_flag", layout.ready_flag),
            ("read_pointer", layout.read_pointer),
            ("here", layout.here),
            ("stack_base", self.stack_base(system).wrapping_sub(1)),
            ("return_stack_base", layout.return_stack_base.wrapping_sub(1)),
        ];
        for (field, address) in places {
            require!(
                self.memory.is_ram(address),
                "IPS needs RAM at #{address:04X}, for its `{field}`"
            );
        }
        Ok(())
    }
}
