//! An emulator for IPS, the language and operating system of AMSAT's OSCAR satellites.

mod cpu;
mod error;
mod media;

pub use error::Error;
