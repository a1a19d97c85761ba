//! Prints the tests' own 32-bit IPS, since the page's tests need an image for the M-3205s.

#[path = "../../../../tests/small_ips32/mod.rs"]
mod small_ips32;

use std::io::{self, Write};

fn main() -> io::Result<()> {
    io::stdout().write_all(&small_ips32::threaded())
}
