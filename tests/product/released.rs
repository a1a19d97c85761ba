//! What earlier releases wrote opens whole. `tests/data/format-1` is never regenerated.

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
