//! Words on a bus of bytes. The reference demands even addresses, but IPS-F1G relies on its Windows
//! emulator, where a word is any two neighbouring bytes.

use crate::Bus;

#[inline(always)]
pub fn read_word(bus: &mut impl Bus, address: u16) -> u16 {
    u16::from_le_bytes([bus.read(address), bus.read(address.wrapping_add(1))])
}

#[inline(always)]
pub fn write_word(bus: &mut impl Bus, address: u16, value: u16) {
    let [low, high] = value.to_le_bytes();
    bus.write(address, low);
    bus.write(address.wrapping_add(1), high);
}

/// What a load, a store, an input or an output moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer {
    pub is_port: bool,
    pub is_byte: bool,
}

impl Transfer {
    #[inline(always)]
    pub fn load(self, bus: &mut impl Bus, address: u16) -> u16 {
        match (self.is_port, self.is_byte) {
            (false, false) => read_word(bus, address),
            (false, true) => bus.read(address).into(),
            (true, false) => {
                u16::from_le_bytes([bus.input(address), bus.input(address.wrapping_add(1))])
            }
            (true, true) => bus.input(address).into(),
        }
    }

    #[inline(always)]
    pub fn store(self, bus: &mut impl Bus, address: u16, value: u16) {
        let [low, high] = value.to_le_bytes();
        match (self.is_port, self.is_byte) {
            (false, false) => write_word(bus, address, value),
            (false, true) => bus.write(address, low),
            (true, false) => {
                bus.output(address, low);
                bus.output(address.wrapping_add(1), high);
            }
            (true, true) => bus.output(address, low),
        }
    }
}
