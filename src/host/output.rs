//! Standard output and standard error, where a closed pipe is no error.

use super::remedies::wording;
use crate::host::disk::ledger;
use ipsemu_base::error::{Error, ErrorKind, Result, printable};
use ipsemu_description::system::System;
use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

thread_local! {
    static HELD_BACK: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}
/// The length of the passing line that stands on standard error.
static STATUS_LEN: AtomicUsize = AtomicUsize::new(0);

/// What the user is told. An error has to be worded first, so any `Display` will not do.
pub trait Message {
    fn text(&self) -> String;
}

impl Message for str {
    fn text(&self) -> String {
        self.to_owned()
    }
}

impl Message for String {
    fn text(&self) -> String {
        self.clone()
    }
}

impl Message for Error {
    fn text(&self) -> String {
        self.worded(wording)
    }
}

impl<M: Message + ?Sized> Message for &M {
    fn text(&self) -> String {
        M::text(self)
    }
}

pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    show_status("");
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("standard output", cause))
        }
        _ => Ok(()),
    }
}

pub fn print_line(text: impl Display) -> Result<()> {
    let line = printable(&format!("{text}\n"));
    if ledger::stdout_is_taken() {
        io::stderr().write_all(line.as_bytes()).ok();
        return Ok(());
    }
    print_bytes(line.as_bytes())
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print_line(serde_json::to_string(value).map_err(|cause| ErrorKind::Io.because(cause))?)
}

/// Nowhere is left to report a failure of this.
pub fn complain(message: impl Message) {
    let text = printable(&message.text());
    if HELD_BACK.with_borrow_mut(|held| held.as_mut().map(|held| held.push(text.clone()))).is_none()
    {
        show_status("");
        writeln!(io::stderr(), "ipsemu: {text}").ok();
    }
}

/// Returns the warnings of `work` and prints none, for while a front end has the terminal.
pub fn held_back<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    HELD_BACK.set(Some(Vec::new()));
    let outcome = work();
    let messages = HELD_BACK.take().unwrap_or_default();
    (
        outcome,
        messages
            .iter()
            .filter_map(|text| Some(text.strip_prefix("warning: ")?.to_owned()))
            .collect(),
    )
}

/// Shows a passing line on a terminal, in place of the last one.
pub fn show_status(text: &str) {
    if HELD_BACK.with_borrow(Option::is_some) {
        return;
    }
    let old_len = STATUS_LEN.swap(text.chars().count(), Ordering::Relaxed);
    if old_len > 0 || !text.is_empty() {
        write!(io::stderr(), "\r{:old_len$}\r{}", "", printable(text)).ok();
    }
}

/// Says what a user must know of a system that they have just met.
pub fn note(system: Option<&System>) {
    if let Some(note) = system.and_then(|system| system.note.as_ref()) {
        complain(format!("note: {note}"));
    }
}

pub fn warn(message: impl Message) {
    complain(format!("warning: {}", message.text()));
}
