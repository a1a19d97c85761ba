//! Takes the terminal over, and gives it back however the run ends.

use crate::host::panics;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

static TAKEN_OVER: AtomicBool = AtomicBool::new(false);

/// The terminal is ours for as long as this lives.
pub struct Modes(());

impl Modes {
    pub fn enter() -> io::Result<Self> {
        let modes = Self(());
        // A panic's message comes before any drop, and would vanish with the alternate screen.
        panics::report_only_bugs(restore);
        take_over()?;
        Ok(modes)
    }
}

pub fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    TAKEN_OVER.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, cursor::Hide)?;
    // Without it a paste arrives as keys, which works too.
    execute!(io::stdout(), EnableBracketedPaste).ok();
    Ok(())
}

impl Drop for Modes {
    fn drop(&mut self) {
        restore();
    }
}

/// Each step is tried whatever became of the others; the terminal may be gone.
pub fn restore() {
    if TAKEN_OVER.swap(false, Ordering::SeqCst) {
        execute!(io::stdout(), DisableBracketedPaste).ok();
        let plain = SetAttribute(Attribute::Reset);
        execute!(io::stdout(), plain, cursor::Show, LeaveAlternateScreen).ok();
        terminal::disable_raw_mode().ok();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    const IN_A_PTY: &str = "IPSEMU_TEST_IN_A_PTY";

    /// Nothing makes the product panic, so this test runs itself in a terminal.
    #[test]
    fn a_panic_restores_the_terminal_before_its_message() {
        if std::env::var_os(IN_A_PTY).is_some() {
            let _modes = Modes::enter().unwrap();
            panic!("on purpose");
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let cooked = pty.master.get_termios();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_restores_the_terminal"]);
        command.env(IN_A_PTY, "1");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        let mut reader = pty.master.try_clone_reader().unwrap();
        reader.read_to_end(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());
        let output = String::from_utf8_lossy(&output);
        let (_, after_leaving) = output.split_once("\x1B[?1049l").unwrap();
        assert!(after_leaving.contains("on purpose"), "{output}");
        assert_eq!(pty.master.get_termios(), cooked);
    }
}
