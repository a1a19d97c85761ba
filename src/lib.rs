//! An emulator for IPS, the language and operating system of AMSAT's OSCAR satellites.
//!
//! An [`Emulator`] is one machine. It can be given text and run until it has answered:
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
//!
//! Or a program of yours can drive it a frame at a time, with [`Emulator::press`],
//! [`Emulator::run_frame`] and [`Emulator::screen`].
//!
//! Only this crate is a public API. The `ipsemu-…` crates behind it change as they like.

#![warn(missing_docs)]

mod api;
mod cli;
mod host;

pub use api::{Block, Emulator, Error, ErrorKind, Key, Problem, Register, Report, Status};

/// The whole `ipsemu` program, on the process's arguments.
pub fn command_line() -> std::process::ExitCode {
    cli::main()
}
