//! The bytes of a machine's RAM and ROM, at addresses of 16 or 32 bits.

use super::map::{MemoryMap, PAGE, Region};
use crate::banks::Bank;
use crate::wire::At;
use ipsemu_base::ips::dictionary::Width;
use ipsemu_base::ips::memory::{self, Memory};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// What the data bus reads when nothing drives it.
pub const FLOATING: u8 = 0xFF;
pub const BANK_LEN: usize = 0x1_0000;
/// A 32-bit processor may keep translations of the code below this address.
pub const CACHED_CODE_LEN: usize = 0x2_0000;
/// A copy of a machine shares its banks, but not this much of its low RAM.
const LONGEST_LOW_RAM: usize = 0x10_0000;

/// What a 16-bit processor finds in 256 bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MappedPage {
    Ram,
    /// ROM, or nothing at all.
    ReadOnly,
    /// The ROM that a program can grow into.
    Primitives,
    /// Each access is decoded by itself: there are registers, a mirror, or a screen that lacks a bit.
    Registers,
}

/// Each kind of processor gets its hot memory in the shape that is quickest for it. Everyone else
/// goes through `byte` and `store`.
#[derive(Clone)]
pub struct AddressSpace {
    /// The whole of a 16-bit processor's memory.
    pub narrow: Memory,
    pub pages: [MappedPage; 0x100],
    /// A 32-bit processor's RAM from address 0.
    pub low_ram: Vec<u8>,
    /// The rest of its memory, by the upper half of the address. A bank exists once written.
    pub banks: BTreeMap<u16, Arc<[u8; BANK_LEN]>>,
    pub(crate) switched: Vec<Bank>,
    map: Arc<MemoryMap>,
    is_wide: bool,
    written_words: Range<usize>,
}

impl AddressSpace {
    pub fn new(map: &Arc<MemoryMap>, address_bits: u8) -> Self {
        let is_wide = address_bits > 16;
        let is_fixed_ram = |region: &Region| !region.is_rom() && region.when.is_none();
        let page = |index: usize| {
            let address = index as u32 * PAGE;
            match map.primitives().filter(|rom| rom.contains(address)) {
                Some(rom) if address == rom.last_page() => MappedPage::Ram,
                Some(_) => MappedPage::Primitives,
                None if map.region_at(address).is_some_and(is_fixed_ram) => MappedPage::Ram,
                None => MappedPage::ReadOnly,
            }
        };
        let (pages, mut narrow) = (std::array::from_fn(page), Memory::filled(0));
        for (page, bytes) in pages.iter().zip(narrow.bytes_mut().chunks_mut(PAGE as usize)) {
            if *page != MappedPage::Ram {
                bytes.fill(FLOATING);
            }
        }
        let low_ram = vec![0; if is_wide { map.ram_top().min(LONGEST_LOW_RAM) } else { 0 }];
        let (banks, map) = (BTreeMap::new(), map.clone());
        let switched = map.regions.iter().enumerate().filter_map(Bank::of).collect();
        let written_words = 0..CACHED_CODE_LEN / 4;
        Self { narrow, pages, low_ram, banks, switched, map, is_wide, written_words }
    }

    #[inline]
    pub fn map(&self) -> &MemoryMap {
        &self.map
    }

    #[inline(always)]
    pub fn page(&self, address: u16) -> MappedPage {
        self.pages[usize::from(address >> 8)]
    }

    /// Memory as it is, with no device disturbed. A 16-bit address wraps.
    #[inline]
    pub fn byte(&self, address: u32) -> u8 {
        if !self.is_wide {
            return self.narrow.byte(self.unmirrored(address as u16));
        }
        self.low_ram.get(address as usize).copied().unwrap_or_else(|| self.banked_byte(address))
    }

    #[inline]
    pub fn unmirrored(&self, address: u16) -> u16 {
        if self.page(address) == MappedPage::Registers
            && let At::Memory(real) = self.map.unmirrored(At::Memory(address.into()))
        {
            return real as u16;
        }
        address
    }

    /// A 16-bit processor's write to whatever memory there is at an address that is no mirror.
    pub(crate) fn write_decoded(&mut self, address: u16, value: u8) {
        let video = self.map.video().filter(|(region, _)| region.contains(address.into()));
        let stored = video.map(|(_, screen)| screen.stored(value));
        if let Some(value) = stored.or((self.page(address) == MappedPage::Ram).then_some(value)) {
            self.narrow.store(address, &[value]);
        }
    }

    fn banked_byte(&self, address: u32) -> u8 {
        match self.banks.get(&((address >> 16) as u16)) {
            _ if self.map.region_at(address).is_none() => FLOATING,
            Some(bank) => bank[address as usize % BANK_LEN],
            None => 0,
        }
    }

    pub fn load(&self, address: u32, length: usize) -> Vec<u8> {
        let has_mirrors = !self.map.mirrors.is_empty();
        let rest = self.bottom().get(address as usize..).filter(|_| !has_mirrors);
        if let Some(bytes) = rest.and_then(|rest| rest.get(..length)) {
            return bytes.to_vec();
        }
        (0..length as u32).map(|offset| self.byte(address.wrapping_add(offset))).collect()
    }

    /// Writes to RAM and ROM alike.
    pub fn store(&mut self, address: u32, bytes: &[u8]) {
        if !self.is_wide && self.map.mirrors.is_empty() {
            return self.narrow.store(address as u16, bytes);
        }
        for (offset, &value) in bytes.iter().enumerate() {
            let address = address.wrapping_add(offset as u32);
            if !self.is_wide {
                self.narrow.store(self.unmirrored(address as u16), &[value]);
            } else if self.map.region_at(address).is_some() {
                self.fitted_word(address)[address as usize % 4] = value;
            }
        }
    }

    /// The aligned word of a 32-bit processor's RAM or ROM that holds `address`.
    #[inline(always)]
    pub fn word_around(&self, address: u32) -> Option<[u8; 4]> {
        let index = address as usize / 4;
        self.low_ram.as_chunks().0.get(index).copied().or_else(|| {
            self.map.region_at(address)?;
            let bank = self.banks.get(&((address >> 16) as u16));
            Some(bank.map_or([0; 4], |bank| bank.as_chunks().0[index % (BANK_LEN / 4)]))
        })
    }

    /// The same for writing, which only RAM allows.
    #[inline(always)]
    pub fn ram_around(&mut self, address: u32) -> Option<&mut [u8; 4]> {
        let is_scratch = |rom: &Region| address & !(PAGE - 1) == rom.last_page();
        let is_ram = (address as usize) < self.low_ram.len()
            || self.map.is_ram(address)
            || self.map.primitives().is_some_and(is_scratch);
        is_ram.then(|| self.fitted_word(address))
    }

    #[inline(always)]
    fn fitted_word(&mut self, address: u32) -> &mut [u8; 4] {
        let index = address as usize / 4;
        if index < CACHED_CODE_LEN / 4 {
            let Range { start, end } = self.written_words;
            let start = if start < end { start.min(index) } else { index };
            self.written_words = start..end.max(index + 1);
        }
        self.low_ram.as_chunks_mut().0.get_mut(index).unwrap_or_else(|| {
            let bank = self.banks.entry((address >> 16) as u16);
            let bank = Arc::make_mut(bank.or_insert_with(|| Arc::new([0; BANK_LEN])));
            &mut bank.as_chunks_mut().0[index % (BANK_LEN / 4)]
        })
    }

    /// Spans the words of the first `CACHED_CODE_LEN` bytes that have been stored into since this
    /// was last asked.
    #[inline]
    pub fn take_written_words(&mut self) -> Range<usize> {
        std::mem::take(&mut self.written_words)
    }

    /// The memory from address 0 that lies in one piece, which is where IPS lives.
    #[inline]
    pub fn bottom(&self) -> &[u8] {
        if self.is_wide { &self.low_ram } else { self.narrow.all() }
    }

    /// The address as the processor's pins carry it.
    #[inline]
    pub fn wrap(&self, address: u32) -> u32 {
        if self.is_wide { address } else { address % memory::SIZE as u32 }
    }

    pub fn width(&self) -> Width {
        if self.is_wide { Width::Bits32 } else { Width::Bits16 }
    }

    /// A transfer by DMA. It writes nothing, unless all the bytes fit into RAM.
    pub fn store_in_ram(&mut self, address: u32, bytes: &[u8]) -> bool {
        let mut range = address as usize..(address as usize).saturating_add(bytes.len());
        let fits = range.end <= self.bottom().len()
            && (self.is_wide || range.all(|at| self.page(at as u16) == MappedPage::Ram));
        if fits {
            self.store(address, bytes);
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::super::map::Usage;
    use super::*;

    fn space(address_bits: u8, ram: &[(u32, u32)]) -> AddressSpace {
        let regions = ram.iter().map(|&(start, size)| Region::new(start, size, Usage::Ram));
        AddressSpace::new(&Arc::new(MemoryMap::new(regions.collect(), Vec::new())), address_bits)
    }

    #[test]
    fn a_narrow_address_wraps() {
        let mut space = space(16, &[(0, 0x1_0000)]);
        space.store(0xFFFF, &[1, 2]);
        assert_eq!([space.byte(0xFFFF), space.byte(0), space.byte(0x1_0000)], [1, 2, 2]);
    }

    /// Where `usize` has 32 bits, the end of such a transfer would wrap to the screen.
    #[test]
    fn a_transfer_past_the_last_address_is_refused() {
        let mut space = space(32, &[(0, 0x2_0000)]);
        assert!(!space.store_in_ram(0xFFFF_FF00, &[1; 0x200]));
        assert_eq!(space.byte(0), 0);
    }

    #[test]
    fn wide_memory_exists_only_where_it_is_fitted_and_written() {
        let mut space = space(32, &[(0, 0x2_0000), (0x1000_0000, 0x80_0000)]);
        let before = space.clone();
        for address in [0x1_FFFF, 0x107F_FFFF, 0x4000_0000] {
            space.store(address, &[1, 2]);
        }
        assert_eq!(space.load(0x1_FFFE, 3), [0, 1, FLOATING]);
        assert_eq!(space.load(0x107F_FFFE, 3), [0, 1, FLOATING]);
        assert_eq!((space.banks.len(), before.byte(0x107F_FFFF)), (1, 0));
    }
}
