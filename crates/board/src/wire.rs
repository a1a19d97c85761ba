//! Where a device's registers sit, and which of them an access has reached.

use serde::Deserialize;
use std::fmt;

/// Where a register sits, as a machine file says it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum At {
    Port(u16),
    Memory(u32),
    /// The 1802's one output line, which is written whenever it changes.
    Q,
}

impl At {
    /// The register so many places further on.
    pub fn plus(self, offset: u32) -> Self {
        match self {
            Self::Port(port) => Self::Port(port.saturating_add(offset as u16)),
            Self::Memory(address) => Self::Memory(address.saturating_add(offset)),
            Self::Q => Self::Q,
        }
    }

    /// How far it lies beyond `first`, which wraps if it lies before. `None` in another space.
    #[inline]
    pub fn beyond(self, first: Self) -> Option<u32> {
        match (first, self) {
            (Self::Port(first), Self::Port(port)) => Some(port.wrapping_sub(first).into()),
            (Self::Memory(first), Self::Memory(address)) => Some(address.wrapping_sub(first)),
            (Self::Q, Self::Q) => Some(0),
            _ => None,
        }
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Port(port) => write!(f, "port {port}"),
            Self::Memory(address) => write!(f, "address #{address:04X}"),
            Self::Q => f.write_str("Q"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

/// How a register is known: to its device by a number, and to the firmware by a name.
#[derive(Debug, Clone, Copy)]
pub struct Label {
    pub number: u8,
    pub name: &'static str,
}

/// For a device that need not tell its registers apart.
impl From<&'static str> for Label {
    fn from(name: &'static str) -> Self {
        Self { number: 0, name }
    }
}

/// One direction of one register, or of a run of them.
#[derive(Debug, Clone, Copy)]
pub struct Wire {
    pub label: Label,
    pub at: At,
    pub direction: Direction,
    /// How many addresses it answers.
    pub span: u32,
}

/// The register that an access has reached.
#[derive(Debug, Clone, Copy)]
pub struct Selection {
    /// From its label.
    pub number: u8,
    /// Into the wire's span.
    pub offset: u32,
}

impl Wire {
    pub fn input(label: impl Into<Label>, at: At) -> Self {
        Self { label: label.into(), at, direction: Direction::In, span: 1 }
    }

    pub fn output(label: impl Into<Label>, at: At) -> Self {
        Self { label: label.into(), at, direction: Direction::Out, span: 1 }
    }

    /// A run of registers in memory, in both directions.
    pub fn both(label: impl Into<Label>, address: u32, span: u32) -> [Self; 2] {
        Self::run(label, At::Memory(address), span)
    }

    /// The same in memory or on ports.
    pub fn run(label: impl Into<Label>, at: At, span: u32) -> [Self; 2] {
        let label = label.into();
        [Direction::In, Direction::Out].map(|direction| Self { label, at, direction, span })
    }

    #[inline]
    pub fn select(&self, at: At) -> Option<Selection> {
        let offset = at.beyond(self.at)?;
        (offset < self.span).then_some(Selection { number: self.label.number, offset })
    }

    pub fn clashes_with(&self, other: &Self) -> bool {
        self.direction == other.direction
            && (self.select(other.at).is_some() || other.select(self.at).is_some())
    }
}

/// Declares a device's `enum Register`, each variant with the name that the firmware knows it by.
macro_rules! registers {
    ($($(#[$doc:meta])* $register:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        enum Register { $($(#[$doc])* $register),* }

        impl From<Register> for $crate::wire::Label {
            fn from(register: Register) -> Self {
                Self { number: register as u8, name: [$($name),*][register as usize] }
            }
        }

        impl Register {
            fn of(selection: $crate::Selection) -> Self {
                [$(Self::$register),*][usize::from(selection.number)]
            }
        }
    };
}
pub(crate) use registers;
