//! The MC6800 and MC6809. Both make every bus cycle of an instruction, in order.

mod cycles;
mod dispatch;
mod flags;
mod listing;
mod mc6800;
mod mc6809;
mod requests;
mod span;
mod spec;
#[cfg(test)]
mod tests;

pub use spec::{Mc6800Spec, Mc6809Spec};
#[cfg(test)]
pub use {mc6800::Mc6800, mc6809::Mc6809};
