//! The product as its users meet it: through the command line and the library.
//!
//! Ignored tests need something more. Their names say what: `shared_` the folder in
//! `IPSEMU_SHARED`, `supplied_` the files in other variables, and `slow_` only time.

mod am1601;
mod archive;
mod assemblers;
mod bus;
mod cassette;
mod clock;
mod command_line;
mod comparing;
mod costs;
mod damage;
mod debugging;
mod debugging_machine_code;
mod debugging_stops;
mod descriptions;
mod documents;
mod endings;
mod flying;
mod formats;
mod fuzzing;
mod guest_files;
mod help;
mod ihu2;
mod ips_c;
mod ips_em;
mod joined_sound;
mod library;
mod listing;
#[cfg(unix)]
mod live_sound;
mod lockstep;
#[path = "../machine_by_machine/mod.rs"]
mod machine_by_machine;
#[path = "../made_up_blocks/mod.rs"]
mod made_up_blocks;
mod motorola;
mod parts;
mod program_files;
mod radio;
mod random_programs;
mod real_computers;
mod released;
mod replacing;
mod resuming;
mod rewiring;
#[cfg(unix)]
mod serial;
#[cfg(target_os = "linux")]
mod signals;
#[path = "../small_ips32/mod.rs"]
mod small_ips32;
mod snapshots;
mod sources;
mod support;
mod surveying;
mod telemetry;
mod telemetry_forms;
mod wide;
#[cfg(target_os = "linux")]
mod windows;
mod words;

// The terminal's tests mostly wait. In this program, the others use the cores meanwhile.
#[cfg(unix)]
#[path = "../interactive/dots.rs"]
mod dots;
#[cfg(unix)]
#[path = "../interactive/mod.rs"]
mod interactive;
#[cfg(unix)]
#[path = "../interactive/newcomer.rs"]
mod newcomer;
#[cfg(unix)]
#[path = "../interactive/pty.rs"]
mod pty;
#[cfg(unix)]
#[path = "../interactive/seat.rs"]
mod seat;
#[cfg(unix)]
mod terminal;
