//! A resumed run is the same as an unbroken one.

use crate::support::*;

const COUNTER: &str = "0 VAR N : COUNT N INCR ; 1 EINH COUNT 11 22";

test_on!(MACHINES, a_resumed_run_is_cycle_identical, QUICK_AND_FIRST_CPUS);
fn a_resumed_run_is_cycle_identical(machine: &str) {
    let folder = Folder::new();
    let unbroken =
        folder.run(&format!("run -m {machine} -e \"{COUNTER}\" -e \"N @\" --seconds 1 --json"));
    folder.run(&format!("run -m {machine} -e \"{COUNTER}\" --save-state state")).succeeded();
    assert_eq!(
        folder.run("run --load-state state -e \"N @\" --seconds 1 --json").json(),
        unbroken.succeeded().json()
    );
}

#[test]
fn a_run_can_be_cut_in_the_middle_of_a_tape_or_an_upload() {
    let folder = Folder::new();
    folder.write("text.ips", format!("{:512}{:512}", ": A 5 ;", "A A +"));
    for (start, cut) in [
        ("-m ground-6502 --tape-in text.ips", 17.013),
        ("-m ground-6800 --tape-in text.ips", 17.013),
        ("-m ground-6809 --tape-in text.ips", 17.013),
        ("-m ground-1802 --tape-in text.ips", 5.0),
        ("-m ihu-ao10", 100.001),
    ] {
        let unbroken = folder.run(&format!("run {start} -e 3 --save-state whole --json"));
        folder
            .run(&format!("run {start} -e 3 --limit {cut} --save-state part"))
            .complains(3, "gave up");
        assert_eq!(
            folder.run("run --load-state part --save-state part --json").json(),
            unbroken.succeeded().json()
        );
        assert!(folder.read("part") == folder.read("whole"), "{start}");
    }
}

#[test]
fn a_damaged_or_later_snapshot_is_refused() {
    let folder = Folder::new();
    folder.run("run --save-state state").succeeded();
    let good = folder.read("state");
    let changed = |at: usize| [&good[..at], &[good[at] ^ 3], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (changed(17), "format 770"),
        (changed(100), "checksum"),
        (good[..20].to_vec(), "cut off"),
        (changed(0), "no ipsemu snapshot"),
    ] {
        folder.write("bad", bytes).run("run --load-state bad").complains(2, cause);
    }
}
