//! The front end in a terminal.

mod input;
#[cfg(unix)]
mod job_control;
mod modes;
mod painter;

use crossterm::event::Event as TerminalEvent;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_ui::grid::{Grid, Room};
use ipsemu_ui::{Event, Frontend};
use modes::Modes;
use painter::Painter;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// A flood of input must leave time for the machine and the screen.
const MOST_EVENTS_AT_ONCE: usize = 4096;

pub struct Terminal {
    input: Receiver<io::Result<TerminalEvent>>,
    painter: Painter,
    #[cfg(unix)]
    jobs: job_control::JobControl,
    _modes: Modes,
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::io("the terminal", cause)
}

impl Terminal {
    /// Standard input may be a pipe: keys then come from the controlling terminal.
    pub fn open() -> Result<Self> {
        if !is_available() {
            return Err(ErrorKind::Unsupported.because(
                "--ui terminal needs a terminal that can place its cursor; use --headless here",
            ));
        }
        let modes = Modes::enter().map_err(failure)?;
        // This starts the watch for resizes, which must come before the size is asked.
        crossterm::event::poll(Duration::ZERO).map_err(failure)?;
        let (sender, input) = mpsc::channel();
        // Reading blocks in the middle of a paste, which must not stop the machine.
        std::thread::spawn(move || {
            loop {
                let event = crossterm::event::read();
                let is_last = event.is_err();
                if sender.send(event).is_err() || is_last {
                    break;
                }
            }
        });
        Ok(Self {
            input,
            painter: Painter::new(crossterm::terminal::size().map_err(failure)?),
            #[cfg(unix)]
            jobs: job_control::JobControl::watch().map_err(failure)?,
            _modes: modes,
        })
    }

    /// While the process was stopped, the shell has set the terminal as it likes.
    #[cfg(unix)]
    fn follow_job_control(&mut self) -> io::Result<()> {
        if self.jobs.serve(modes::restore)? {
            modes::restore();
            modes::take_over()?;
            self.painter = Painter::new(crossterm::terminal::size()?);
        }
        Ok(())
    }

    fn suspend(&self) -> Option<Event> {
        #[cfg(unix)]
        if self.jobs.ask_to_stop() {
            return None;
        }
        Some(Event::Trouble(
            ErrorKind::Unsupported.because("No shell could resume ipsemu here. F2 pauses it."),
        ))
    }
}

pub fn is_available() -> bool {
    let has_keys =
        io::stdin().is_terminal() || cfg!(windows) || std::fs::File::open("/dev/tty").is_ok();
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    io::stdout().is_terminal() && has_keys && !is_dumb
}

impl Frontend for Terminal {
    fn events(&mut self, wait: Duration) -> Result<Vec<Event>> {
        let first = self.input.recv_timeout(wait).ok();
        let arrived = first.into_iter().chain(self.input.try_iter());
        let mut events = Vec::new();
        for event in arrived.take(MOST_EVENTS_AT_ONCE) {
            match event.map_err(failure)? {
                TerminalEvent::Resize(columns, rows) => {
                    self.painter = Painter::new((columns, rows));
                }
                TerminalEvent::Key(key) if input::is_suspend(key) => events.extend(self.suspend()),
                TerminalEvent::Key(key) => events.extend(input::key_events(key)),
                TerminalEvent::Paste(text) => events.push(input::paste_event(text)),
                _ => {}
            }
        }
        #[cfg(unix)]
        self.follow_job_control().map_err(failure)?;
        Ok(events)
    }

    fn room(&self) -> Room {
        self.painter.room()
    }

    fn show(&mut self, grid: &Grid) -> Result<()> {
        let changes = self.painter.changes(grid).map_err(failure)?;
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&changes).and_then(|()| stdout.flush());
        written.map_err(failure)
    }

    fn clipboard(&mut self) -> Result<String> {
        Err(ErrorKind::Unsupported
            .because("paste with your terminal's own key, such as Ctrl-Shift-V"))
    }

    fn copy(&mut self, _: &str) -> Result<()> {
        Err(ErrorKind::Unsupported
            .because("select the text with the mouse, and copy with your terminal's own key"))
    }

    fn switch_full_screen(&mut self) -> Result<()> {
        Err(ErrorKind::Unsupported.because("only the window has a full screen of its own"))
    }

    fn switch_sound(&mut self, _on: bool) -> Result<()> {
        Err(ErrorKind::Unsupported
            .because("only the window has sound; --tape-out and --downlink can record it as WAV"))
    }

    fn play(&mut self, _signal: Signal, _: Emission, _bytes: &[u8]) {}
}
