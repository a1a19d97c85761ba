//! The host's serial port or pty, which `--serial` connects to the guest's line.

use ipsemu_base::error::{Error, Result};
use ipsemu_board::peripherals::serial::{BUFFER_LEN, LineFormat, Parity, SerialLine};
use serial2::{CharSize, FlowControl, Settings, StopBits};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

/// How long the end of a run waits for a port that takes no more.
const LAST_WAIT: Duration = Duration::from_secs(2);

pub struct HostPort {
    name: String,
    /// `None` once it has failed.
    port: Option<serial2::SerialPort>,
    /// The user's format overrides the guest's.
    is_fixed: bool,
    format: LineFormat,
}

fn configured(mut settings: Settings, format: LineFormat) -> io::Result<Settings> {
    settings.set_raw();
    settings.set_flow_control(FlowControl::None);
    settings.set_baud_rate(format.baud)?;
    settings.set_char_size(CharSize::try_from(format.data_bits).map_err(io::Error::other)?);
    settings.set_stop_bits(StopBits::try_from(format.stop_bits).map_err(io::Error::other)?);
    settings.set_parity(match format.parity {
        Parity::None => serial2::Parity::None,
        Parity::Even => serial2::Parity::Even,
        Parity::Odd => serial2::Parity::Odd,
    });
    Ok(settings)
}

/// A port that is not ready has moved no bytes.
fn unless_busy(outcome: io::Result<usize>) -> io::Result<usize> {
    match outcome.as_ref().map_err(io::Error::kind) {
        Ok(0) => Err(io::Error::other("the other end has hung up")),
        Err(ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
        _ => outcome,
    }
}

impl HostPort {
    pub fn open(path: &Path, fixed: Option<LineFormat>) -> Result<Self> {
        let (name, format) = (path.display().to_string(), fixed.unwrap_or_default());
        let open = || {
            let mut port = serial2::SerialPort::open(path, |found| configured(found, format))?;
            port.set_read_timeout(Duration::ZERO)?;
            port.set_write_timeout(Duration::ZERO)?;
            Ok(port)
        };
        let port = open().map_err(|cause: io::Error| {
            Error::io(&name, format!("cannot open this as a serial port at {format}: {cause}"))
        })?;
        Ok(Self { name, port: Some(port), is_fixed: fixed.is_some(), format })
    }

    /// Moves what can be moved without waiting. Returns a warning.
    pub fn exchange(&mut self, line: &mut SerialLine) -> Option<Error> {
        let warning = self.follow_format(line);
        let failure = self.send(line).and_then(|()| self.receive(line)).err();
        if failure.is_some() {
            self.port = None;
        }
        line.is_connected = self.port.is_some();
        failure
            .map(|cause| Error::io(&self.name, format!("{cause}; the line is dead from now on")))
            .or(warning)
    }

    /// Sends what the guest has left. Returns a warning.
    pub fn close(mut self, line: &mut SerialLine) -> Option<Error> {
        if self.port.as_mut().is_some_and(|port| port.set_write_timeout(LAST_WAIT).is_ok()) {
            self.send(line).ok();
        }
        let left = line.outgoing.len();
        (left > 0)
            .then(|| Error::io(&self.name, format!("the last {left} bytes could not be sent")))
    }

    fn follow_format(&mut self, line: &SerialLine) -> Option<Error> {
        let wanted = line.format.filter(|&wanted| !self.is_fixed && wanted != self.format)?;
        self.format = wanted;
        let port = self.port.as_mut()?;
        let settings = port.get_configuration().and_then(|found| configured(found, wanted));
        let cause = settings.and_then(|settings| port.set_configuration(&settings)).err()?;
        Some(Error::io(
            &self.name,
            format!("the guest asks for {wanted}, which the port refuses: {cause}"),
        ))
    }

    fn send(&self, line: &mut SerialLine) -> io::Result<()> {
        while let (Some(port), false) = (&self.port, line.outgoing.is_empty()) {
            match unless_busy(port.write(line.outgoing.make_contiguous()))? {
                0 => break,
                sent => drop(line.outgoing.drain(..sent)),
            }
        }
        Ok(())
    }

    /// What the guest has no room for stays with the host.
    fn receive(&self, line: &mut SerialLine) -> io::Result<()> {
        let (mut bytes, room) = ([0; BUFFER_LEN], BUFFER_LEN.saturating_sub(line.waiting()));
        if let (Some(port), 1..) = (&self.port, room) {
            let count = unless_busy(port.read(&mut bytes[..room]))?;
            line.incoming.extend(&bytes[..count]);
        }
        Ok(())
    }
}
