//! The MC6800.

mod execute;
mod inspect;
mod kind;
mod run;
mod state;
mod stored;
mod syntax;

pub use state::Mc6800;
