//! What a running session touches outside itself: its recordings, and the user's Ctrl-C.

use crate::error::{Error, Result};
use crate::media::tape::Recording;
use crate::operator::{Session, Signals};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Outside {
    pub tape_out: Option<Recording>,
    pub downlink: Option<Recording>,
    interrupted: Arc<AtomicBool>,
}

impl Outside {
    /// From here on a first Ctrl-C only asks the front end to stop, so that files get closed.
    pub fn new(tape_out: Option<Recording>, downlink: Option<Recording>) -> Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGHUP, interrupted.clone())
            .map_err(Error::new)?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_shutdown(signal, 130, interrupted.clone())
                .map_err(Error::new)?;
            signal_hook::flag::register(signal, interrupted.clone()).map_err(Error::new)?;
        }
        Ok(Self {
            tape_out,
            downlink,
            interrupted,
        })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Records one frame's signals, and returns the guest's new warnings.
    pub fn collect(&mut self, session: &mut Session, signals: &Signals) -> Result<Vec<String>> {
        for (recording, bytes) in [
            (&mut self.tape_out, &signals.recorded),
            (&mut self.downlink, &signals.downlink),
        ] {
            recording
                .as_mut()
                .map_or(Ok(()), |recording| recording.push(bytes))?;
        }
        Ok(std::mem::take(
            &mut session.machine_mut().devices_mut().files.notices,
        ))
    }

    /// Closes the recordings and the guest's open files, and returns the last warnings.
    pub fn finish(self, session: &mut Session) -> Result<Vec<String>> {
        let files = &mut session.machine_mut().devices_mut().files;
        files.flush_all();
        let mut warnings = std::mem::take(&mut files.notices);
        for recording in [self.tape_out, self.downlink].into_iter().flatten() {
            warnings.extend(recording.finish()?);
        }
        Ok(warnings)
    }
}
