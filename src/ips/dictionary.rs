//! Dictionary entries. A header holds a name's length and hash, never the name itself.

use super::memory::{Memory, cell_in};

/// Name code and link; the code field follows.
pub const HEADER_LEN: u16 = 6;
const CLASS_BITS: u8 = 0xC0;
/// More entries than fit in memory, which means that the links form a ring.
pub const MOST_ENTRIES: usize = 0x2000;

/// The length and the three hash bytes by which a name is known.
pub type NameCode = [u8; 4];

/// One step of the name hash, on its 24-bit state.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub header: u16,
    pub name: NameCode,
    pub class: Class,
}

impl Entry {
    pub fn at(memory: &Memory, header: u16) -> Self {
        let bytes = memory.array(header);
        let class = match bytes[0] & CLASS_BITS {
            0x00 => Class::Normal,
            0x40 => Class::Always,
            0x80 => Class::InsideDefinition,
            _ => Class::OutsideDefinition,
        };
        Self { header, name: without_class(bytes), class }
    }

    pub fn code_field(self) -> u16 {
        self.header.wrapping_add(HEADER_LEN)
    }

    pub fn parameters(self) -> u16 {
        self.code_field().wrapping_add(2)
    }
}

fn without_class([length, a, b, c]: [u8; 4]) -> NameCode {
    [length & !CLASS_BITS, a, b, c]
}

/// The entries from `newest` back. Each link is read `offset` bytes above its value.
pub fn entries(memory: &Memory, newest: u16, offset: u16) -> impl Iterator<Item = Entry> {
    let located = move |link: u16| (link != 0).then(|| link.wrapping_add(offset));
    let older = move |header: &u16| located(memory.cell(header.wrapping_add(4)));
    let headers = std::iter::successors(located(newest), older);
    headers.take(MOST_ENTRIES).map(|header| Entry::at(memory, header))
}

/// Every place in `bytes` that looks like the header of `name`.
fn headers<'a>(bytes: &'a [u8], name: &str) -> impl Iterator<Item = usize> + 'a {
    let code = name_code(name);
    let places = bytes.array_windows().enumerate();
    places.filter(move |(_, found)| without_class(**found) == code).map(|(at, _)| at)
}

/// Whether an image defines `name`. This needs no knowledge of where the image is loaded.
pub fn defines(image: &[u8], name: &str) -> bool {
    headers(image, name).next().is_some()
}

/// The value of an image's constant or variable.
pub fn value_in(image: &[u8], name: &str) -> Option<u16> {
    let parameters = headers(image, name).next()? + usize::from(HEADER_LEN) + 2;
    cell_in(image, parameters)
}

/// A running system's entries, newest first. `LINK` has no fixed address, so it is the variable
/// of that name whose own list contains it.
pub fn of_running_system(memory: &Memory) -> Vec<Entry> {
    let candidates = ["LINK", "link"].into_iter().flat_map(|name| headers(memory.all(), name));
    let list = |header: usize| {
        let link = Entry::at(memory, header as u16);
        let list: Vec<_> = entries(memory, memory.cell(link.parameters()), 0).collect();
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
    fn a_ring_of_links_ends() {
        let mut memory = Memory::filled(0);
        memory.set_cell(0x104, 0x100);
        assert_eq!(entries(&memory, 0x100, 0).count(), MOST_ENTRIES);
    }
}
