//! The flags, the barrel shifter and the sixteen data operations.

/// N, Z, C and V in the low four bits, in the order of the status register.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(u8);

ipsemu_base::mirror_field!(u8, Flags);

impl Flags {
    fn new(negative: bool, zero: bool, carry: bool, overflow: bool) -> Self {
        let bit = |flag: bool, place: u8| u8::from(flag) << place;
        Self(bit(negative, 3) | bit(zero, 2) | bit(carry, 1) | bit(overflow, 0))
    }

    pub fn of_status(status: u32) -> Self {
        Self((status >> 28) as u8)
    }

    pub fn in_status(self) -> u32 {
        u32::from(self.0) << 28
    }

    pub fn carry(self) -> bool {
        self.0 & 2 != 0
    }

    fn overflow(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn with_sign_and_zero(self, negative: bool, zero: bool) -> Self {
        Self::new(negative, zero, self.carry(), self.overflow())
    }
}

/// An instruction's top four bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Condition(pub u8);

impl Condition {
    pub const ALWAYS: Self = Self(14);

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline(always)]
    pub fn holds(self, flags: Flags) -> bool {
        // Each is a set of the sixteen values of the flags.
        const N: u16 = 0xFF00;
        const Z: u16 = 0xF0F0;
        const C: u16 = 0xCCCC;
        const V: u16 = 0xAAAA;
        const EVEN_CONDITIONS: [u16; 8] = [Z, C, N, V, C & !Z, !(N ^ V), !Z & !(N ^ V), u16::MAX];
        let set = EVEN_CONDITIONS[usize::from(self.0 >> 1 & 7)];
        (set >> (flags.0 & 15)) as u8 & 1 != self.0 & 1
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shift {
    Lsl,
    Lsr,
    Asr,
    Ror,
}

impl Shift {
    pub const ALL: [Self; 4] = [Self::Lsl, Self::Lsr, Self::Asr, Self::Ror];

    /// The shifted value and the last bit shifted out. No shift passes `carry` through.
    pub fn apply(self, value: u32, amount: u8, carry: bool) -> (u32, bool) {
        let places = amount.min(33);
        let high_half = |wide: u64| ((wide >> 32) as u32, wide >> 31 & 1 == 1);
        match self {
            _ if amount == 0 => (value, carry),
            Self::Lsl => {
                let wide = u64::from(value) << places;
                (wide as u32, wide >> 32 & 1 == 1)
            }
            Self::Lsr => high_half(u64::from(value) << 32 >> places),
            Self::Asr => high_half((i64::from(value.cast_signed()) << 32 >> places) as u64),
            Self::Ror => {
                let rotated = value.rotate_right(amount.into());
                (rotated, rotated >> 31 == 1)
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DataOp {
    And,
    Eor,
    Sub,
    Rsb,
    Add,
    Adc,
    Sbc,
    Rsc,
    Tst,
    Teq,
    Cmp,
    Cmn,
    Orr,
    Mov,
    Bic,
    Mvn,
}

impl DataOp {
    pub const ALL: [Self; 16] = {
        use DataOp::*;
        [And, Eor, Sub, Rsb, Add, Adc, Sbc, Rsc, Tst, Teq, Cmp, Cmn, Orr, Mov, Bic, Mvn]
    };

    pub fn only_tests(self) -> bool {
        matches!(self, Self::Tst | Self::Teq | Self::Cmp | Self::Cmn)
    }

    pub fn only_moves(self) -> bool {
        matches!(self, Self::Mov | Self::Mvn)
    }

    /// Whether its carry is the adder's. That of the others is the shifter's.
    pub fn is_arithmetic(self) -> bool {
        use DataOp::*;
        matches!(self, Sub | Rsb | Add | Adc | Sbc | Rsc | Cmp | Cmn)
    }

    /// The result, and the flags that it would set.
    #[inline(always)]
    pub fn apply(self, left: u32, (right, shifted_out): (u32, bool), old: Flags) -> (u32, Flags) {
        let flagged = |result: u32, carry, overflow| {
            (result, Flags::new(result >> 31 == 1, result == 0, carry, overflow))
        };
        let logical = |result| flagged(result, shifted_out, old.overflow());
        let sum = |a: u32, b: u32, carry_in| {
            let (result, carry) = a.carrying_add(b, carry_in);
            flagged(result, carry, ((a ^ result) & (b ^ result)) >> 31 == 1)
        };
        match self {
            Self::And | Self::Tst => logical(left & right),
            Self::Eor | Self::Teq => logical(left ^ right),
            Self::Sub | Self::Cmp => sum(left, !right, true),
            Self::Rsb => sum(right, !left, true),
            Self::Add | Self::Cmn => sum(left, right, false),
            Self::Adc => sum(left, right, old.carry()),
            Self::Sbc => sum(left, !right, old.carry()),
            Self::Rsc => sum(right, !left, old.carry()),
            Self::Orr => logical(left | right),
            Self::Mov => logical(right),
            Self::Bic => logical(left & !right),
            Self::Mvn => logical(!right),
        }
    }
}
