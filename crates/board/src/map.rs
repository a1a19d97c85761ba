//! Where a machine's RAM, screen and ROMs lie.

use ipsemu_base::ips::SCREEN_LEN;

/// Regions start and end at multiples of this.
pub const PAGE: u32 = 0x100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Region {
    pub start: u32,
    pub size: u32,
    pub usage: Usage,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Usage {
    Ram,
    Video,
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
}

impl Region {
    pub fn video(start: u32) -> Self {
        Self { start, size: SCREEN_LEN as u32, usage: Usage::Video }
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

    #[inline]
    pub fn is_rom(&self) -> bool {
        matches!(self.usage, Usage::Rom(_))
    }
}

#[derive(Debug, Clone)]
pub struct MemoryMap {
    pub regions: Vec<Region>,
}

impl MemoryMap {
    #[inline]
    pub fn region_at(&self, address: u32) -> Option<&Region> {
        self.regions.iter().find(|region| region.contains(address))
    }

    pub fn screen(&self) -> Option<u32> {
        Some(self.regions.iter().find(|region| region.usage == Usage::Video)?.start)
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

    /// Where the RAM that starts at address 0 ends.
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
