//! What every interactive front end shares: the controller that decides what a key does, and the views,
//! pictures and tables that show a session.
//!
//! A [`Frontend`] only turns its input into [`Event`]s and draws a grid of characters. A [`Shell`]
//! gives the controller all else that it needs of the host.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

mod block_view;
mod caption;
mod command_line;
mod completion;
mod controller;
mod debug_view;
mod dropped;
mod event;
mod flight_view;
pub mod flight_words;
pub mod grid;
mod help_view;
mod input_area;
mod jump;
pub mod logs;
mod orders_menu;
mod pacer;
mod pager;
pub mod picture;
mod progress;
mod readout;
mod recall;
mod recovery;
mod runner;
mod shell;
mod shortcuts;
mod sketch;
mod station_view;
pub mod telemetry_text;
mod time_of_day;
mod typist;
mod view;

#[cfg(test)]
#[path = "../../../tests/machine_by_machine/mod.rs"]
mod machine_by_machine;
#[cfg(test)]
#[path = "../../../tests/made_up_blocks/mod.rs"]
mod made_up_blocks;
#[cfg(test)]
mod tests;

pub use caption::Caption;
pub use controller::{Controller, Departure};
pub use event::{Event, Frontend, Key};
pub use pacer::{Clock, Pacer};
pub use runner::Options;
pub use shell::Shell;
pub use view::{PANEL_ROWS, ROWS};
