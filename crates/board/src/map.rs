//! Where a machine's RAM, screen and ROMs lie.

use crate::mirror::Mirror;
use crate::named::OutputBits;
use crate::video::Screen;
use crate::wire::At;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;

/// Regions start and end at multiples of this.
pub const PAGE: u32 = 0x100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Region {
    pub start: u32,
    pub size: u32,
    pub usage: Usage,
    /// With this it is a bank, which covers whatever else lies there while it is switched in.
    pub when: Option<Switch>,
}

/// It is on while the bits of `mask` in a named output are as in `is`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    pub output: String,
    pub mask: u32,
    pub is: u32,
}

impl Switch {
    pub fn check(&self, outputs: &[String]) -> CheckResult {
        require!(self.is & !self.mask == 0, "`is` has a bit that `mask` lacks");
        OutputBits { output: self.output.clone(), mask: self.mask }.check(outputs)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Usage {
    Ram,
    Video(Box<Screen>),
    Rom(RomContents),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum RomContents {
    /// The built-in tape loader.
    Loader,
    /// A virtual computer's primitives. The ROM's last page is its own scratch RAM.
    Primitives,
    Bytes(Vec<u8>),
    /// By its name in the machine file.
    File(String),
    /// The user supplies the socket's ROM, and this region shows it from `offset` on.
    Socket {
        name: String,
        offset: u32,
    },
}

impl Region {
    pub fn new(start: u32, size: u32, usage: Usage) -> Self {
        Self { start, size, usage, when: None }
    }

    pub fn video(start: u32, screen: Screen) -> Self {
        Self::new(
            start,
            screen.bytes().min(u32::MAX / 2).next_multiple_of(PAGE),
            Usage::Video(Box::new(screen)),
        )
    }

    /// The address after the last, which 32 bits may not hold.
    #[inline]
    pub fn end(&self) -> u64 {
        u64::from(self.start) + u64::from(self.size)
    }

    #[inline]
    pub fn last(&self) -> u32 {
        self.end().saturating_sub(1) as u32
    }

    #[inline]
    pub fn last_page(&self) -> u32 {
        self.last() & !(PAGE - 1)
    }

    #[inline]
    pub fn contains(&self, address: u32) -> bool {
        address.wrapping_sub(self.start) < self.size
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.contains(other.start) || other.contains(self.start)
    }

    #[inline]
    pub fn is_rom(&self) -> bool {
        matches!(self.usage, Usage::Rom(_))
    }
}

#[derive(Debug, Clone)]
pub struct MemoryMap {
    pub regions: Vec<Region>,
    pub mirrors: Vec<Mirror>,
    /// The start of its screen, if that is like IPS's own.
    plain_screen: Option<u32>,
}

impl MemoryMap {
    pub fn new(regions: Vec<Region>, mirrors: Vec<Mirror>) -> Self {
        let map = Self { regions, mirrors, plain_screen: None };
        let plain = map.video().filter(|(_, screen)| screen.is_plain());
        Self { plain_screen: plain.map(|(region, _)| region.start), ..map }
    }

    /// A bank counts only where nothing lies beneath it.
    #[inline]
    pub fn region_at(&self, address: u32) -> Option<&Region> {
        let there = || self.regions.iter().filter(|region| region.contains(address));
        there().find(|region| region.when.is_none()).or_else(|| there().next())
    }

    /// The place that really answers. Each mirror in turn may lead on.
    #[inline]
    pub fn unmirrored(&self, at: At) -> At {
        self.mirrors.iter().fold(at, |at, mirror| mirror.reflect(at))
    }

    pub fn has_memory_at(&self, address: u32) -> bool {
        matches!(self.unmirrored(At::Memory(address)), At::Memory(real) if self.region_at(real).is_some())
    }

    /// Refuses a run of registers that would lie in memory.
    pub fn check_free(&self, first: At, length: u32) -> CheckResult {
        let At::Memory(address) = first else { return Ok(()) };
        let end = u64::from(address) + u64::from(length);
        require!(
            self.regions
                .iter()
                .all(|region| end <= region.start.into() || region.end() <= address.into()),
            "{first} lies in a memory region"
        );
        Ok(())
    }

    pub fn video(&self) -> Option<(&Region, &Screen)> {
        self.regions.iter().find_map(|region| match &region.usage {
            Usage::Video(screen) => Some((region, &**screen)),
            _ => None,
        })
    }

    pub fn plain_screen(&self) -> Option<u32> {
        self.plain_screen
    }

    #[inline]
    pub fn rom(&self, contents: &RomContents) -> Option<&Region> {
        self.regions
            .iter()
            .find(|region| matches!(&region.usage, Usage::Rom(own) if own == contents))
    }

    #[inline]
    pub fn primitives(&self) -> Option<&Region> {
        self.rom(&RomContents::Primitives)
    }

    #[inline]
    pub fn is_ram(&self, address: u32) -> bool {
        self.region_at(address).is_some_and(|region| !region.is_rom())
    }

    /// Where the RAM around `address` ends. A screen at its end does not count.
    pub fn ram_end(&self, address: u32) -> u64 {
        let at = |address: u64| {
            self.region_at(address.try_into().ok()?).filter(|region| !region.is_rom())
        };
        let run = std::iter::successors(at(address.into()), |region| at(region.end()));
        run.filter(|region| region.usage == Usage::Ram).last().map_or(address.into(), Region::end)
    }

    /// Where the RAM that starts at address 0 ends, with any screen.
    pub fn ram_top(&self) -> usize {
        let after = |&address: &u64| {
            let region = self.region_at(u32::try_from(address).ok()?)?;
            (!region.is_rom()).then(|| region.end())
        };
        std::iter::successors(Some(0), after)
            .last()
            .map_or(0, |top| top.try_into().unwrap_or(usize::MAX))
    }
}
