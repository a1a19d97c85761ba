//! The condition codes, and the arithmetic that sets them alike on both processors.

pub const CARRY: u8 = 0x01;
pub const OVERFLOW: u8 = 0x02;
pub const ZERO: u8 = 0x04;
pub const NEGATIVE: u8 = 0x08;
pub const IRQ_MASK: u8 = 0x10;
pub const HALF_CARRY: u8 = 0x20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Flags(pub u8);

ipsemu_base::mirror_field!(u8, Flags);

impl Flags {
    #[inline(always)]
    pub fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }

    #[inline(always)]
    pub fn set(&mut self, flag: u8, on: bool) {
        self.0 = self.0 & !flag | if on { flag } else { 0 };
    }

    /// Whether the branch with this opcode is taken.
    #[inline(always)]
    pub fn allow(self, branch: u8) -> bool {
        let less = self.has(NEGATIVE) != self.has(OVERFLOW);
        let odd_is_taken = match branch & 0x0E {
            0x0 => false,
            0x2 => self.has(CARRY | ZERO),
            0x4 => self.has(CARRY),
            0x6 => self.has(ZERO),
            0x8 => self.has(OVERFLOW),
            0xA => self.has(NEGATIVE),
            0xC => less,
            _ => less || self.has(ZERO),
        };
        odd_is_taken == (branch & 1 == 1)
    }

    /// Sets N and Z.
    #[inline(always)]
    pub fn note(&mut self, value: u8) -> u8 {
        self.set(NEGATIVE, value >= 0x80);
        self.set(ZERO, value == 0);
        value
    }

    #[inline(always)]
    pub fn note_word(&mut self, value: u16) -> u16 {
        self.set(NEGATIVE, value >= 0x8000);
        self.set(ZERO, value == 0);
        value
    }

    /// Sets N and Z, and clears V.
    #[inline(always)]
    pub fn moved(&mut self, value: u8) -> u8 {
        self.set(OVERFLOW, false);
        self.note(value)
    }

    #[inline(always)]
    pub fn moved_word(&mut self, value: u16) -> u16 {
        self.set(OVERFLOW, false);
        self.note_word(value)
    }

    #[inline(always)]
    pub fn add(&mut self, left: u8, right: u8, carry: bool) -> u8 {
        let (sum, carry) = left.carrying_add(right, carry);
        self.set(HALF_CARRY, (left ^ right ^ sum) & 0x10 != 0);
        self.set(OVERFLOW, (left ^ sum) & (right ^ sum) >= 0x80);
        self.set(CARRY, carry);
        self.note(sum)
    }

    #[inline(always)]
    pub fn subtract(&mut self, left: u8, right: u8, borrow: bool) -> u8 {
        let (difference, borrow) = left.borrowing_sub(right, borrow);
        self.set(OVERFLOW, (left ^ right) & (left ^ difference) >= 0x80);
        self.set(CARRY, borrow);
        self.note(difference)
    }

    /// The accumulator after an operation of rows 8 to F that reads one byte.
    #[inline(always)]
    pub fn combine(&mut self, opcode: u8, accumulator: u8, operand: u8) -> u8 {
        let carry = self.has(CARRY);
        let result = match opcode & 0x0F {
            0x0 | 0x1 => self.subtract(accumulator, operand, false),
            0x2 => self.subtract(accumulator, operand, carry),
            0x4 | 0x5 => self.moved(accumulator & operand),
            0x6 => self.moved(operand),
            0x8 => self.moved(accumulator ^ operand),
            0x9 => self.add(accumulator, operand, carry),
            0xA => self.moved(accumulator | operand),
            _ => self.add(accumulator, operand, false),
        };
        let only_tests = matches!(opcode & 0x0F, 0x1 | 0x5);
        if only_tests { accumulator } else { result }
    }

    /// An operation of rows 4 to 7 on one byte, as the 6809 has it.
    #[inline(always)]
    pub fn modify(&mut self, opcode: u8, value: u8) -> u8 {
        let carry = u8::from(self.has(CARRY));
        match opcode & 0x0F {
            0x0 => self.subtract(0, value, false),
            0x3 => {
                self.set(CARRY, true);
                self.moved(!value)
            }
            0x4 => self.shift_right(value, 0),
            0x6 => self.shift_right(value, carry),
            0x7 => self.shift_right(value, value >> 7),
            0x8 => self.shift_left(value, 0),
            0x9 => self.shift_left(value, carry),
            0xA => {
                self.set(OVERFLOW, value == 0x80);
                self.note(value.wrapping_sub(1))
            }
            0xC => {
                self.set(OVERFLOW, value == 0x7F);
                self.note(value.wrapping_add(1))
            }
            0xD => self.moved(value),
            _ => {
                self.set(CARRY, false);
                self.moved(0)
            }
        }
    }

    #[inline(always)]
    fn shift_right(&mut self, value: u8, entering: u8) -> u8 {
        self.set(CARRY, value & 1 == 1);
        self.note(value >> 1 | entering << 7)
    }

    #[inline(always)]
    fn shift_left(&mut self, value: u8, entering: u8) -> u8 {
        self.set(CARRY, value >= 0x80);
        self.set(OVERFLOW, value ^ value << 1 >= 0x80);
        self.note(value << 1 | entering)
    }

    /// Motorola leaves V undefined. It is cleared.
    pub fn decimal_adjust(&mut self, value: u8) -> u8 {
        let low = self.has(HALF_CARRY) || value & 0x0F > 9;
        let high = self.has(CARRY) || value > 0x99;
        self.set(CARRY, high);
        self.moved(value.wrapping_add(0x06 * u8::from(low) + 0x60 * u8::from(high)))
    }
}
