//! A 64 KiB address space of little-endian cells.

pub const SIZE: usize = 0x1_0000;

/// One spare byte follows the last address, so that a cell can be loaded in one piece.
pub type Bytes = [u8; SIZE + 1];

/// A cell of an image, which may be too short to hold it.
pub fn cell_in(image: &[u8], address: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*image.get(address..)?.first_chunk()?))
}

pub struct Memory(Box<Contents>);

/// The memory's bytes, and the [`Watch`] that notices writes to cached code. They lie in one piece so
/// that the native engine's loop reaches both through one pointer. Whoever writes to `bytes` must
/// tell `watch`, or know that the address is not watched.
#[repr(C)] // The bytes come first, so that even addresses are aligned.
pub struct Contents {
    pub bytes: Bytes,
    pub watch: Watch,
}

impl Memory {
    pub fn filled(byte: u8) -> Self {
        Self::holding(&[byte; SIZE + 1])
    }

    fn holding(bytes: &Bytes) -> Self {
        Self(Box::new(Contents { bytes: *bytes, watch: Watch::tripped() }))
    }

    #[inline(always)]
    pub fn byte(&self, address: u16) -> u8 {
        self.0.bytes[usize::from(address)]
    }

    #[inline(always)]
    pub fn set_byte(&mut self, address: u16, value: u8) {
        self.0.bytes[usize::from(address)] = value;
        self.0.watch.note_write(address);
    }

    #[inline]
    pub fn cell(&self, address: u16) -> u16 {
        u16::from_le_bytes(self.array(address))
    }

    #[inline]
    pub fn set_cell(&mut self, address: u16, value: u16) {
        self.store(address, &value.to_le_bytes());
    }

    pub fn array<const N: usize>(&self, address: u16) -> [u8; N] {
        std::array::from_fn(|i| self.byte(address.wrapping_add(i as u16)))
    }

    /// `length` bytes from `address`, wrapping at the end of memory.
    pub fn load(&self, address: u16, length: usize) -> Vec<u8> {
        (0..length).map(|i| self.byte(address.wrapping_add(i as u16))).collect()
    }

    pub fn store(&mut self, address: u16, bytes: &[u8]) {
        for (i, &byte) in bytes.iter().enumerate() {
            self.set_byte(address.wrapping_add(i as u16), byte);
        }
    }

    #[inline]
    pub fn all(&self) -> &[u8] {
        &self.0.bytes[..SIZE]
    }

    /// Counts as a write to every address.
    pub fn bytes_mut(&mut self) -> &mut Bytes {
        self.0.watch.trip();
        &mut self.0.bytes
    }

    #[inline(always)]
    pub fn contents_mut(&mut self) -> &mut Contents {
        &mut self.0
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self::holding(&self.0.bytes)
    }
}

impl PartialEq for Memory {
    fn eq(&self, other: &Self) -> bool {
        self.0.bytes == other.0.bytes
    }
}

impl Eq for Memory {}

impl TryFrom<Vec<u8>> for Memory {
    type Error = &'static str;

    fn try_from(bytes: Vec<u8>) -> Result<Self, Self::Error> {
        bytes[..].try_into().map(Self::holding).map_err(|_| "the memory has the wrong size")
    }
}

impl From<Memory> for Vec<u8> {
    fn from(memory: Memory) -> Self {
        memory.0.bytes.to_vec()
    }
}

/// Tells the owner of a cache that a byte has been written on which the cache depends.
pub struct Watch {
    /// One bit an address, and a spare byte so that any two can be read at once.
    marks: [u8; SIZE / 8 + 1],
    tripped: bool,
}

impl Watch {
    /// A new memory starts so, because no cache can have been made from it.
    pub fn tripped() -> Self {
        Self { marks: [0; _], tripped: true }
    }

    /// Forgets every mark.
    pub fn reset(&mut self) {
        self.marks.fill(0);
        self.tripped = false;
    }

    #[inline]
    pub fn mark(&mut self, address: u16) {
        self.marks[usize::from(address / 8)] |= 1 << (address % 8);
    }

    #[inline(always)]
    pub fn note_write(&mut self, address: u16) {
        if self.marks[usize::from(address / 8)] >> (address % 8) & 1 == 1 {
            std::hint::cold_path();
            self.trip();
        }
    }

    /// Notes a write of `LEN` bytes, at most 8, to a memory that may be larger than the watch.
    #[inline(always)]
    pub fn note_wide_write<const LEN: u32>(&mut self, address: u32) {
        let at = address as usize / 8;
        if let Some(&[low, high]) = self.marks.get(at..at + 2)
            && u16::from_le_bytes([low, high]) >> (address % 8) & ((1 << LEN) - 1) != 0
        {
            std::hint::cold_path();
            self.trip();
        }
    }

    #[inline(always)]
    pub fn trip(&mut self) {
        self.tripped = true;
    }

    #[inline(always)]
    pub fn has_tripped(&self) -> bool {
        self.tripped
    }
}
