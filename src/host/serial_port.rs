//! The host's serial port or pty, which `--serial` connects to the guest's line.

use super::{output, pty};
use ipsemu_base::error::{Error, ErrorKind as Kind, Result};
use ipsemu_board::peripherals::serial::{BUFFER_LEN, LineFormat, Parity, SerialLine};
use serial2::{CharSize, FlowControl, SerialPort, Settings, StopBits};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long the end of a run waits for a port that takes no more, and how long after a signal.
const LAST_WAIT: Duration = Duration::from_secs(2);
const LAST_WAIT_IN_A_HURRY: Duration = Duration::from_millis(200);
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(250);

pub struct HostPort {
    path: PathBuf,
    /// `None` while it is gone.
    port: Option<SerialPort>,
    next_attempt: Instant,
    /// The other end of a pty of our own. Holding it open lets other programs come and go.
    far_end: Option<SerialPort>,
    is_pty: bool,
    /// The user's format overrides the guest's.
    is_fixed: bool,
    format: LineFormat,
    announcement: Option<String>,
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
    /// The name `pty` makes a new pty, unless a file has that name.
    pub fn open(path: &Path, fixed: Option<LineFormat>) -> Result<Self> {
        let format = fixed.unwrap_or_default();
        let mut new = Self {
            path: path.to_owned(),
            port: None,
            next_attempt: Instant::now(),
            far_end: None,
            is_pty: false,
            is_fixed: fixed.is_some(),
            format,
            announcement: None,
        };
        if path == Path::new("pty") && !path.exists() {
            new.make_pty().map_err(|cause| Error::io("--serial pty", cause))?;
            output::complain(new.address());
        } else {
            new.connect().map_err(|cause| {
                Error::io(
                    path.display(),
                    format!("cannot open this as a serial port at {format}: {cause}"),
                )
            })?;
        }
        Ok(new)
    }

    fn address(&self) -> String {
        format!("the guest's serial port is {}", self.path.display())
    }

    pub fn announce_again(&mut self) {
        self.announcement = self.far_end.as_ref().map(|_| self.address());
    }

    fn make_pty(&mut self) -> io::Result<()> {
        let (near_end, far_end, path) = pty::make()?;
        (self.path, self.is_pty) = (path, true);
        far_end.set_configuration(&self.settings(far_end.get_configuration()?)?)?;
        self.far_end = Some(far_end);
        self.adopt(near_end)
    }

    fn connect(&mut self) -> io::Result<()> {
        self.is_pty = pty::is_one(&self.path);
        let port = SerialPort::open(&self.path, |found| self.settings(found))?;
        self.adopt(port)
    }

    fn adopt(&mut self, mut port: SerialPort) -> io::Result<()> {
        port.set_read_timeout(Duration::ZERO)?;
        port.set_write_timeout(Duration::ZERO)?;
        self.port = Some(port);
        Ok(())
    }

    /// A pty has no parity, and only whole bytes.
    fn settings(&self, found: Settings) -> io::Result<Settings> {
        let whole_bytes = LineFormat { baud: self.format.baud, ..LineFormat::default() };
        configured(found, if self.is_pty { whole_bytes } else { self.format })
    }

    /// A real port drops the bits above its data bits itself.
    fn data_mask(&self) -> u8 {
        if self.is_pty { u8::MAX >> (8 - self.format.data_bits.clamp(1, 8)) } else { u8::MAX }
    }

    /// Moves what can be moved without waiting. Returns news for the user.
    pub fn exchange(&mut self, line: &mut SerialLine) -> Option<Error> {
        // While the port is gone, the guest's bytes wait in their buffer.
        line.is_connected = true;
        let news = self.follow_format(line).or_else(|| self.reconnect());
        if let Err(cause) = self.send(line).and_then(|()| self.receive(line)) {
            (self.port, self.next_attempt) = (None, Instant::now() + BETWEEN_ATTEMPTS);
            return Some(self.news(format!("{cause}; it will be opened again when it is back")));
        }
        news.or_else(|| self.announcement.take().map(|text| Kind::Io.because(text)))
    }

    fn news(&self, text: impl std::fmt::Display) -> Error {
        Error::io(self.path.display(), text)
    }

    fn reconnect(&mut self) -> Option<Error> {
        if self.port.is_some() || Instant::now() < self.next_attempt {
            return None;
        }
        self.next_attempt = Instant::now() + BETWEEN_ATTEMPTS;
        self.connect().ok().map(|()| self.news("the port is back"))
    }

    /// Sends what the guest has left. Returns a warning.
    pub fn close(self, line: &mut SerialLine, is_urgent: bool) -> Option<Error> {
        let deadline = Instant::now() + if is_urgent { LAST_WAIT_IN_A_HURRY } else { LAST_WAIT };
        loop {
            let can_send = self.port.is_some() && self.send(line).is_ok();
            std::thread::sleep(Duration::from_millis(if self.far_end.is_some() { 10 } else { 1 }));
            // What the other program has not read goes when our own pty does.
            let left = line.outgoing.len() + self.far_end.as_ref().map_or(0, pty::bytes_unread);
            if left == 0 || !can_send || Instant::now() >= deadline {
                return (left > 0)
                    .then(|| self.news(format!("the last {left} bytes could not be sent")));
            }
        }
    }

    fn follow_format(&mut self, line: &SerialLine) -> Option<Error> {
        self.format = line.format.filter(|&wanted| !self.is_fixed && wanted != self.format)?;
        let settings =
            self.port.as_ref()?.get_configuration().and_then(|found| self.settings(found));
        let port = self.port.as_mut()?;
        let cause = settings.and_then(|settings| port.set_configuration(&settings)).err()?;
        Some(
            self.news(format!(
                "the guest asks for {}, which the port refuses: {cause}",
                self.format
            )),
        )
    }

    fn send(&self, line: &mut SerialLine) -> io::Result<()> {
        while let (Some(port), false) = (&self.port, line.outgoing.is_empty()) {
            let bytes: Vec<_> = line.outgoing.iter().map(|byte| byte & self.data_mask()).collect();
            match unless_busy(port.write(&bytes))? {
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
            line.incoming.extend(bytes[..count].iter().map(|byte| byte & self.data_mask()));
        }
        Ok(())
    }
}
