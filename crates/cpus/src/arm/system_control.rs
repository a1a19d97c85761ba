//! Coprocessor 15. Addresses are not translated and there are no caches, so most of it only
//! remembers what it is told.

/// Digital's SA-1100, architecture 4.
const IDENTITY: u32 = 0x4401_A118;
const CONTROL: usize = 1;
const FAULT_STATUS: usize = 5;
const FAULT_ADDRESS: usize = 6;
const CHECKS_ALIGNMENT: u32 = 1 << 1;
/// 32-bit programs and data, and late aborts.
const ALWAYS_SET: u32 = 0x70;
const HIGH_VECTORS: u32 = 1 << 13;

/// Why data could not be reached, by its code in the fault status register.
#[derive(Debug, Clone, Copy)]
pub enum DataFault {
    Alignment = 1,
    External = 8,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SystemControl([u32; 16]);

ipsemu_base::mirror_field!([u32; 16], SystemControl);

impl SystemControl {
    pub fn read(&self, register: u8) -> u32 {
        match usize::from(register) {
            0 => IDENTITY,
            CONTROL => self.0[CONTROL] | ALWAYS_SET,
            register => self.0[register],
        }
    }

    pub fn write(&mut self, register: u8, value: u32) {
        self.0[usize::from(register)] = value;
    }

    pub fn checks_alignment(&self) -> bool {
        self.0[CONTROL] & CHECKS_ALIGNMENT != 0
    }

    pub fn vectors(&self) -> u32 {
        if self.0[CONTROL] & HIGH_VECTORS == 0 { 0 } else { 0xFFFF_0000 }
    }

    pub fn fault_address(&self) -> u32 {
        self.0[FAULT_ADDRESS]
    }

    pub fn note(&mut self, fault: DataFault, address: u32) {
        (self.0[FAULT_STATUS], self.0[FAULT_ADDRESS]) = (fault as u32, address);
    }
}
