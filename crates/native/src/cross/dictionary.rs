//! The host's and the target's dictionaries: finding words, and laying down new ones.

use super::Compiler;
use super::found::{Found, Side};
use super::variables::*;
use crate::system_page::HERE;
use ipsemu_base::ips::dictionary::{self, Class, HEADER_LEN, Header, name_code};

impl Compiler {
    pub(super) fn push(&mut self, value: u16) {
        self.engine.give(&mut self.memory, &[value]);
    }

    pub(super) fn take<const N: usize>(&mut self) -> [u16; N] {
        self.engine.take(&mut self.memory)
    }

    pub(super) fn offset(&self) -> u16 {
        self.memory.cell(OFFSET)
    }

    /// The side that is being built.
    pub(super) fn side(&self) -> Side {
        if self.offset() == 0 { Side::Host } else { Side::Target }
    }

    pub(super) fn is_compiling(&self) -> bool {
        self.memory.byte(COMPILING) & 1 == 1
    }

    pub(super) fn ignores_classes(&self) -> bool {
        self.memory.byte(ANY_CLASS) & 1 == 1
    }

    pub(super) fn here(&self) -> u16 {
        self.memory.cell(HERE)
    }

    pub(super) fn allot(&mut self, bytes: u16) {
        self.memory.set_cell(HERE, self.here().wrapping_add(bytes));
    }

    pub(super) fn physical(&self, address: u16) -> u16 {
        address.wrapping_add(self.offset())
    }

    pub(super) fn fetch(&self, address: u16) -> u16 {
        self.memory.cell(self.physical(address))
    }

    pub(super) fn store(&mut self, address: u16, value: u16) {
        self.memory.set_cell(self.physical(address), value);
    }

    pub(super) fn deposit_bytes(&mut self, bytes: &[u8]) {
        self.memory.store(self.physical(self.here()), bytes);
        self.allot(bytes.len() as u16);
    }

    pub(super) fn deposit(&mut self, value: u16) {
        self.deposit_bytes(&value.to_le_bytes());
    }

    /// One of the addresses that the current side's compiled code is made of.
    pub(super) fn code(&self, which: u16) -> u16 {
        self.memory.cell(which + if self.side() == Side::Host { HOST_CODES } else { TARGET_CODES })
    }

    pub(super) fn deposit_code(&mut self, which: u16) {
        self.deposit(self.code(which));
    }

    pub(super) fn compile_number(&mut self, value: u16) {
        match u8::try_from(value) {
            Ok(byte) if self.memory.cell(ALIGNMENT) == 1 => {
                self.deposit_code(BYTE_LITERAL_CODE);
                self.deposit_bytes(&[byte]);
            }
            _ => {
                self.deposit_code(CELL_LITERAL_CODE);
                self.deposit(value);
            }
        }
    }

    pub(super) fn link_cell(side: Side) -> u16 {
        if side == Side::Host { HOST_LINK } else { TARGET_CODES + LINK_CODE }
    }

    fn entries(&self, side: Side) -> impl Iterator<Item = Header> {
        let offset = if side == Side::Host { 0 } else { self.offset() };
        dictionary::entries(
            &self.memory,
            self.memory.cell(Self::link_cell(side)).into(),
            offset.into(),
        )
    }

    /// What a search is charged: little, unless a source has filled the memory with headers.
    pub(super) fn search_cost(&self) -> u64 {
        let size = self.here().max(self.memory.cell(PARKED_HOST_HERE));
        u64::from(size) / 0x100
    }

    pub(super) fn find_on(&self, side: Side, name: &str) -> Option<Found> {
        let code = name_code(name);
        let offset = if side == Side::Host { 0 } else { self.offset() };
        let found = |entry: Header| Found {
            side,
            class: entry.class,
            code_field: (entry.code_field as u16).wrapping_sub(offset),
        };
        let headless = || self.headless.get(&code).copied().filter(|_| side == Side::Target);
        self.entries(side).find(|entry| entry.name == code).map(found).or_else(headless)
    }

    /// While the target is being built, its words come first.
    pub(super) fn find(&self, name: &str) -> Option<Found> {
        let in_target = (self.side() == Side::Target).then(|| self.find_on(Side::Target, name));
        in_target.flatten().or_else(|| self.find_on(Side::Host, name))
    }

    pub(super) fn why_unknown(&self, name: &str) -> String {
        let spellings = [name.to_lowercase(), name.to_uppercase(), format!("{name}n")];
        match spellings.iter().find(|other| self.find(other).is_some()) {
            Some(other) => format!("unknown word; there is one spelt {other}"),
            None => "unknown word".to_owned(),
        }
    }

    /// Lays down a header, reserves the code field, and returns that field's address.
    pub(super) fn create(&mut self, name: &str, class: Class) -> u16 {
        let (side, mut code) = (self.side(), name_code(name));
        if self.memory.cell(ALIGNMENT) == 2 {
            self.allot(self.physical(self.here()) & 1);
        }
        if side == Side::Target && self.memory.cell(WITH_HEADERS) == 0 {
            self.headless.insert(code, Found { side, class, code_field: self.here() });
        } else {
            code[0] |= class as u8;
            let (header, link) = (self.here(), Self::link_cell(side));
            self.deposit_bytes(&code);
            self.deposit(self.memory.cell(link));
            self.memory.set_cell(link, header);
        }
        let code_field = self.here();
        if side == Side::Target {
            self.symbols.insert(code_field, name.to_owned());
        }
        self.allot(2);
        code_field
    }

    pub(super) fn define(&mut self, name: &str, class: Class, code: u16) -> u16 {
        let code_field = self.create(name, class);
        self.store(code_field, code);
        code_field
    }

    /// Gives a target word with a header another name, if the target has the one and lacks the other.
    pub(super) fn rename(&mut self, old: &str, new: &str) {
        if self.find_on(Side::Target, new).is_some() {
            return;
        }
        let (old, mut code) = (name_code(old), name_code(new));
        let found = self.entries(Side::Target).find(|entry| entry.name == old);
        if let Some(entry) = found {
            code[0] |= entry.class as u8;
            self.memory.store(entry.start as u16, &code);
            self.symbols
                .insert((entry.code_field as u16).wrapping_sub(self.offset()), new.to_owned());
        }
    }

    /// Removes `found` and every later word of its side.
    pub(super) fn forget(&mut self, found: Found) {
        let header = found.code_field.wrapping_sub(HEADER_LEN);
        self.memory.set_cell(Self::link_cell(found.side), self.fetch(header.wrapping_add(4)));
        self.memory.set_cell(HERE, header);
    }
}
