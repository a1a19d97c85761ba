//! The lines of standard input, each as soon as it has come.

use super::interruption::Interruption;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::SOURCE;
use ipsemu_base::text;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// A signal does not end a read, so a thread reads, and we look for a signal this often.
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// They end with the input, or with a signal.
pub fn read(interruption: &Interruption) -> Result<impl Iterator<Item = Result<String>>> {
    let (sender, receiver) = mpsc::sync_channel(0);
    let pass_on = move || {
        let outcome =
            each_line(io::stdin().lock(), |line| sender.send(Ok(line.to_owned())).is_ok());
        outcome.or_else(|cause| sender.send(Err(Error::io("stdin", cause)))).ok();
    };
    thread::Builder::new().spawn(pass_on).map_err(|cause| Error::io("stdin", cause))?;
    Ok(std::iter::from_fn(move || {
        while !interruption.has_come() {
            match receiver.recv_timeout(BETWEEN_LOOKS) {
                Err(RecvTimeoutError::Timeout) => {}
                line => return line.ok(),
            }
        }
        None
    }))
}

/// Goes on while `take` returns true.
fn each_line(mut input: impl BufRead, mut take: impl FnMut(&str) -> bool) -> io::Result<()> {
    // UTF-16 cannot be cut at the byte of a line's end, so it is read whole.
    let is_wide = input.fill_buf()?.iter().take(4).any(|&byte| byte == 0);
    loop {
        let (mut bytes, mut limited) = (Vec::new(), input.by_ref().take(SOURCE.bytes as u64 + 1));
        match if is_wide {
            limited.read_to_end(&mut bytes)?
        } else {
            limited.read_until(b'\n', &mut bytes)?
        } {
            0 => return Ok(()),
            length if length > SOURCE.bytes => {
                return Err(io::Error::other("this is too long for a command"));
            }
            _ if !text::decode(&bytes).lines().all(&mut take) => return Ok(()),
            _ => {}
        }
    }
}
