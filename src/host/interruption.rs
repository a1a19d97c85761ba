//! Ctrl-C and its kin. A signal only asks for a stop, so that files get written. A second one is
//! no more urgent: `timeout` sends two, and so does an impatient hand.

use super::output;
use ipsemu_base::error::{ErrorKind, Result};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

/// The exit status of a run that a signal has ended.
pub const INTERRUPTED: u8 = 130;
/// A stop that takes longer is stuck, as on a pipe that nobody reads.
const PATIENCE: Duration = Duration::from_secs(5);
const BETWEEN_LOOKS: Duration = Duration::from_millis(200);
const WATCHER_STACK: usize = 256 << 10;

#[derive(Default)]
pub struct Interruption {
    is_asked: Arc<AtomicBool>,
    /// Set by each signal, for the thread that waits for a further one.
    has_come_again: Arc<AtomicBool>,
}

/// The signals that the process was started to ignore, as by `nohup`; one bit each, from 1.
#[cfg(unix)]
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Other systems do not tell. There, output that goes to no terminal is the sign of `nohup`.
    mask.unwrap_or_else(|| (!io::IsTerminal::is_terminal(&io::stdout())).into())
}

#[cfg(unix)]
fn raise_on_signals(flags: [Arc<AtomicBool>; 2]) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, TERM_SIGNALS};
    let ignored = ignored();
    let counts = |signal: &&i32| ignored >> (*signal - 1) & 1 == 0;
    for &signal in TERM_SIGNALS.iter().chain(&[SIGHUP]).filter(counts) {
        for flag in &flags {
            signal_hook::flag::register(signal, flag.clone())?;
        }
    }
    Ok(())
}

/// Windows ends a process as soon as its handler for a closed console returns. Tokio's does not return.
#[cfg(windows)]
fn raise_on_signals(flags: [Arc<AtomicBool>; 2]) -> io::Result<()> {
    use std::task::Poll;
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let (mut c, mut pause, mut close, mut shutdown) =
        (ctrl_c()?, ctrl_break()?, ctrl_close()?, ctrl_shutdown()?);
    let listen = std::future::poll_fn(move |task| {
        while c.poll_recv(task).is_ready()
            || pause.poll_recv(task).is_ready()
            || close.poll_recv(task).is_ready()
            || shutdown.poll_recv(task).is_ready()
        {
            flags.iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
        }
        Poll::<()>::Pending
    });
    thread::Builder::new().spawn(move || runtime.block_on(listen)).map(drop)
}

impl Interruption {
    pub fn watch() -> Result<Self> {
        let watch = Self::default();
        raise_on_signals([watch.is_asked.clone(), watch.has_come_again.clone()])
            .map_err(|cause| ErrorKind::Io.because(cause))?;
        Ok(watch)
    }

    /// Lets a further signal end the process on the spot, once a stop has got stuck. This is not
    /// for a front end that has a terminal to restore.
    pub fn allow_giving_up(&self) {
        let (is_asked, has_come_again) = (self.is_asked.clone(), self.has_come_again.clone());
        let wait_for = |flag: &AtomicBool| {
            while !flag.load(Ordering::Relaxed) {
                thread::sleep(BETWEEN_LOOKS);
            }
        };
        let watch = move || {
            wait_for(&is_asked);
            thread::sleep(PATIENCE);
            has_come_again.store(false, Ordering::Relaxed);
            output::complain(
                "still stopping; Ctrl-C once more gives up whatever is not yet written",
            );
            wait_for(&has_come_again);
            std::process::exit(INTERRUPTED.into());
        };
        // Without the thread, a stop that gets stuck only has to be killed.
        thread::Builder::new().stack_size(WATCHER_STACK).spawn(watch).ok();
    }

    /// For a prompt, at which a signal ends only the command under way.
    pub fn forget(&self) {
        self.is_asked.store(false, Ordering::Relaxed);
    }

    pub fn has_come(&self) -> bool {
        self.is_asked.load(Ordering::Relaxed)
    }
}
