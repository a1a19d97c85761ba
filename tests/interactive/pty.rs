//! ipsemu in a pseudo-terminal, as a terminal emulator would show it.

use crate::interactive::{IPSEMU, Screen, eventually};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use tempfile::TempDir;

pub struct Pty {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    parser: Arc<Mutex<vt100::Parser>>,
    first_settings: String,
    folder: TempDir,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

impl Pty {
    pub fn run(arguments: &str) -> Self {
        Self::shell(&format!("exec \"$0\" {arguments}"))
    }

    /// Runs `script` in an empty folder, in 80x24 and with no display. `$0` is ipsemu.
    pub fn shell(script: &str) -> Self {
        let pair = native_pty_system().openpty(size(80, 24)).unwrap();
        let first_settings = format!("{:?}", pair.master.get_termios().unwrap());
        let folder = tempfile::tempdir().unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", script, IPSEMU]);
        command.cwd(folder.path());
        command.env("TERM", "xterm");
        command.env("SSH_CONNECTION", "a test");
        command.env_remove("DISPLAY");
        command.env_remove("WAYLAND_DISPLAY");
        let parser = Arc::new(Mutex::new(vt100::Parser::default()));
        let (mut reader, shared) = (pair.master.try_clone_reader().unwrap(), parser.clone());
        let child = pair.slave.spawn_command(command).unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                shared.lock().unwrap().process(&bytes[..count]);
            }
        });
        Self {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            parser,
            first_settings,
            folder,
        }
    }

    /// Returns once the terminal has been taken over.
    pub fn sit_at(arguments: &str) -> Self {
        let pty = Self::run(arguments);
        pty.shows("F1 help");
        pty
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn send(&mut self, text: &str) {
        self.keyboard.write_all(text.as_bytes()).unwrap();
    }

    pub fn paste(&mut self, text: &str) {
        assert!(self.screen().bracketed_paste());
        self.send(&format!("\x1B[200~{}\x1B[201~", text.replace('\n', "\r")));
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        let mut parser = self.parser.lock().unwrap();
        let [height, width] = [rows, columns].map(|count| count.try_into().unwrap());
        parser.screen_mut().set_size(height, width);
        self.master.resize(size(columns, rows)).unwrap();
    }

    pub fn screen(&self) -> vt100::Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    /// Waits for the exit, checks that the terminal is as it was, and returns the exit code.
    #[track_caller]
    pub fn leaves_cleanly(&mut self) -> u32 {
        let status = eventually(|| {
            let status = self.child.try_wait().unwrap();
            status.ok_or_else(|| format!("still running:\n{}", self.text()))
        });
        eventually(|| {
            let screen = self.screen();
            let is_ours = screen.alternate_screen()
                || screen.hide_cursor()
                || screen.bracketed_paste()
                || screen.inverse();
            (!is_ours).then_some(()).ok_or("not restored".to_owned())
        });
        let settings = format!("{:?}", self.master.get_termios().unwrap());
        assert_eq!(settings, self.first_settings);
        status.exit_code()
    }
}

impl Screen for Pty {
    fn text(&self) -> String {
        let screen = self.screen();
        let rows: Vec<_> = screen.rows(0, screen.size().1.get()).collect();
        rows.join("\n")
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.child.kill().ok();
            self.child.wait().ok();
        }
    }
}
