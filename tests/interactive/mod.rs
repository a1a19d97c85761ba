//! What the tests of the terminal and of the window share.

use std::process::Command;
use std::time::{Duration, Instant};

pub const IPSEMU: &str = env!("CARGO_BIN_EXE_ipsemu");
pub const MACHINES: [&str; 20] = include!("../data/machines.rs");
/// Only a test that fails waits this long. The longest wait is for 7 s of work, a paste on the
/// TRS-80, and twelve tests may share two cores with other programs.
const DEADLINE: Duration = Duration::from_secs(300);

/// Tries until `attempt` succeeds, and fails with its last complaint.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let started = Instant::now();
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(complaint) => assert!(started.elapsed() < DEADLINE, "{complaint}"),
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub trait Screen {
    fn text(&self) -> String;

    #[track_caller]
    fn shows(&self, wanted: &str) {
        eventually(|| match self.text() {
            text if text.contains(wanted) => Ok(()),
            text => Err(format!("no {wanted:?} in\n{text}")),
        });
    }
}

/// About 12 KB of source in which every character counts, and the stack display that it gives.
pub fn long_source() -> (String, String) {
    let (mut source, mut hash) = ("0\n".to_owned(), 0i16);
    for number in 10_000..10_900 {
        source += &format!("31 * {number} +\n");
        hash = hash.wrapping_mul(31).wrapping_add(number);
    }
    (source + "777\n", format!("{hash:<8}777"))
}

pub fn signal(name: &str, process: u32) {
    let status = Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status();
    assert!(status.unwrap().success());
}

/// What `--json` says of the snapshot at `path`.
pub fn resumed(path: &std::path::Path) -> serde_json::Value {
    let mut command = Command::new(IPSEMU);
    let output = command.args(["--json", "--load-state"]).arg(path).output();
    serde_json::from_slice(&output.unwrap().stdout).unwrap()
}
