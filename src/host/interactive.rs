//! Gives the controller the host's files, outputs and clock, and runs it.

use super::clock::HostClock;
use super::disk::DiskFiles;
use super::run_outputs::RunOutputs;
use super::{kept_files, remedies};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::Wording;
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_ui::{Controller, Departure, Frontend, Options, Shell};

struct Desktop<'a>(&'a mut RunOutputs);

impl Shell for Desktop<'_> {
    fn files(&self) -> &dyn UserFiles {
        &DiskFiles { opens_pipes: false }
    }

    fn wording(&self) -> Wording {
        remedies::wording
    }

    fn keep(&mut self, extension: &str, bytes: &[u8]) -> Result<String> {
        kept_files::keep(extension, bytes)
    }

    fn newest(&self, extension: &str) -> Option<String> {
        kept_files::newest(extension)
    }

    fn collect(&mut self, session: &mut Session, signals: &Signals) -> Vec<Error> {
        self.0.collect(session, signals)
    }

    fn hand_over(&mut self, old: &mut Session, new: &mut Session) {
        self.0.hand_over(old.machine_mut(), new.machine_mut());
    }

    fn keep_flash(&mut self, old: &Session, new: &mut Session) {
        self.0.keep_flash(old.machine(), new.machine_mut());
    }

    fn needs_real_time(&self, session: &Session) -> bool {
        self.0.needs_real_time(session)
    }

    fn is_interrupted(&self) -> bool {
        self.0.is_interrupted()
    }
}

/// Runs until the user leaves. `session` is then the machine that was on show.
pub fn run(
    frontend: &mut dyn Frontend,
    session: &mut Session,
    outputs: &mut RunOutputs,
    options: Options,
    calibration: Calibration,
) -> Result<Departure> {
    outputs.interruption.never_force_exit();
    let (clock, mut shell) = (HostClock::start(), Desktop(outputs));
    let mut controller = Controller::new(frontend, session, &mut shell, &clock, options);
    controller.calibrate(calibration);
    loop {
        if let Some(exit) = controller.turn()? {
            return Ok(exit);
        }
    }
}
