//! The program for Windows, run by Wine. `IPSEMU_EXE` names it, and `.ci/windows` prepares Wine.

use crate::interactive::{resumed, signal};
use crate::pty::Pty;
use crate::seat::Seat;
use crate::support::*;
use std::process::{Command, Stdio};

fn under_wine(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("wine");
    command.arg(supplied("IPSEMU_EXE")).args(split_arguments(line));
    command.current_dir(folder.path("")).stdin(Stdio::null()).env_remove("DISPLAY");
    command
}

fn run(folder: &Folder, line: &str) -> Outcome {
    outcome(&mut under_wine(folder, line))
}

#[test]
#[ignore = "needs Wine"]
fn wine_every_built_in_ips_answers_and_resumes_a_snapshot_from_linux() {
    for machine in MACHINES {
        let folder = Folder::new();
        assert_eq!(run(&folder, &format!("-m {machine} -e \"125 -20 *\" --json")).stack(), [-2500]);
        assert_eq!(files_in(&folder), [""; 0]);
        folder.run(&format!("-m {machine} -e \": SQ DUP * ;\" --save-state s")).succeeded();
        let resume = "--load-state s -e \"12 SQ\" --seconds 1 --json";
        assert_eq!(run(&folder, resume).succeeded().json(), folder.run(resume).json());
    }
}

#[test]
#[ignore = "needs Wine"]
fn wine_paths_and_line_ends_are_those_of_windows() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("My Öwn")).unwrap();
    folder
        .write("My Öwn/a.ips", "\u{FEFF}6\r\n\" B.IPS \" READ\r\n")
        .write("My Öwn/b.ips", "7 *\r\n");
    let line = r#"-f "My Öwn\a.ips" --dir "my öwn\" --json --save-state "My Öwn\s""#;
    assert_eq!(run(&folder, line).stack(), [42]);
    run(&folder, r#"--load-state "My Öwn\s" -e 1 --save-state "MY ÖWN/S" --json"#).succeeded();
    assert_eq!(run(&folder, r#""My Öwn\s" --json"#).stack(), [42, 1]);
    run(&folder, r#"-f "My Öwn\b.ips" --outputs "MY ÖWN\B.IPS" --json"#).complains(2, "an input");
    run(&folder, "--json --save-state S --screenshot s").complains(2, "cannot share");
    run(&folder, "--json --screenshot NUL --save-state nul").succeeded();
    run(&folder, ".").complains(2, "Is a directory");
}

#[test]
#[ignore = "needs Wine"]
fn wine_a_guest_replaces_its_files_and_stays_in_its_folder() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("guest")).unwrap();
    let save =
        |name: &str| run(&folder, &format!("--dir guest -e `0 4 \" {name} \" $SAVE` --json"));
    for _ in 0..2 {
        save("A").succeeded();
    }
    for name in [r"..\B", r"\B", r"Z:\B", "Z:B", r"\\?\Z:\B", "NUL", "CON", "COM1.TXT", "A:B"] {
        assert_eq!(save(name).code, 1, "{name}");
    }
    assert_eq!(files_in(&folder), ["guest"]);
    assert_eq!(std::fs::read_dir(folder.path("guest")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs Wine"]
fn wine_a_recording_replaces_an_old_one_and_goes_on_after_a_snapshot() {
    let [on_windows, on_linux] = [Folder::new(), Folder::new()];
    let first = "-m ihu-ao10 --json --downlink d.wav --save-state s";
    for line in [first, first, "--load-state s --seconds 20 --json --downlink d.wav"] {
        run(&on_windows, line).succeeded();
        on_linux.run(line).succeeded();
    }
    assert_eq!(on_windows.read("d.wav").len(), on_linux.read("d.wav").len());
    let decode = "tape decode d.wav";
    assert_eq!(run(&on_windows, decode).stdout, on_linux.run(decode).stdout);
    assert_eq!(files_in(&on_windows), ["d.wav", "s"]);
}

#[test]
#[ignore = "needs Wine"]
fn wine_ctrl_c_ends_a_busy_run_with_its_outputs() {
    let folder = Folder::new();
    let input = format!("-e `0 1 \" ready \" $SAVE` -e \"{BUSY}\" --limit 1e9");
    let mut child =
        under_wine(&folder, &format!("{input} --headless --save-state s")).spawn().unwrap();
    wait_until(|| folder.path("ready").exists());
    // Wine turns this signal into the console's Ctrl-C.
    signal("INT", child.id());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    folder.run("info s").prints("a snapshot of m9097");
}

/// Wine's console stores escape sequences as text, and passes them on with its own line breaks in
/// them. What the terminal then shows is a matter of luck, so this reads the guest's files instead.
#[test]
#[ignore = "needs Wine"]
fn wine_the_console_takes_keys_and_quits_with_its_outputs() {
    let script = r#"exec wine "$IPSEMU_EXE" --ui terminal --save-state s -e '0 1 " ready " $SAVE'"#;
    let mut console = Pty::shell(script);
    // The guest runs only once the console has been taken over.
    wait_until(|| console.file("ready").exists());
    console.enter("125 -20 * 0 1 \" done \" $SAVE");
    wait_until(|| console.file("done").exists());
    console.press("F10");
    wait_until(|| console.file("s").exists());
    assert_eq!(resumed(&console.file("s"))["stack"], serde_json::json!([-2500]));
}
