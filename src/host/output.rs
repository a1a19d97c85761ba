//! Standard output and standard error, where a closed pipe is no error.

use super::remedies::wording;
use crate::host::disk::ledger;
use ipsemu_base::error::{Error, ErrorKind, Result, printable};
use ipsemu_description::system::System;
use std::fmt::Display;
use std::io::{self, Write};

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
    writeln!(io::stderr(), "ipsemu: {}", printable(&message.text())).ok();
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
