//! Dictionary entries. A header holds a name's length and hash, never the name itself.

use super::memory::Memory;
use serde::Deserialize;

/// Name code and link in a 16-bit system; the code field follows.
pub const HEADER_LEN: u16 = 6;
const CLASS_BITS: u8 = 0xC0;
/// More entries than fit in memory, which means that the links form a ring.
pub const MOST_ENTRIES: usize = 0x2000;

/// The length and the three hash bytes by which a name is known.
pub type NameCode = [u8; 4];

/// One step of the name hash, on its 24-bit state.
#[inline]
pub fn hash_step(state: u32, character: u8) -> u32 {
    let feedback = u32::from(character) ^ state ^ state >> 1 ^ state >> 2 ^ state >> 7;
    (state | feedback << 24) >> 7 & 0xFF_FFFF
}

pub fn name_code(name: &str) -> NameCode {
    let counted = &name.as_bytes()[..name.len().min(63)];
    let mut code = counted.iter().fold(0x57_CE8D, |state, &c| hash_step(state, c)).to_be_bytes();
    code[0] = counted.len() as u8;
    code
}

/// When the compiler executes a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Normal = 0x00,
    /// `:HPRI`
    Always = 0x40,
    /// `:PRIOR`
    InsideDefinition = 0x80,
    /// `:INT`
    OutsideDefinition = 0xC0,
}

/// The size of a system's cells, on which the shape of its headers depends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum Width {
    #[default]
    Bits16,
    Bits32,
}

impl Width {
    #[inline]
    pub fn bytes(self) -> u32 {
        if self == Self::Bits16 { 2 } else { 4 }
    }

    #[inline]
    pub fn header_len(self) -> u32 {
        size_of::<NameCode>() as u32 + self.bytes()
    }

    #[inline]
    pub fn wrap(self, value: u32) -> u32 {
        if self == Self::Bits16 { value & 0xFFFF } else { value }
    }

    pub fn signed(self, cell: u32) -> i32 {
        if self == Self::Bits16 { (cell as i16).into() } else { cell as i32 }
    }

    /// The name in a header's first bytes. A 32-bit system has the hash the other way round.
    #[inline]
    fn name_in(self, [length, a, b, c]: [u8; 4]) -> NameCode {
        if self == Self::Bits16 {
            [length & !CLASS_BITS, a, b, c]
        } else {
            [length & !CLASS_BITS, c, b, a]
        }
    }

    /// Every place in `bytes` that looks like the header of `name`.
    fn headers<'a>(self, bytes: &'a [u8], name: &str) -> impl Iterator<Item = usize> + 'a {
        // Turning the hash round twice gives it back.
        let stored = self.name_in(name_code(name));
        let places = bytes.array_windows().enumerate();
        places.filter(move |(_, found)| Self::Bits16.name_in(**found) == stored).map(|(at, _)| at)
    }

    /// Whether an image defines `name`. This needs no knowledge of where the image is loaded.
    pub fn defines(self, image: &[u8], name: &str) -> bool {
        self.headers(image, name).next().is_some()
    }

    /// Where in an image the value of a constant or variable lies.
    pub fn place_in(self, image: &[u8], name: &str) -> Option<usize> {
        Some(self.headers(image, name).next()? + (self.header_len() + self.bytes()) as usize)
    }

    pub fn cell_in(self, image: &[u8], offset: usize) -> Option<u32> {
        let cell = image.get(offset..)?.get(..self.bytes() as usize)?;
        Some(cell.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// The value of an image's constant or variable.
    pub fn value_in(self, image: &[u8], name: &str) -> Option<u32> {
        self.cell_in(image, self.place_in(image, name)?)
    }
}

/// A memory of little-endian cells.
pub trait CellReader {
    fn width(&self) -> Width;
    fn byte_at(&self, address: u32) -> u8;

    fn cell_at(&self, address: u32) -> u32 {
        let byte = |offset| u32::from(self.byte_at(address.wrapping_add(offset))) << (8 * offset);
        let low = byte(0) | byte(1);
        if self.width() == Width::Bits16 { low } else { low | byte(2) | byte(3) }
    }
}

impl CellReader for Memory {
    #[inline]
    fn width(&self) -> Width {
        Width::Bits16
    }

    #[inline]
    fn byte_at(&self, address: u32) -> u8 {
        self.byte(address as u16)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub start: u32,
    pub code_field: u32,
    pub name: NameCode,
    pub class: Class,
}

impl Header {
    pub fn at(memory: &impl CellReader, start: u32) -> Self {
        let bytes = [0, 1, 2, 3].map(|offset| memory.byte_at(start.wrapping_add(offset)));
        let class = match bytes[0] & CLASS_BITS {
            0x00 => Class::Normal,
            0x40 => Class::Always,
            0x80 => Class::InsideDefinition,
            _ => Class::OutsideDefinition,
        };
        let width = memory.width();
        let code_field = width.wrap(start.wrapping_add(width.header_len()));
        Self { start, code_field, name: width.name_in(bytes), class }
    }
}

/// The headers from `newest` back. Each link is read `offset` bytes above its value.
pub fn entries(memory: &impl CellReader, newest: u32, offset: u32) -> impl Iterator<Item = Header> {
    let located =
        move |link: u32| (link != 0).then(|| memory.width().wrap(link.wrapping_add(offset)));
    let older = move |header: &u32| located(memory.cell_at(header.wrapping_add(4)));
    let headers = std::iter::successors(located(newest), older);
    headers.take(MOST_ENTRIES).map(|header| Header::at(memory, header))
}

/// A running system's headers, newest first; `bottom` is its memory from address 0. `LINK` has no
/// fixed address, so it is the variable of that name whose own list contains it.
pub fn of_running_system(memory: &impl CellReader, bottom: &[u8]) -> Vec<Header> {
    let width = memory.width();
    let candidates = ["LINK", "link"].into_iter().flat_map(|name| width.headers(bottom, name));
    let list = |start: usize| {
        let link = Header::at(memory, start as u32);
        let newest = memory.cell_at(link.code_field + width.bytes());
        let list: Vec<_> = entries(memory, newest, 0).collect();
        list.contains(&link).then_some(list)
    };
    candidates.take(8).find_map(list).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_is_the_one_in_the_specification() {
        assert_eq!(name_code("LOOP"), [0x04, 0x5C, 0x89, 0x23]);
    }

    #[test]
    fn a_wide_header_has_its_hash_turned_round_and_a_wide_value() {
        let image = [0x5C89_2304, 0, 0, 0x1234_5678].map(u32::to_le_bytes).concat();
        assert_eq!(Width::Bits32.value_in(&image, "LOOP"), Some(0x1234_5678));
        assert!(!Width::Bits16.defines(&image, "LOOP"));
    }

    #[test]
    fn a_ring_of_links_ends() {
        let mut memory = Memory::filled(0);
        memory.set_cell(0x104, 0x100);
        assert_eq!(entries(&memory, 0x100, 0).count(), MOST_ENTRIES);
    }
}
