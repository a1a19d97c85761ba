//! The cells of the system page that an engine itself serves.

use ipsemu_base::ips::dictionary::Width;

pub struct Page {
    width: Width,
    pub clock: u16,
    pub stopwatches: u16,
    pub ready_flag: u16,
    pub load_flag: u16,
    pub input_end: u16,
    pub read_pointer: u16,
    pub input_exhausted: u16,
    pub search_start: u16,
    pub search_offset: u16,
}

pub const M9097: Page = Page {
    width: Width::Bits16,
    clock: 0x418,
    stopwatches: 0x41E,
    ready_flag: 0x42E,
    load_flag: 0x43B,
    input_end: 0x42F,
    read_pointer: 0x431,
    input_exhausted: 0x435,
    search_start: 0x437,
    search_offset: 0x43C,
};

pub const M3205: Page = Page {
    width: Width::Bits32,
    clock: 0x448,
    stopwatches: 0x450,
    ready_flag: 0x42C,
    load_flag: 0x444,
    input_end: 0x430,
    read_pointer: 0x434,
    input_exhausted: 0x438,
    search_start: 0x43C,
    search_offset: 0x468,
};

impl Page {
    pub fn cell(&self, memory: &[u8], address: u16) -> u32 {
        self.width.cell_in(memory, address.into()).unwrap_or(0)
    }

    pub fn set_cell(&self, memory: &mut [u8], address: u16, value: u32) {
        let length = self.width.bytes() as usize;
        memory[address.into()..][..length].copy_from_slice(&value.to_le_bytes()[..length]);
    }
}
