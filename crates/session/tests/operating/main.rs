//! Whole sessions. These are no unit tests, which would have the crate optimised a second time.

mod idle_skipping;
#[path = "../../../../tests/machine_by_machine/mod.rs"]
mod machine_by_machine;
#[path = "../../../../tests/small_ips32/mod.rs"]
mod small_ips32;
mod stolen_cycles;
mod typing;
