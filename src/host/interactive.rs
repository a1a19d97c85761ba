//! Gives the controller the host's files, outputs and clock, and runs it.

use super::clock::HostClock;
use super::disk::{DiskFiles, ledger};
use super::run_outputs::RunOutputs;
use super::{kept_files, output, remedies};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::Wording;
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_ui::{Controller, Departure, Frontend, Options, Shell};

/// Makes the run's first session again, from its files as they are now.
pub type Restart<'a> = &'a dyn Fn() -> Result<Session>;

struct Desktop<'a>(&'a mut RunOutputs, Restart<'a>);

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

    fn start_again(&mut self) -> Result<Option<(Session, Vec<String>)>> {
        if ledger::has_read_a_pipe() {
            return Ok(None);
        }
        let (session, messages) = output::held_back(self.1);
        Ok(Some((session?, messages)))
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
    restart: Restart,
) -> Result<Departure> {
    let (clock, mut shell) = (HostClock::start(), Desktop(outputs, restart));
    let mut controller = Controller::new(frontend, session, &mut shell, &clock, options);
    controller.calibrate(calibration);
    loop {
        if let Some(exit) = controller.turn()? {
            return Ok(exit);
        }
    }
}
