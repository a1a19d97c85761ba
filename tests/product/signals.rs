//! A signal ends a run, and costs none of its outputs.

use crate::interactive::signal;
use crate::support::*;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// It leaves a byte in the open file `log`, and then makes the file `ready`.
const LOGS: &str = r#"1 " log " FOPEN KON H 65 H FPUTB 0 1 " ready " $SAVE"#;

/// Bit 14 of the mask is SIGTERM. It is set a moment before the handler knows what to do, and a
/// signal in that moment is lost. The thread that watches a stop is started only afterwards.
fn catches_signals(child: &Child) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim();
    u64::from_str_radix(field("SigCgt:"), 16).unwrap() & 1 << 14 != 0 && field("Threads:") != "1"
}

test_on!(MACHINES, a_busy_run_that_is_signalled_again_and_again_writes_everything);
fn a_busy_run_that_is_signalled_again_and_again_writes_everything(machine: &str) {
    let folder = Folder::new();
    let line = format!(
        "run -m {machine} -e \"{BUSY}\" --limit 1e9 --headless --save-state s --screenshot p.png"
    );
    let mut child = folder.command(&line).spawn().unwrap();
    wait_until(|| catches_signals(&child));
    let id = child.id();
    Command::new("sh").args(["-c", &format!("kill {id}; kill {id}; kill {id}")]).output().unwrap();
    assert_eq!(
        (child.wait().unwrap().code(), files_in(&folder)),
        (Some(130), vec!["p.png".into(), "s".into()])
    );
    folder.run("info s").prints(machine);
}

#[test]
#[ignore = "takes a while"]
fn slow_a_long_run_says_how_to_stop_it_and_a_comparison_keeps_the_guests_file() {
    let input = format!("-e `{LOGS}` -e \"{BUSY}\" --limit 1e9");
    let start = |command| {
        let folder = Folder::new();
        let child =
            folder.command(&format!("{command} {input}")).stderr(Stdio::piped()).spawn().unwrap();
        (folder, child)
    };
    let pair = "compare -m m9097 -m m9097-z80";
    for (folder, mut child) in
        ["run --headless", "debug -c continue", pair, &format!("{pair} --lockstep")].map(start)
    {
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains("Ctrl-C stops it"), "{line}");
        wait_until(|| folder.path("ready").exists());
        signal("TERM", child.id());
        assert_eq!((child.wait().unwrap().code(), folder.read("log")), (Some(130), b"A".to_vec()));
    }
}

#[test]
fn ctrl_c_leaves_no_draft_and_keeps_the_guests_file() {
    let folder = Folder::new();
    folder.write("long.tlm", vec![0x80; 900 * 512]);
    let mut child = folder.command("tape encode long.tlm -o long.wav").spawn().unwrap();
    let counters = || std::fs::read_to_string(format!("/proc/{}/io", child.id())).unwrap();
    wait_until(|| {
        counters()
            .lines()
            .any(|line| line.strip_prefix("wchar: ").is_some_and(|count| count.len() > 6))
    });
    signal("TERM", child.id());
    assert!(!child.wait().unwrap().success());
    assert_eq!(files_in(&folder), ["long.tlm"]);

    let input = format!("-e `{LOGS} : L 0 ANFANG 1 + 0 ENDE? ; L`");
    let mut command =
        folder.command(&format!("debug {input} --limit 1000000 -c continue -c continue"));
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| folder.path("ready").exists());
    signal("TERM", child.id());
    assert_eq!((child.wait().unwrap().code(), folder.read("log")), (Some(130), b"A".to_vec()));
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::new();
    let script = r#"trap '' HUP; exec "$0" -e '0 1 " ready " $SAVE' --speed 1 --seconds 2 --json"#;
    let mut child = shell(&folder, script).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| folder.path("ready").exists());
    signal("HUP", child.id());
    assert!(child.wait().unwrap().success());
}
