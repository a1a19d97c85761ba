//! All that is known before a machine is switched on: its description, the IPS systems and their
//! images, our own firmware, scenarios, missions, and what each word means.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

mod embedded;
pub mod english;
pub mod firmware;
pub mod image;
pub mod machine_file;
#[cfg(test)]
#[path = "../../../tests/made_up_blocks/mod.rs"]
mod made_up_blocks;
pub mod mission;
pub mod scenario;
pub mod system;
pub mod word_help;

pub use embedded::replace_firmware;
