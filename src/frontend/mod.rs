//! The ways in which a user meets a session: headless, in a terminal, or in a window.

pub mod choice;
pub mod flash_file;
mod grid;
pub mod headless;
pub mod interactive;
pub mod interruption;
pub mod load;
pub mod output;
pub mod output_log;
pub mod outside;
pub mod picture;
pub mod scene_file;
pub mod serial_port;
pub mod telemetry_text;
mod terminal;
#[cfg(feature = "window")]
mod window;
