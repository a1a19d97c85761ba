//! Memory as the fast path sees it: the bytes themselves, with no bus in between.

use crate::bus::PlainMemory;
use ipsemu_board::PageWaits;

/// The pages that have the wait states of page 0. Every cycle but a write then waits alike.
pub struct UniformMemory<'a> {
    plain: PlainMemory<'a>,
    pub waits: PageWaits,
    pub writes: u64,
    /// The first write that the board takes as a fault. It reports no later one.
    pub faulty_write: Option<(u16, u8)>,
}

/// A page that the memory holds, by its first address for the processor and for the board.
pub struct CodePage {
    start: u32,
    on_board: u16,
}

impl CodePage {
    pub const NONE: Self = Self { start: 0x1_0000, on_board: 0 };
}

impl<'a> UniformMemory<'a> {
    #[inline(always)]
    pub fn of(plain: PlainMemory<'a>) -> Self {
        let waits = plain.waits[usize::from(plain.on_board[0])];
        Self { plain, waits, writes: 0, faulty_write: None }
    }

    #[inline(always)]
    fn on_board(&self, address: u16) -> u16 {
        u16::from(self.plain.on_board[usize::from(address >> 8)]) << 8 | address & 0xFF
    }

    #[inline(always)]
    pub fn holds(&self, address: u16) -> bool {
        self.plain.waits[usize::from(self.on_board(address) >> 8)] == self.waits
    }

    /// The same for an address near `known`, which it holds.
    #[inline(always)]
    pub fn holds_too(&self, known: u16, address: u16) -> bool {
        known >> 8 == address >> 8 || self.holds(address)
    }

    #[inline(always)]
    pub fn peek(&self, address: u16) -> u8 {
        self.plain.bytes[usize::from(self.on_board(address))]
    }

    #[inline(always)]
    pub fn poke(&mut self, write: Option<(u16, u8)>) {
        let Some((address, value)) = write else { return };
        self.writes += 1;
        if !self.plain.write(self.on_board(address), value) {
            self.faulty_write = self.faulty_write.or(write);
        }
    }

    /// At least three bytes from `pc`, low byte first, if it holds those. `page` remembers where the
    /// last ones lay.
    #[inline(always)]
    pub fn instruction(&self, pc: u16, page: &mut CodePage) -> Option<u32> {
        let is_well_within = |page: &CodePage| u32::from(pc).wrapping_sub(page.start) < 0xFD;
        if !is_well_within(page) {
            self.holds(pc).then_some(())?;
            let start = pc & 0xFF00;
            *page = CodePage { start: start.into(), on_board: self.on_board(start) };
            if !is_well_within(page) {
                return self.instruction_at_page_end(pc);
            }
        }
        let bytes = &self.plain.bytes[usize::from(page.on_board | pc & 0xFF)..];
        bytes.first_chunk().copied().map(u32::from_le_bytes)
    }

    #[cold]
    fn instruction_at_page_end(&self, pc: u16) -> Option<u32> {
        let bytes = [0, 1, 2, 2].map(|offset| self.peek(pc.wrapping_add(offset)));
        self.holds(pc.wrapping_add(2)).then_some(u32::from_le_bytes(bytes))
    }
}

/// The crate's view of it. Each `COPY` makes the compiler build the crate's executor anew, which then
/// has only one caller, and shrinks to the case that this caller needs.
///
/// That happens only below a certain size, so a write is merely noted. No instruction on the fast path
/// writes more than twice, or reads after it has written.
pub struct View<'m, const COPY: u8> {
    pub memory: &'m UniformMemory<'m>,
    pub writes: [Option<(u16, u8)>; 2],
}

impl<const COPY: u8> mos6502::memory::Bus for View<'_, COPY> {
    #[inline(always)]
    fn get_byte(&mut self, address: u16) -> u8 {
        self.memory.peek(address)
    }

    #[inline(always)]
    fn set_byte(&mut self, address: u16, value: u8) {
        self.writes = [self.writes[1], Some((address, value))];
    }
}
