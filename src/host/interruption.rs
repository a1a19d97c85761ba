//! Ctrl-C and its kin. The first one only asks for a stop, so that files get closed.

use ipsemu_base::error::{ErrorKind, Result};
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::{SigId, flag};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const EXIT_STATUS: i32 = 130;

#[derive(Default)]
pub struct Interruption {
    is_asked: Arc<AtomicBool>,
    /// The handlers by which a second signal ends the process on the spot.
    forced_exits: Vec<SigId>,
}

/// The signals that the process was started to ignore, as by `nohup`; one bit each, from 1.
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Other systems do not tell. There, output that goes to no terminal is the sign of `nohup`.
    mask.unwrap_or_else(|| (!std::io::IsTerminal::is_terminal(&std::io::stdout())).into())
}

impl Interruption {
    pub fn watch() -> Result<Self> {
        let (mut watch, ignored) = (Self::default(), ignored());
        let counts = |signal: &i32| ignored >> (signal - 1) & 1 == 0;
        #[cfg(unix)]
        if counts(&signal_hook::consts::SIGHUP) {
            flag::register(signal_hook::consts::SIGHUP, watch.is_asked.clone())
                .map_err(|cause| ErrorKind::Io.because(cause))?;
        }
        for signal in TERM_SIGNALS.iter().copied().filter(counts) {
            let handler =
                flag::register_conditional_shutdown(signal, EXIT_STATUS, watch.is_asked.clone());
            watch.forced_exits.push(handler.map_err(|cause| ErrorKind::Io.because(cause))?);
            flag::register(signal, watch.is_asked.clone())
                .map_err(|cause| ErrorKind::Io.because(cause))?;
        }
        Ok(watch)
    }

    /// For a front end that has a terminal to restore, however many signals come.
    pub fn never_force_exit(&mut self) {
        for handler in self.forced_exits.drain(..) {
            signal_hook::low_level::unregister(handler);
        }
    }

    /// For a prompt, at which a signal ends only the command under way.
    pub fn forget(&self) {
        self.is_asked.store(false, Ordering::Relaxed);
    }

    pub fn has_come(&self) -> bool {
        self.is_asked.load(Ordering::Relaxed)
    }
}
