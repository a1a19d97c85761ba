//! The FLAGS register, its conditions, and the arithmetic that sets it.

pub const CARRY: u16 = 1 << 0;
pub const ZERO: u16 = 1 << 1;
pub const SIGN: u16 = 1 << 2;
pub const OVERFLOW: u16 = 1 << 3;
pub const EXTERNAL: u16 = 1 << 4;
pub const INTERRUPTED: u16 = 1 << 5;
pub const INTERRUPT_ENABLE: u16 = 1 << 6;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(pub u16);

ipsemu_base::mirror_field!(u16, Flags);

/// A condition code, 0 to 15.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Condition(pub u8);

impl Flags {
    #[inline(always)]
    pub fn has(self, flag: u16) -> bool {
        self.0 & flag != 0
    }

    #[inline(always)]
    pub fn put(&mut self, flag: u16, level: bool) {
        self.0 = self.0 & !flag | if level { flag } else { 0 };
    }

    #[inline(always)]
    pub fn meet(self, condition: Condition) -> bool {
        let less = || self.has(SIGN) != self.has(OVERFLOW);
        // An odd code is the opposite of the even one before it, except for the last.
        let even = match condition.0 >> 1 {
            0 => self.has(ZERO),
            1 => self.has(CARRY),
            2 => self.has(SIGN),
            3 => self.has(OVERFLOW),
            4 => self.has(CARRY | ZERO),
            5 => !less(),
            6 => !less() && !self.has(ZERO),
            _ => condition.0 & 1 == 0 || self.has(EXTERNAL),
        };
        even == (condition.0 & 1 == 0)
    }

    /// Sets Z and S by `result` and C as given, and clears O.
    #[inline(always)]
    pub fn note(&mut self, result: u16, carry: bool) -> u16 {
        self.put(CARRY, carry);
        self.put(ZERO, result == 0);
        self.put(SIGN, result & 0x8000 != 0);
        self.put(OVERFLOW, false);
        result
    }

    #[inline(always)]
    pub fn add(&mut self, a: u16, b: u16, carry: bool) -> u16 {
        let (sum, carry) = a.carrying_add(b, carry);
        self.note(sum, carry);
        self.put(OVERFLOW, (a ^ sum) & (b ^ sum) & 0x8000 != 0);
        sum
    }

    /// C is the borrow.
    #[inline(always)]
    pub fn subtract(&mut self, a: u16, b: u16, borrow: bool) -> u16 {
        let difference = self.add(a, !b, !borrow);
        self.0 ^= CARRY;
        difference
    }
}
