//! All that touches the host: files, the terminal, the window, the serial port, signals and the clock.

pub mod choice;
pub mod clock;
pub mod disk;
pub mod firmware_folder;
pub mod flash_file;
pub mod headless;
pub mod interactive;
pub mod interruption;
mod kept_files;
pub mod listening;
pub mod live_sound;
pub mod long_run;
pub mod output;
mod output_log;
pub mod panics;
pub mod piped_lines;
mod pty;
pub mod recording;
pub mod remedies;
pub mod run_outputs;
pub mod serial_port;
mod terminal;
#[cfg(feature = "window")]
mod window;
