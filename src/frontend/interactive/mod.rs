//! An interactive run, whatever shows it. A front end only turns its input into [`Event`]s and
//! draws a grid.

mod command_line;
mod completion;
mod controller;
mod debug_view;
mod dropped;
mod event;
mod help_view;
mod input_area;
mod kept_files;
mod pacer;
mod pager;
mod progress;
mod readout;
mod recall;
mod recovery;
mod runner;
mod shortcuts;
mod station_view;
#[cfg(test)]
mod tests;
mod time_of_day;
mod typist;
mod view;

pub use controller::Departure;
pub use event::{Event, Frontend, Key};
pub use runner::Options;
pub use view::ROWS;

use super::outside::Outside;
use crate::error::Result;
use crate::operator::Session;
use crate::telemetry::Calibration;
use controller::Controller;
use pacer::HostClock;

/// Runs until the user leaves. `session` is then the machine that was on show.
pub fn run(
    frontend: &mut dyn Frontend,
    session: &mut Session,
    outside: &mut Outside,
    options: Options,
    calibration: Calibration,
) -> Result<Departure> {
    outside.interruption.never_force_exit();
    let clock = HostClock::start();
    let mut controller = Controller::new(frontend, session, outside, &clock, options);
    controller.calibrate(calibration);
    loop {
        if let Some(exit) = controller.turn()? {
            return Ok(exit);
        }
    }
}
