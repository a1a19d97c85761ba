//! Does what a person at the machine did: types or uplinks, waits, and reads the answer.
//!
//! The operator acts once a frame, which is 20 ms of emulated time, and only on what the machine
//! shows then. So a run does not depend on how its time is cut up.

mod airwaves;
mod backlog;
mod bookmarks;
mod console;
mod definitions;
mod diagnosis;
mod entering;
mod flying;
mod frames;
mod garble;
mod keystrokes;
mod link;
mod message_probe;
mod mission;
mod playback;
mod problem;
mod session;
mod setup;
mod station;
mod steps;
mod stored;
mod suiting;
mod upload;
mod watchdog;

pub use bookmarks::{Bookmark, Bookmarks};
pub use console::Tape;
pub use definitions::{Definition, Definitions};
pub use frames::Signals;
pub use keystrokes::strike;
pub use problem::{Problem, Status};
pub use session::Session;
pub use setup::Setup;
pub use station::{Heard, Station, StationActivity};
pub use stored::StoredOperator;
pub use suiting::machines_for;
