//! Every file that this process has read, and every one that it is going to write. No output may
//! take an input's place, or another output's.

use super::links;
use super::opening::is_special;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Format;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A file, and whether it is a snapshot. A run may go on from one and then replace it.
type Booking = (PathBuf, bool);

struct Ledger {
    inputs: Vec<Booking>,
    outputs: Vec<Booking>,
}

/// A guest can read files without end.
const MOST_INPUTS: usize = 10_000;

static LEDGER: Mutex<Ledger> = Mutex::new(Ledger { inputs: Vec::new(), outputs: Vec::new() });
/// A program that embeds the library reads what it likes, and writes nothing through it.
static IS_KEPT: AtomicBool = AtomicBool::new(false);
static HAS_READ_A_PIPE: AtomicBool = AtomicBool::new(false);
static STDOUT_IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub fn keep() {
    IS_KEPT.store(true, Ordering::Relaxed);
}

fn ledger() -> Option<MutexGuard<'static, Ledger>> {
    IS_KEPT.load(Ordering::Relaxed).then(|| LEDGER.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Devices and pipes have none.
fn identity(path: &Path) -> Option<PathBuf> {
    (!is_special(path)).then(|| links::full_name(path))?
}

fn clash(path: &Path) -> Error {
    Error::usage(path.display(), "this is also an input; name another output file")
}

fn holds(bookings: &[Booking], (file, is_snapshot): &Booking) -> bool {
    bookings.iter().any(|other| other.0 == *file && !(other.1 && *is_snapshot))
}

/// Fails if the file is one that this run is writing.
pub fn note_input(path: &Path, format: Format) -> Result<()> {
    let (Some(mut ledger), Some(file)) = (ledger(), identity(path)) else {
        return Ok(());
    };
    let booking = (file, format == Format::Snapshot);
    if !ledger.inputs.contains(&booking) && ledger.inputs.len() < MOST_INPUTS {
        ledger.inputs.push(booking.clone());
    }
    if holds(&ledger.outputs, &booking) { Err(clash(path)) } else { Ok(()) }
}

pub(super) fn check_output(path: &Path, is_snapshot: bool) -> Result<()> {
    match (ledger(), identity(path)) {
        (Some(ledger), Some(file)) if holds(&ledger.inputs, &(file.clone(), is_snapshot)) => {
            Err(clash(path))
        }
        _ => Ok(()),
    }
}

/// Books an output of the run before it starts.
pub(super) fn claim(path: &Path, is_snapshot: bool) -> Result<()> {
    check_output(path, is_snapshot)?;
    let is_shared = match (ledger(), identity(path)) {
        _ if path == Path::new("-") => STDOUT_IS_TAKEN.swap(true, Ordering::Relaxed),
        (Some(mut ledger), Some(file)) => {
            let is_shared = ledger.outputs.iter().any(|other| other.0 == file);
            ledger.outputs.push((file, is_snapshot));
            is_shared
        }
        _ => false,
    };
    if is_shared {
        Err(Error::usage(path.display(), "two outputs cannot share a file"))
    } else {
        Ok(())
    }
}

pub(super) fn is_an_output(path: &Path) -> bool {
    let is_booked = |(ledger, file): (MutexGuard<Ledger>, PathBuf)| {
        ledger.outputs.iter().any(|other| other.0 == file)
    };
    ledger().zip(identity(path)).is_some_and(is_booked)
}

pub(super) fn note_pipe() {
    HAS_READ_A_PIPE.store(true, Ordering::Relaxed);
}

/// What came from a pipe cannot be read again.
pub fn has_read_a_pipe() -> bool {
    HAS_READ_A_PIPE.load(Ordering::Relaxed)
}

/// A file goes to standard output, so messages must not.
pub fn stdout_is_taken() -> bool {
    STDOUT_IS_TAKEN.load(Ordering::Relaxed)
}
