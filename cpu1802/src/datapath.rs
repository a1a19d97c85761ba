//! What each machine cycle does to the registers and the bus.
//!
//! Everything here is inlined, so that a constant opcode folds to that one instruction and the
//! fields of [`Datapath`] stay in host registers.

use crate::bus::Bus;
use crate::registers::Registers;

pub(crate) const IDL: u8 = 0x00;

/// Long branches, long skips and `NOP` force a second execute cycle.
#[inline(always)]
pub(crate) const fn is_long(opcode: u8) -> bool {
    opcode >> 4 == 0xC
}

/// A working copy of the busiest registers, written back when dropped.
pub(crate) struct Datapath<'a, B> {
    registers: &'a mut Registers,
    bus: &'a mut B,
    /// Always equal to R(P), so that a fetch need not wait for the previous one's store.
    pc: u16,
    d: u8,
    df: bool,
    p: usize,
    x: usize,
    /// `0xFF00`, hidden from the optimiser. Given the constant, Rust 1.95 (LLVM 22) on x86-64
    /// merges a low byte with a byte move, and can then widen that move and lose the high byte.
    high_byte_mask: u16,
}

impl<B> Drop for Datapath<'_, B> {
    #[inline(always)]
    fn drop(&mut self) {
        self.registers.d = self.d;
        self.registers.df = self.df;
        self.registers.p = self.p as u8;
        self.registers.x = self.x as u8;
    }
}

impl<'a, B: Bus> Datapath<'a, B> {
    #[inline(always)]
    pub(crate) fn new(registers: &'a mut Registers, bus: &'a mut B) -> Self {
        let p = low_digit(registers.p);
        Self {
            pc: registers.r[p],
            d: registers.d,
            df: registers.df,
            p,
            x: low_digit(registers.x),
            high_byte_mask: core::hint::black_box(0xFF00),
            registers,
            bus,
        }
    }

    /// S0, and the operand of an immediate instruction.
    #[inline(always)]
    pub(crate) fn fetch(&mut self) -> u8 {
        let byte = self.bus.read(self.pc);
        self.skip();
        byte
    }

    #[inline(always)]
    pub(crate) fn fetch_is_timed(&self) -> bool {
        self.bus.is_timed(self.pc)
    }

    /// Whether the rest of an instruction that has been fetched may make a timed access.
    #[inline(always)]
    pub(crate) fn may_be_timed(&self, opcode: u8) -> bool {
        let is_timed = |register| self.bus.is_timed(self.r(register));
        match opcode >> 4 {
            0x1 | 0x2 | 0x8..=0xB | 0xD | 0xE => false,
            0x0 | 0x4 | 0x5 => is_timed(low_digit(opcode)),
            0x3 => is_timed(self.p),
            0xC => is_timed(self.p) || self.bus.is_timed(self.pc.wrapping_add(1)),
            _ => is_timed(self.p) || is_timed(self.x) || opcode == 0x79 && is_timed(2),
        }
    }

    /// S1, or the first S1 of a long instruction, which leaves a branch's high byte in `b`.
    #[inline(always)]
    pub(crate) fn execute(&mut self, opcode: u8, b: &mut u8) {
        let n = low_digit(opcode);
        match opcode {
            IDL => self.idle(0),
            0x01..=0x0F => self.d = self.load(n),     // LDN
            0x10..=0x1F => self.increment(n),         // INC
            0x20..=0x2F => self.decrement(n),         // DEC
            0x30..=0x3F => self.short_branch(opcode), // BR to BN4
            0x40..=0x4F => self.d = self.load_and_advance(n), // LDA
            0x50..=0x5F => self.store(n, self.d),     // STR
            0x60 => self.pass_over(self.x),           // IRX
            0x61..=0x67 => self.output(opcode & 7),   // OUT
            0x68..=0x6F => self.input(opcode & 7),    // INP
            0x70 => self.restore_xp(true),            // RET
            0x71 => self.restore_xp(false),           // DIS
            0x72 => self.d = self.load_and_advance(self.x), // LDXA
            0x73 => self.push(self.x, self.d),        // STXD
            0x74 | 0x7C => self.add(opcode, self.df), // ADC, ADCI
            0x75 | 0x7D => self.subtract_d(opcode, self.df), // SDB, SDBI
            0x76 => self.shift_right(self.df),        // SHRC
            0x77 | 0x7F => self.subtract_memory(opcode, self.df), // SMB, SMBI
            0x78 => self.store(self.x, self.registers.t), // SAV
            0x79 => self.mark(),                      // MARK
            0x7A => self.set_q(false),                // REQ
            0x7B => self.set_q(true),                 // SEQ
            0x7E => self.shift_left(self.df),         // SHLC
            0x80..=0x8F => self.d = self.r(n) as u8,  // GLO
            0x90..=0x9F => self.d = (self.r(n) >> 8) as u8, // GHI
            0xA0..=0xAF => self.set_r(n, self.with_low_byte(self.r(n), self.d)), // PLO
            0xB0..=0xBF => self.set_r(n, self.r(n) & 0x00FF | u16::from(self.d) << 8), // PHI
            0xC0..=0xCF => self.begin_long(opcode, b), // LBR to LSDF
            0xD0..=0xDF => self.set_p(n),             // SEP
            0xE0..=0xEF => self.x = n,                // SEX
            0xF0 | 0xF8 => self.d = self.operand(opcode), // LDX, LDI
            0xF1 | 0xF9 => self.d |= self.operand(opcode), // OR, ORI
            0xF2 | 0xFA => self.d &= self.operand(opcode), // AND, ANI
            0xF3 | 0xFB => self.d ^= self.operand(opcode), // XOR, XRI
            0xF4 | 0xFC => self.add(opcode, false),   // ADD, ADI
            0xF5 | 0xFD => self.subtract_d(opcode, true), // SD, SDI
            0xF6 => self.shift_right(false),          // SHR
            0xF7 | 0xFF => self.subtract_memory(opcode, true), // SM, SMI
            0xFE => self.shift_left(false),           // SHL
        }
    }

    /// The second S1 of a long instruction.
    #[inline(always)]
    pub(crate) fn finish_long(&mut self, opcode: u8, b: u8) {
        match self.long_action(opcode) {
            LongAction::Branch => {
                let low = self.bus.read(self.pc);
                self.jump(u16::from_be_bytes([b, low]));
            }
            LongAction::Skip => self.pass_over_operand(),
            LongAction::Continue => self.bus.discarded_read(self.pc),
        }
    }

    /// The S1 of a wait, which reads `below` bytes below R0.
    #[inline(always)]
    pub(crate) fn idle(&mut self, below: u16) {
        self.bus.discarded_read(self.r(0).wrapping_sub(below));
    }

    /// S2 for DMA-IN.
    #[inline(always)]
    pub(crate) fn dma_in(&mut self) {
        let byte = self.bus.dma_in();
        self.store(0, byte);
        self.increment(0);
    }

    /// S2 for DMA-OUT.
    #[inline(always)]
    pub(crate) fn dma_out(&mut self) {
        let byte = self.load_and_advance(0);
        self.bus.dma_out(byte);
    }

    /// S3.
    #[inline(always)]
    pub(crate) fn interrupt(&mut self) {
        self.save_xp();
        self.registers.ie = false;
        self.x = 2;
        self.set_p(1);
        self.bus.acknowledge_interrupt();
    }

    #[inline(always)]
    fn r(&self, n: usize) -> u16 {
        self.registers.r[n & 0xF]
    }

    #[inline(always)]
    fn set_r(&mut self, n: usize, value: u16) {
        self.registers.r[n & 0xF] = value;
        if n == self.p {
            // A conditional move here would make every fetch wait for `value`.
            core::hint::cold_path();
            self.pc = value;
        }
    }

    #[inline(always)]
    fn with_low_byte(&self, word: u16, low: u8) -> u16 {
        word & self.high_byte_mask | u16::from(low)
    }

    #[inline(always)]
    fn set_p(&mut self, n: usize) {
        self.p = n;
        self.pc = self.r(n);
    }

    #[inline(always)]
    fn jump(&mut self, address: u16) {
        self.pc = address;
        self.registers.r[self.p & 0xF] = address;
    }

    #[inline(always)]
    fn skip(&mut self) {
        self.jump(self.pc.wrapping_add(1));
    }

    #[inline(always)]
    fn pass_over_operand(&mut self) {
        self.bus.discarded_read(self.pc);
        self.skip();
    }

    #[inline(always)]
    fn pass_over(&mut self, n: usize) {
        self.bus.discarded_read(self.r(n));
        self.increment(n);
    }

    #[inline(always)]
    fn increment(&mut self, n: usize) {
        self.set_r(n, self.r(n).wrapping_add(1));
    }

    #[inline(always)]
    fn decrement(&mut self, n: usize) {
        self.set_r(n, self.r(n).wrapping_sub(1));
    }

    #[inline(always)]
    fn load(&mut self, n: usize) -> u8 {
        self.bus.read(self.r(n))
    }

    #[inline(always)]
    fn load_and_advance(&mut self, n: usize) -> u8 {
        let byte = self.load(n);
        self.increment(n);
        byte
    }

    #[inline(always)]
    fn store(&mut self, n: usize, byte: u8) {
        self.bus.write(self.r(n), byte);
    }

    #[inline(always)]
    fn push(&mut self, n: usize, byte: u8) {
        self.store(n, byte);
        self.decrement(n);
    }

    /// Bit 3 of an ALU opcode selects the immediate byte instead of M(R(X)).
    #[inline(always)]
    fn operand(&mut self, opcode: u8) -> u8 {
        if opcode & 8 == 0 { self.load(self.x) } else { self.fetch() }
    }

    #[inline(always)]
    fn add(&mut self, opcode: u8, carry: bool) {
        let operand = self.operand(opcode);
        (self.d, self.df) = operand.carrying_add(self.d, carry);
    }

    #[inline(always)]
    fn subtract_d(&mut self, opcode: u8, no_borrow: bool) {
        let operand = self.operand(opcode);
        (self.d, self.df) = operand.carrying_add(!self.d, no_borrow);
    }

    #[inline(always)]
    fn subtract_memory(&mut self, opcode: u8, no_borrow: bool) {
        let operand = self.operand(opcode);
        (self.d, self.df) = self.d.carrying_add(!operand, no_borrow);
    }

    #[inline(always)]
    fn shift_right(&mut self, fill: bool) {
        self.df = self.d & 0x01 != 0;
        self.d = self.d >> 1 | u8::from(fill) << 7;
    }

    #[inline(always)]
    fn shift_left(&mut self, fill: bool) {
        self.df = self.d & 0x80 != 0;
        self.d = self.d << 1 | u8::from(fill);
    }

    #[inline(always)]
    fn output(&mut self, n: u8) {
        let byte = self.load_and_advance(self.x);
        self.bus.output(n, byte);
    }

    #[inline(always)]
    fn input(&mut self, n: u8) {
        self.d = self.bus.input(n);
        self.store(self.x, self.d);
    }

    #[inline(always)]
    fn set_q(&mut self, q: bool) {
        if self.registers.q != q {
            self.registers.q = q;
            self.bus.q_changed(q);
        }
    }

    #[inline(always)]
    fn save_xp(&mut self) {
        self.registers.t = (self.x << 4 | self.p) as u8;
    }

    #[inline(always)]
    fn restore_xp(&mut self, ie: bool) {
        let xp = self.load_and_advance(self.x);
        self.x = low_digit(xp >> 4);
        self.set_p(low_digit(xp));
        self.registers.ie = ie;
    }

    #[inline(always)]
    fn mark(&mut self) {
        self.save_xp();
        self.push(2, self.registers.t);
        self.x = self.p;
    }

    /// The test that the low two bits of a branch or skip select.
    #[inline(always)]
    fn condition(&self, opcode: u8) -> bool {
        match opcode & 3 {
            0 => true,
            1 => self.registers.q,
            2 => self.d == 0,
            _ => self.df,
        }
    }

    #[inline(always)]
    fn short_branch(&mut self, opcode: u8) {
        let met =
            if opcode & 4 == 0 { self.condition(opcode) } else { self.bus.flag((opcode & 3) + 1) };
        if met == (opcode & 8 == 0) {
            // The page is the operand's, which is not the opcode's when that ends a page.
            let low = self.bus.read(self.pc);
            self.jump(self.with_low_byte(self.pc, low));
        } else {
            self.pass_over_operand();
        }
    }

    #[inline(always)]
    fn begin_long(&mut self, opcode: u8, b: &mut u8) {
        match self.long_action(opcode) {
            LongAction::Branch => *b = self.fetch(),
            LongAction::Skip => self.pass_over_operand(),
            LongAction::Continue => self.bus.discarded_read(self.pc),
        }
    }

    #[inline(always)]
    fn long_action(&self, opcode: u8) -> LongAction {
        const LSIE: u8 = 0xCC;
        let met = if opcode == LSIE { self.registers.ie } else { self.condition(opcode) };
        let is_branch = opcode & 4 == 0;
        match (is_branch, met == (opcode & 8 == 0)) {
            (true, true) => LongAction::Branch,
            (false, true) => LongAction::Continue,
            (_, false) => LongAction::Skip,
        }
    }
}

/// What a long instruction does with the two bytes after its opcode.
enum LongAction {
    Branch,
    Skip,
    Continue,
}

#[inline(always)]
fn low_digit(byte: u8) -> usize {
    usize::from(byte & 0xF)
}
