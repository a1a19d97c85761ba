//! ipsemu in a pseudo-terminal, as a terminal emulator would show it.

use crate::interactive::{IPSEMU, Screen, eventually};
use crate::seat::{BLOCK, Seat};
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

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.keyboard.write_all(bytes.as_ref()).unwrap();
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

/// What xterm sends.
fn sequence(key: &str) -> String {
    let sequence = match key {
        "Return" => "\r",
        "Tab" => "\t",
        "space" => " ",
        "BackSpace" => "\x7F",
        "Escape" => "\x1B",
        "Up" => "\x1B[A",
        "Right" => "\x1B[C",
        "Left" => "\x1B[D",
        "Home" => "\x1B[H",
        "End" => "\x1B[F",
        "Delete" => "\x1B[3~",
        "F1" => "\x1BOP",
        "F5" => "\x1B[15~",
        "F6" => "\x1B[17~",
        "F8" => "\x1B[19~",
        "F9" => "\x1B[20~",
        "F10" => "\x1B[21~",
        "F12" => "\x1B[24~",
        "ctrl+backslash" => "\x1C",
        _ if key.len() == 1 => key,
        _ => return char::from(key.strip_prefix("ctrl+").expect(key).as_bytes()[0] & 0x1F).into(),
    };
    sequence.to_owned()
}

impl Seat for Pty {
    fn after(script: &str) -> Self {
        let pty = Self::shell(script);
        pty.shows("F1 help");
        pty
    }

    fn write(&mut self, text: &str) {
        self.send(text);
    }

    fn press(&mut self, keys: &str) {
        self.send(keys.split(' ').map(sequence).collect::<String>());
    }

    fn paste(&mut self, text: &[u8]) {
        assert!(self.screen().bracketed_paste());
        let text = text.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte });
        self.send([b"\x1B[200~", &text.collect::<Vec<_>>()[..], b"\x1B[201~"].concat());
    }

    /// It is in the middle of the 80x24.
    fn picture(&self) -> Vec<String> {
        let screen = self.screen();
        let character = |cell: &vt100::Cell| match cell.contents().chars().next() {
            None | Some(' ') if cell.inverse() => BLOCK,
            other => other.unwrap_or(' '),
        };
        let line = |row| (8..72).map(|at| character(screen.cell(row, at).unwrap())).collect();
        (1..23).map(line).collect()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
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
