//! The real processors, one folder each. A processor sees nothing but its bus.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.
//!
//! Nothing that it exports is generic. Otherwise the cores would be compiled in the crate that names
//! them, and again after every edit there.

mod am1601;
mod arm;
mod bus;
mod intel;
mod mos;
mod motorola;
mod rca;
mod socket;
mod socketed;
#[cfg(test)]
#[expect(
    clippy::disallowed_types,
    clippy::disallowed_methods,
    reason = "outside test sets are files"
)]
mod testing;

pub use am1601::spec::Am1601Spec;
pub use arm::ArmSpec;
pub use intel::spec::{I8080Spec, Z80Spec};
pub use mos::spec::MosSpec;
pub use motorola::{Mc6800Spec, Mc6809Spec};
pub use rca::RcaSpec;

use bus::{Bus, Core};
