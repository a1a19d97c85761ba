//! However a run ends, no input is overwritten, no output is lost in silence, and no draft stays.

use crate::support::*;

fn files_in(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_output_never_takes_the_place_of_an_input_or_of_another_output() {
    let folder = Folder::new();
    let machine = project_text("machines/m9097.ron");
    folder.write("m.ron", &machine).write("p.ips", "1 2 +\n").write("x.src", "~ p.ips ~ read\n");
    folder.write("outer.ips", "\" P.IPS \" READ\n");
    for line in [
        "cross -m m.ron -o m.ron",
        "debug -f p.ips -c \"save p.ips\"",
        "debug -f p.ips -c \"trace ./p.ips\"",
        "run -e `\" P.IPS \" READ` --save-state p.ips",
        "run -e `\" outer.ips \" READ` --screenshot p.ips",
        "run p.ips --animation p.ips",
        "tape encode p.ips -o p.ips",
    ] {
        folder.run(line).complains(2, "also an input");
    }
    folder
        .write("part.src", "1 $dep\n")
        .write("x.src", "X>> ~ part.src ~ read\n")
        .run("cross x.src -o part.src")
        .complains(2, "also an input");
    folder.run("run --save-state x --screenshot ./x").complains(2, "two outputs cannot share");
    assert_eq!(
        (folder.read("p.ips"), folder.read("m.ron")),
        (b"1 2 +\n".to_vec(), machine.into_bytes())
    );
    assert_eq!(files_in(&folder), ["m.ron", "outer.ips", "p.ips", "part.src", "x.src"]);
}

#[test]
fn a_name_must_not_promise_another_format_and_a_dash_is_standard_output() {
    let folder = Folder::new();
    folder.write("p.ips", "1 2 +\n").run("tape encode p.ips -o p.wav").succeeded();
    folder.run("tape encode p.ips -o out.mp3").complains(2, "only as WAV");
    folder.run("run --screenshot out.jpg").complains(2, "PNG");
    let piped = |line| folder.command(line).output().unwrap().stdout;
    assert!(piped("tape encode p.ips -o -") == folder.read("p.wav"));
    assert_eq!(piped("tape decode p.wav -o -"), format!("{:512}", " 1 2 +").as_bytes());
    assert!(
        piped("cross -m m9097 -o -")
            == std::fs::read(project_file("firmware/images/m9097.bin")).unwrap()
    );
    folder.write("long.tlm", vec![0x80; 1200 * 512]);
    folder.run("tape encode long.tlm -o long.wav").complains(2, "1200 blocks pass the limit");
    assert_eq!(files_in(&folder), ["long.tlm", "p.ips", "p.wav"]);
}

#[test]
fn a_recording_that_a_snapshot_cuts_is_whole_afterwards() {
    let folder = Folder::new();
    let start = "run -m ground-8080 -e \"65 $BU !B AUFNAHME\" -e \"66 $BU !B AUFNAHME\" --limit 20 --save-state s";
    let first_bytes =
        |name| folder.read(name).chunks(512).map(|block| block[0]).collect::<Vec<_>>();
    folder.run(start).complains(3, "gave up");
    folder.run("run --load-state s --tape-out all").succeeded();
    assert_eq!(first_bytes("all"), b"AB");
    folder.run(&format!("{start} --tape-out first")).complains(3, "gave up");
    folder.run("run --load-state s --tape-out second").succeeded();
    assert_eq!([first_bytes("first"), first_bytes("second")], [b"A", b"B"]);
}

#[test]
fn a_guest_finds_folders_in_any_case() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("Sub2")).unwrap();
    folder.write("Sub2/a.ips", "42\n");
    assert_eq!(
        folder.run("run -e `\" SUB2/A.IPS \" READ` -e `0 4 \" SUB2/NEW \" $SAVE` --json").stack(),
        [42]
    );
    assert_eq!(folder.read("Sub2/NEW").len(), 4);
}

#[cfg(target_os = "linux")]
mod with_a_shell {
    use super::*;
    use std::process::{Child, Command, Stdio};

    /// `$0` is the program.
    fn shell(folder: &Folder, script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script, env!("CARGO_BIN_EXE_ipsemu")]).current_dir(folder.path(""));
        command.stdin(Stdio::null());
        command
    }

    fn wait_until(holds: impl Fn() -> bool) {
        let has_come = (0..9000).any(|_| {
            holds() || (std::thread::sleep(std::time::Duration::from_millis(10)), false).1
        });
        assert!(has_come);
    }

    fn signal(name: &str, child: &Child) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    #[test]
    fn one_output_that_fails_costs_no_other() {
        let folder = Folder::new();
        let outcome = folder.run("run -m ground-8080 -e \"0 TRANSPORT AUFNAHME\" -e 7 --tape-out /dev/full --save-state s --screenshot p.png");
        outcome.complains(2, "/dev/full: No space left");
        assert_eq!(files_in(&folder), ["p.png", "s"]);
        assert_eq!(folder.run("run --load-state s --json").stack(), [7]);
    }

    #[test]
    fn a_pipe_among_the_arguments_is_recognised_like_a_file() {
        let folder = Folder::new();
        folder.write("six.ips", "6 7 *\n").run("tape encode six.ips -o six.wav").succeeded();
        folder.run("run six.ips --save-state six.snapshot").succeeded();
        for file in ["six.ips", "six.wav", "six.snapshot"] {
            let script = format!("cat {file} | \"$0\" /dev/stdin --json");
            assert_eq!(outcome(&mut shell(&folder, &script)).stack(), [42], "{file}");
        }
    }

    #[test]
    fn a_guests_file_that_cannot_be_written_is_an_error() {
        let folder = Folder::new();
        for command in ["run --json", "debug -c continue", "compare -m m9097 -m m9097-z80"] {
            let input = r#"-e '1 " log " FOPEN KON H  3000 0 H FWRITE'"#;
            let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {command} {input}");
            outcome(&mut shell(&folder, &script))
                .complains(2, "log: what the guest wrote to it is lost");
        }
    }

    #[test]
    fn a_stale_draft_does_not_stop_the_guest() {
        let folder = Folder::new();
        outcome(&mut shell(
            &folder,
            r#"touch .ipsemu$$ .ipsemu$$-0; exec "$0" -e '0 4 " A " $SAVE' --json"#,
        ))
        .succeeded();
        assert_eq!(folder.read("A").len(), 4);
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
        signal("TERM", &child);
        assert!(!child.wait().unwrap().success());
        assert_eq!(files_in(&folder), ["long.tlm"]);

        let input = "-e `1 \" log \" FOPEN KON H 65 H FPUTB 0 1 \" ready \" $SAVE : L 0 ANFANG 1 + 0 ENDE? ; L`";
        let mut command =
            folder.command(&format!("debug {input} --limit 1000000 -c continue -c continue"));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| folder.path("ready").exists());
        signal("TERM", &child);
        assert_eq!((child.wait().unwrap().code(), folder.read("log")), (Some(130), b"A".to_vec()));
    }

    #[test]
    fn a_signal_that_was_ignored_stays_ignored() {
        let folder = Folder::new();
        let script =
            r#"trap '' HUP; exec "$0" -e '0 1 " ready " $SAVE' --speed 1 --seconds 2 --json"#;
        let mut child = shell(&folder, script).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| folder.path("ready").exists());
        signal("HUP", &child);
        assert!(child.wait().unwrap().success());
    }

    #[test]
    fn limits_hold_under_a_cap_on_memory_and_time() {
        let folder = Folder::new();
        let mut writer =
            zip::ZipWriter::new(std::fs::File::create(folder.path("bomb.zip")).unwrap());
        writer.start_file("zeros", zip::write::SimpleFileOptions::default()).unwrap();
        std::io::copy(&mut std::io::Read::take(std::io::repeat(0), 65 << 20), &mut writer).unwrap();
        writer.finish().unwrap();
        folder.write("far.hex", ":010000005FA0\n:02000004F0000A\n:010000005FA0\n:00000001FF\n");
        for (line, cause) in [
            ("bomb.zip", "64 MiB"),
            ("far.hex", "4 MiB"),
            ("-f /dev/zero", "4 MiB"),
            ("tape decode /dev/zero", "not a WAV"),
        ] {
            let script = format!("ulimit -v 100000; ulimit -t 2; exec \"$0\" {line}");
            outcome(&mut shell(&folder, &script)).complains(2, cause);
        }
    }
}
