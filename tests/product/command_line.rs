//! The contract of `run`, `info`, `cross` and `machines`.

use crate::support::*;
use std::io::Write;
use std::process::Stdio;

const FOREVER: &str = ": SPIN ANFANG 0 ENDE? ; SPIN";

#[test]
fn every_machine_shows_the_result_on_its_screen() {
    for machine in MACHINES {
        let outcome = ipsemu(&format!("run -m {machine} -e \"125 -20 *\" --headless"));
        assert!(
            outcome.succeeded().stdout.starts_with("-2500\n") && outcome.stderr.is_empty(),
            "{outcome:?}"
        );
    }
    let listing = ipsemu("machines").stdout;
    let groups = Vec::from_iter(listing.split("\n\n").map(|group| group.lines().count() - 1));
    assert_eq!((groups, listing.lines().nth(6)), (vec![4, 6, 14], Some("Real computers:")));
    assert_eq!(
        listing
            .lines()
            .filter(|line| !line.is_empty() && !line.ends_with(':') && !line.contains("needs"))
            .count(),
        MACHINES.len()
    );
}

#[test]
fn the_json_has_exactly_the_promised_fields() {
    let report = ipsemu("-e -1 --json").json();
    let fields: Vec<_> = report.as_object().unwrap().keys().collect();
    assert_eq!(
        fields,
        ["compiling", "cycles", "error", "machine", "screen", "seconds", "stack", "status"]
    );
    assert_eq!(
        (&report["machine"], &report["status"], &report["stack"]),
        (&"m9097".into(), &"ok".into(), &[-1].into())
    );
}

#[test]
fn texts_files_and_stdin_are_entered_in_their_order() {
    let folder = Folder::new();
    let mut command =
        folder.write("two.ips", "2").command("run -e 1 -f two.ips -e 3 -f - -e 5 --json");
    folder.write("four", "4");
    assert_eq!(
        outcome(command.stdin(std::fs::File::open(folder.path("four")).unwrap())).stack(),
        [1, 2, 3, 4, 5]
    );
}

#[test]
fn seconds_run_on_and_the_limit_ends_an_endless_word() {
    let seconds = |outcome: &Outcome| outcome.json()["seconds"].as_f64().unwrap();
    let (plain, longer) = (ipsemu("run -e 1 --json"), ipsemu("run -e 1 --seconds 2.5 --json"));
    assert!((seconds(&longer) - seconds(&plain) - 2.5).abs() < 1e-3);
    for machine in ONE_OF_EACH_CPU {
        let limit = if machine.starts_with("ihu") { 260.0 } else { 5.0 };
        let outcome = ipsemu(&format!("run -m {machine} --limit {limit} -e \"{FOREVER}\" --json"));
        outcome.complains(3, "-e:1: SPIN: gave up").prints("\"timeout\"");
        assert!((seconds(&outcome) - limit).abs() < 1e-3, "{machine}");
    }
}

#[test]
fn a_crash_is_reported_with_its_pc_and_last_word() {
    let wild = ":INT WILD ENTRYSETUP JA? ! DANN ; #3000 WILD BOOM : OUTER BOOM ; OUTER";
    for machine in ["m9097", "ihu-ao10", "ground-1802"] {
        ipsemu(&format!("run -m {machine} -e \"{wild}\" --json"))
            .complains(3, "PC #")
            .complains(3, "last IPS word BOOM in OUTER")
            .prints("\"fault\"");
    }
    for (machine, code) in
        [("ground-8080", "DI HLT"), ("m9097-z80", "DI HLT"), ("ground-6502", "2 ,")]
    {
        ipsemu(&format!("run -m {machine} --assembler -e \"CODE STOP {code} STOP\""))
            .complains(3, "-e:1: STOP: ")
            .complains(3, "PC #");
    }
}

#[test]
fn a_program_that_grows_into_the_rom_is_reported() {
    ipsemu("run -m m9097-8080 -e \"#D000 FELD F\"").complains(3, "ROM takes #E000-#EFFF");
    ipsemu("run -m m9097-z80 -e \"1 #E800 !\"").complains(3, "#E800");
    assert_eq!(ipsemu("run -e \"#D000 FELD F 1\" --json").stack(), [1]);
}

#[test]
#[ignore = "takes a while"]
fn slow_an_image_finds_its_machine_under_any_name_and_with_padding() {
    let folder = Folder::new();
    for (machine, padding) in
        ["m9097", "ihu-ao10", "ihu-ao40", "ground-1802", "ground-8080", "ground-6502"]
            .into_iter()
            .zip([0, 0x1A, 0xFF].into_iter().cycle())
    {
        folder.run(&format!("cross -m {machine} -o image")).succeeded();
        let mut bytes = folder.read("image");
        bytes.resize(0x1_0000, padding);
        let outcome = folder.write("notes.txt", bytes).run("run notes.txt -e 3 --json");
        assert_eq!((outcome.stack(), &outcome.json()["machine"]), (vec![3], &machine.into()));
        folder.run("info notes.txt").succeeded().prints(machine);
    }
    folder.run("run notes.txt -m m9097").complains(2, "it is for ground-6502");
}

#[test]
fn info_and_run_say_what_other_files_are() {
    let folder = Folder::new();
    folder.write("text", ": A ;\n").write("empty", "").write("data", [1; 1024]);
    folder.run("run --save-state state").succeeded();
    folder.run("tape encode text -o sound.wav --signal radio").succeeded();
    for (name, kind) in [
        ("text", "IPS source"),
        ("data", "2 blocks of data"),
        ("state", "snapshot of m9097"),
        ("sound.wav", "1 block in the radio signal"),
    ] {
        folder.run(&format!("info {name}")).succeeded().prints(kind);
    }
    folder.run("run data").complains(2, "no known kind of image");
    for line in [
        "run empty",
        "run missing",
        "run -f missing",
        "run -m missing",
        "run --dir missing",
        "cross missing",
        "info missing",
    ] {
        folder.run(line).complains(2, line.rsplit(' ').next().unwrap());
    }
}

#[test]
fn a_systems_source_compiles_and_boots_in_one_step() {
    let parts = "tools/prelude tools/system-page m9097/primitives m9097/indices kernel/basics kernel/system kernel/display \
        kernel/screen-places kernel/screen kernel/compiler kernel/defining kernel/structures kernel/text kernel/chain m9097/files kernel/link";
    let text: String = parts
        .split_whitespace()
        .map(|part| project_text(&format!("firmware/{part}.ipx")))
        .collect();
    let folder = Folder::new();
    folder.write(
        "MINE.SRC",
        format!("#400 kon page 0 kon screen #FFF8 kon stack-base {text} #4000 hier $OC ~ ../MINE.BIN ~ $save"),
    );
    assert_eq!(folder.run("run MINE.SRC -e \"125 -20 *\" --json").stack(), [-2500]);
    folder.run("cross MINE.SRC").succeeded();
    assert_eq!(
        folder.read("MINE.BIN"),
        std::fs::read(project_file("firmware/images/m9097.bin")).unwrap()
    );
}

#[test]
fn files_past_their_limits_are_refused() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge")).unwrap().set_len(1 << 32).unwrap();
    for line in [
        "run huge",
        "run -f huge",
        "run -m huge",
        "run --load-state huge",
        "run -m ground-z80 --tape-in huge",
        "cross huge",
        "info huge",
    ] {
        folder.run(line).complains(2, "the limit for");
    }
    folder.run("run -e `\" huge \" READ`").complains(1, "the limit for");
}

#[test]
fn screen_bytes_never_become_control_codes() {
    let folder = Folder::new();
    for mode in ["--headless", "--json"] {
        let outcome =
            folder.run(&format!("run {mode} -e \": ALL 0 255 JE I I TV0 + 128 + !B NUN ; ALL\""));
        assert!(
            outcome
                .succeeded()
                .prints("XYZ")
                .stdout
                .bytes()
                .all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte))
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    for line in ["run -f - --headless", "debug"] {
        let mut child = folder
            .command(line)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        child
            .stdin
            .take()
            .unwrap()
            .write_all(if line == "debug" { b"words" } else { b"1 2 +" })
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_blocks_that_a_recording_has() {
    // Tests started in the background ignore Ctrl-C. A child inherits that, but not a handler.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let folder = Folder::new();
    let endless = ": REC ANFANG AUFNAHME 0 ENDE? ; REC";
    let mut child = folder
        .command(&format!(
            "run -m ground-1802 --headless --speed 200 --tape-out out.wav -e \"{endless}\""
        ))
        .spawn()
        .unwrap();
    while !folder.path("out.wav").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    folder.run("tape decode out.wav -o out.tape").succeeded().prints("CRC good");
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let folder = Folder::new();
    for line in
        ["run --save-state old", "cross -m m9097 -o old", "run -e '0 #4000 \" old \" $SAVE'"]
    {
        folder.write("old", "precious");
        let script =
            format!("trap '' XFSZ; ulimit -f 1; exec '{}' {line}", env!("CARGO_BIN_EXE_ipsemu"));
        let failed = outcome(
            std::process::Command::new("sh")
                .args(["-c", &script])
                .current_dir(folder.path(""))
                .env_remove("DISPLAY"),
        );
        assert!(failed.code > 0 && failed.stderr.contains("old"), "{failed:?}");
        assert_eq!(folder.read("old"), b"precious");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn help_completions_and_the_man_page_know_the_options() {
    ipsemu("--help").succeeded().prints("Examples:");
    ipsemu("completions bash").succeeded().prints("--tape-in");
    ipsemu("man").succeeded().prints(".TH ipsemu").prints("tape\\-in");
    ipsemu("run --limit soon").complains(2, "expected seconds");
}
