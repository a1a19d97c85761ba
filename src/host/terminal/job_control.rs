//! Ctrl-Z and `fg`. The terminal is given back before the process stops.

use rustix::process::{self, Signal};
use signal_hook::consts::{SIGCONT, SIGTSTP};
use signal_hook::{flag, low_level};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct JobControl {
    asked_to_stop: Arc<AtomicBool>,
    continued: Arc<AtomicBool>,
}

/// A session's first process group has no shell above it that could bring it back.
fn has_shell() -> bool {
    process::getsid(None).is_ok_and(|session| session != process::getpgrp())
}

impl JobControl {
    pub fn watch() -> io::Result<Self> {
        let control = Self::default();
        flag::register(SIGTSTP, control.asked_to_stop.clone())?;
        flag::register(SIGCONT, control.continued.clone())?;
        Ok(control)
    }

    /// Returns whether Ctrl-Z can work here.
    pub fn ask_to_stop(&self) -> bool {
        self.asked_to_stop.store(true, Ordering::SeqCst);
        has_shell()
    }

    /// Stops the whole job if that was asked for, after `leave`. Returns whether the process has
    /// been stopped since the last call, by this or by any other means.
    pub fn serve(&self, leave: impl FnOnce()) -> io::Result<bool> {
        if self.asked_to_stop.swap(false, Ordering::SeqCst) && has_shell() {
            leave();
            // In raw mode the terminal has told no other process of a pipeline.
            process::kill_current_process_group(Signal::TSTP)?;
            low_level::emulate_default_handler(SIGTSTP)?;
            // Our own signal to the job has asked again.
            self.asked_to_stop.store(false, Ordering::SeqCst);
            self.continued.store(true, Ordering::SeqCst);
        }
        Ok(self.continued.swap(false, Ordering::SeqCst))
    }
}
