//! The StrongARM SA-1100: ARMv4, little-endian, with the seven 32-bit modes.
//!
//! It steps whole instructions, and counts their cycles and the stalls behind loads and
//! multiplies. It has no address translation, caches, 26-bit modes or big-endian mode.

mod alu;
mod blocks;
mod bus;
mod execute;
mod flow;
mod instruction;
mod registers;
mod run;
mod socket;
mod spec;
mod state;
mod stored;
mod syntax;
mod system_control;
#[cfg(test)]
mod tests;

pub use spec::ArmSpec;
