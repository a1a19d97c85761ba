//! The MC6809.

mod addressing;
mod execute;
mod inspect;
mod interrupts;
mod kind;
mod push_pull;
mod run;
mod state;
mod stored;
mod syntax;

pub use state::Mc6809;
