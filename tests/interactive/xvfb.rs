//! ipsemu's window on an X server of its own, worked with xdotool and read from the frame buffer.

use crate::dots;
use crate::interactive::{IPSEMU, Screen, eventually};
use crate::seat::Seat;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

const ROWS: usize = 22;
/// The places in an XWD header, counted in 32-bit fields.
const HEADER_SIZE: usize = 0;
const BYTES_PER_LINE: usize = 12;
const COLOUR_COUNT: usize = 19;
const BYTES_PER_COLOUR: usize = 12;

pub struct Desktop {
    display: String,
    folder: TempDir,
    /// The server first, then ipsemu, then helpers.
    processes: Vec<Child>,
    window: String,
}

impl Desktop {
    /// Runs `script` with a keyboard of that layout. `$0` is ipsemu.
    pub fn open(layout: &str, script: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb")
            .args("-displayfd 1 -noreset -nolisten tcp -screen 0 1500x900x24 -fbdir".split(' '))
            .arg(folder.path())
            // A busy host may hold xdotool up while a key is down, which must not repeat it.
            .args(["-ardelay", "60000"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb must be installed");
        let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
        let mut desktop = Self {
            processes: vec![server],
            display: format!(":{}", lines.next().unwrap().unwrap()),
            folder,
            window: String::new(),
        };
        // The first key switches the server to xdotool's keyboard, which then gets the layout.
        desktop.xdotool("key shift");
        desktop.output("setxkbmap", &[layout]).unwrap();
        desktop.spawn("sh", &["-c", script, IPSEMU], Stdio::inherit());
        let search = ["search", "--onlyvisible", "--name", "^ipsemu$"];
        desktop.window = eventually(|| desktop.output("xdotool", &search));
        desktop.says("F1 help");
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.folder.path());
        command.env("DISPLAY", &self.display);
        command.env("SDL_VIDEODRIVER", "x11");
        // SDL has no driver of this name, which is like having no sound card.
        command.env("SDL_AUDIODRIVER", "none");
        command.env("LC_ALL", "C.UTF-8").env_remove("XMODIFIERS");
        command
    }

    fn spawn(&mut self, program: &str, arguments: &[&str], stderr: Stdio) {
        let child = self.command(program, arguments).stderr(stderr).spawn();
        let child = child.unwrap_or_else(|cause| panic!("{program}: {cause}"));
        self.processes.push(child);
    }

    fn output(&self, program: &str, arguments: &[&str]) -> Result<String, String> {
        let output = self.command(program, arguments).output();
        let output = output.unwrap_or_else(|cause| panic!("{program}: {cause}"));
        let text = String::from_utf8_lossy(&output.stdout).trim().to_owned();
        let failure = || format!("{program} {arguments:?}: {output:?}");
        output.status.success().then_some(text).ok_or_else(failure)
    }

    pub fn xdotool(&self, words: &str) -> String {
        let words: Vec<_> = words.split(' ').collect();
        self.output("xdotool", &words).unwrap()
    }

    pub fn copy(&mut self, text: impl AsRef<[u8]>) {
        std::fs::write(self.file("copied"), text).unwrap();
        // With -quiet it stays our child.
        let arguments = ["-quiet", "-selection", "clipboard", "copied"];
        self.spawn("xclip", &arguments, Stdio::null());
        eventually(|| self.clipboard());
    }

    pub fn clipboard(&self) -> Result<String, String> {
        self.output("xclip", &["-out", "-selection", "clipboard"])
    }

    pub fn resize(&self, width: usize, height: usize) {
        let window = &self.window;
        self.xdotool(&format!(
            "windowmove {window} 0 0 windowsize --sync {window} {width} {height}"
        ));
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let ipsemu = &mut self.processes[1];
        eventually(|| ipsemu.try_wait().unwrap().ok_or("still running".to_owned())).code()
    }
}

impl Seat for Desktop {
    fn after(script: &str) -> Self {
        Self::open("us", script)
    }

    fn write(&mut self, text: &str) {
        self.output("xdotool", &["type", "--", text]).unwrap();
    }

    fn press(&mut self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    fn paste(&mut self, text: &[u8]) {
        self.copy(text);
        self.press("ctrl+v");
    }

    fn picture(&self) -> Vec<String> {
        self.text().lines().map(str::to_owned).collect()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn process_id(&self) -> u32 {
        self.processes[1].id()
    }
}

impl Screen for Desktop {
    /// Expects the picture in the middle of the window, at the largest whole scale that fits.
    fn text(&self) -> String {
        let geometry = self.xdotool(&format!("getwindowgeometry --shell {}", self.window));
        let [left, top, width, height] = ["X=", "Y=", "WIDTH=", "HEIGHT="].map(|name| {
            let value = geometry.lines().find_map(|line| line.strip_prefix(name));
            value.unwrap().parse::<usize>().unwrap()
        });
        let size = dots::size(ROWS);
        let scale = (width / size.0).min(height / size.1);
        let left = left + (width - size.0 * scale) / 2;
        let top = top + (height - size.1 * scale) / 2;
        let dump = std::fs::read(self.file("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]) as usize;
        let pixels = &dump[field(HEADER_SIZE) + field(COLOUR_COUNT) * BYTES_PER_COLOUR..];
        dots::read(ROWS, |x, y| {
            pixels[(top + y * scale) * field(BYTES_PER_LINE) + (left + x * scale) * 4 + 1]
        })
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        for (index, process) in self.processes.iter_mut().enumerate().rev() {
            // A server that is killed outright leaves its socket behind.
            if index == 0 {
                crate::interactive::signal("TERM", process.id());
            } else {
                process.kill().ok();
            }
            process.wait().ok();
        }
    }
}
