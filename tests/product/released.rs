//! What earlier releases wrote opens whole. `tests/data/format-*` is never regenerated.

use crate::support::*;

fn frozen(name: &str) -> String {
    format!("\"{}\"", project_file(&format!("tests/data/format-1/{name}")).display())
}

#[test]
fn first_format_snapshots_still_resume() {
    let expected = project_text("tests/data/format-1/resumed.txt");
    for (machine, line) in FIRST_CPUS.into_iter().zip(expected.lines()) {
        let file = frozen(&format!("{machine}.snapshot"));
        let outcome = ipsemu(&format!("run --load-state {file} -e \"N @\" --json"));
        assert_eq!(format!("{machine} {:?} {}", outcome.stack(), outcome.json()["cycles"]), line);
    }
    assert_eq!(expected.lines().count(), FIRST_CPUS.len());
}

#[test]
fn a_first_format_snapshot_goes_on_with_its_transfer() {
    let (folder, expected) =
        (Folder::new(), project_text("tests/data/format-1/written/resumed.txt"));
    for line in expected.lines() {
        let name = line.split(' ').next().unwrap();
        let old = frozen(&format!("written/{name}"));
        folder.run(&format!("run --load-state {old} --limit 0 --save-state again"));
        for file in [&old, "again"] {
            let outcome = folder.run(&format!("run --load-state {file} -e 9 --json"));
            assert_eq!(format!("{name} {:?} {}", outcome.stack(), outcome.json()["cycles"]), line);
        }
    }
    assert_eq!(expected.lines().count(), 7);
}

#[test]
fn first_format_descriptions_still_open() {
    let later = ["m9097-8080", "m9097-z80", "ihu-ao40", "ground-1802"]
        .map(|name| format!("written/{name}"));
    for machine in FIRST_CPUS.map(str::to_owned).iter().chain(&later) {
        let file = frozen(&format!("{machine}.ron"));
        assert_eq!(ipsemu(&format!("run -m {file} -e \"3 4 +\" --json")).stack(), [7], "{machine}");
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_released_tapes_boot_with_their_assembler_and_debugger() {
    assert_boot(
        "--tape-in",
        &[
            ("ground-1802.tape", "written/ground-1802.ron"),
            ("ground-8080.tape", "ground-z80.ron"),
            ("ground-6502.tape", "ground-6502.ron"),
        ],
    );
}

#[test]
fn released_images_boot_with_their_assembler_and_debugger() {
    assert_boot(
        "",
        &[
            ("ground-6502-english.bin", "ground-6502.ron"),
            ("ihu-ao10.bin", "ihu-ao10.ron"),
            ("ihu-ao40-english.bin", "written/ihu-ao40.ron"),
            ("m9097-saved.bin", "written/m9097-8080.ron"),
        ],
    );
    let saved = frozen("written/m9097-saved.bin");
    assert_eq!(ipsemu(&format!("run {saved} -e KEPT --json")).stack(), [42]);
}

fn assert_boot(option: &str, files_and_machines: &[(&str, &str)]) {
    for (file, machine) in files_and_machines {
        let start = format!("{option} {}", frozen(&format!("written/{file}")));
        let on_its_own_machine = format!("{start} -m {}", frozen(machine));
        assert_eq!(ipsemu(&format!("run {start} -e \"6 7 *\" --json")).stack(), [42], "{file}");
        let input = "--assembler -e \"CODE IDLE NEXT\" -e \"6 IDLE 7 *\" --json";
        assert_eq!(ipsemu(&format!("run {on_its_own_machine} {input}")).stack(), [42], "{file}");
        let commands = "-c \"enter : A 6 7 * ; A\" -c \"break A\" -c continue -c \"word 3\"";
        ipsemu(&format!("debug {start} {commands} -c \"see COMPILER\""))
            .prints("next word *; stack 6 7")
            .prints("check-limits ;");
    }
}

fn copy_of_format_2() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project_file("tests/data/format-2")).unwrap().flatten() {
        std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
    }
    folder
}

/// Each line of `runs.tsv` has a run's options, and the stack and cycles that the release gave.
/// Returns how many were run.
fn repeat_runs(is_wanted: impl Fn(&str) -> bool) -> usize {
    let (folder, runs) = (copy_of_format_2(), project_text("tests/data/format-2/runs.tsv"));
    let repeat = |line: &str| {
        let options = line.split('\t').next().unwrap();
        let outcome = folder.run(&format!("run {options} --json"));
        assert_eq!(format!("{options}\t{:?}\t{}", outcome.stack(), outcome.json()["cycles"]), line);
    };
    runs.lines().filter(|line| is_wanted(line)).map(repeat).count()
}

fn takes_a_while(run: &str) -> bool {
    ["ground-6800.tape", "ground-z80.tape"].iter().any(|name| run.contains(name))
}

#[test]
fn second_format_files_give_the_results_that_their_release_gave() {
    assert_eq!(repeat_runs(|run| !takes_a_while(run)), 27);
}

#[test]
#[ignore = "takes a while"]
fn slow_second_format_files_give_the_results_that_their_release_gave() {
    assert_eq!(repeat_runs(takes_a_while), 2);
}

#[test]
fn a_second_format_snapshot_is_written_again_with_nothing_lost() {
    let folder = copy_of_format_2();
    let contents = |name: &str| -> serde_json::Value {
        let json = miniz_oxide::inflate::decompress_to_vec(&folder.read(name)[24..]).unwrap();
        let mut all: serde_json::Value = serde_json::from_slice(&json).unwrap();
        // That release gave every machine every peripheral, and started even an absent deck's motor.
        let peripherals = all["machine"]["board"]["peripherals"].as_object_mut().unwrap();
        let quiet_line = serde_json::json!({"incoming": [], "outgoing": []});
        peripherals.retain(|_, state| *state != "" && *state != quiet_line);
        if peripherals["cassette"]["blocks"] == serde_json::json!([]) {
            peripherals["cassette"]["motors"].take();
        }
        // It also noted input for the file words of a machine that has none.
        all["machine"]["board"]["peripherals"]["files"]["unclosed"].take();
        all
    };
    let runs = project_text("tests/data/format-2/runs.tsv");
    let names: Vec<_> = runs.split(' ').filter(|word| word.ends_with(".snapshot")).collect();
    for name in &names {
        folder.run(&format!("debug --load-state {name} -c \"save again\"")).succeeded();
        assert!(contents("again") == contents(name), "{name}");
    }
    assert_eq!(names.len(), 22);
}

#[test]
fn second_format_descriptions_and_calibrations_still_open() {
    let folder = copy_of_format_2();
    for machine in MACHINES[..16].iter().chain(&["m3205", "m3205-arm"]) {
        folder.run(&format!("machines {machine}.ron")).succeeded();
    }
    folder.run("telemetry ao10.tlm --calibration ao10.calibration -c U-battery").prints("13.05");
}
