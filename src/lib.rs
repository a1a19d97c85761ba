//! An emulator for IPS, the language and operating system of AMSAT's OSCAR satellites.
//!
//! ```
//! use ipsemu::{Emulator, Status};
//!
//! let mut spacecraft = Emulator::new("ihu-ao40")?;
//! let report = spacecraft.enter("125 -20 *")?;
//! assert_eq!(report.status, Status::Ok);
//! assert_eq!(report.stack, Some(vec![-2500]));
//! # Ok::<(), ipsemu::Error>(())
//! ```

mod board;
mod cli;
mod cpu;
mod cross;
mod description;
mod devices;
mod embedded;
mod emulator;
mod error;
mod fault;
mod firmware;
mod frontend;
mod guest;
mod idle;
mod image;
mod inspect;
mod ips;
mod lexicon;
mod machine;
#[cfg(test)]
#[path = "../tests/machine_by_machine/mod.rs"]
mod machine_by_machine;
mod media;
mod names;
mod native;
mod notation;
mod operator;
mod panics;
mod peripherals;
mod run;
mod scenario;
#[cfg(test)]
#[path = "../tests/small_ips32/mod.rs"]
mod small_ips32;
mod snapshot;
mod system;
mod telemetry;
mod time;

pub use emulator::Emulator;
pub use error::Error;
pub use operator::{Problem, Status};
pub use run::report::Report;

/// The whole `ipsemu` program, on the process's arguments.
pub fn command_line() -> std::process::ExitCode {
    cli::main()
}
