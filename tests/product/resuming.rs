//! What a resumed run records goes on from what the run before it has recorded.

use crate::support::*;

const TWO_BLOCKS: &str = "-m ground-1802 -e \"65 $BU !B AUFNAHME\" -e \"66 $BU !B AUFNAHME\"";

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

/// `start` is a snapshot. The run from there is cut after each of `cuts` seconds in turn.
fn assert_cuts_leave_no_trace(
    folder: &Folder,
    outputs: &[(&str, &str)],
    cuts: &[f64],
    ending: &str,
) {
    let options = |prefix: &str| {
        String::from_iter(outputs.iter().map(|(option, name)| format!(" {option} {prefix}{name}")))
    };
    folder.run(&format!("run --load-state start {ending} {}", options("whole-")));
    let mut from = "start";
    for limit in cuts {
        let outcome = folder.run(&format!(
            "run --load-state {from} --seconds 999 --limit {limit} --save-state s {}",
            options("")
        ));
        assert!(!outcome.stderr.contains("does not end"), "{outcome:?}");
        from = "s";
    }
    let rest = ending.strip_prefix("--seconds 999 --limit ").map_or(ending.to_owned(), |all| {
        format!("--seconds 999 --limit {}", all.parse::<f64>().unwrap() - cuts.iter().sum::<f64>())
    });
    folder.run(&format!("run --load-state s {rest} {}", options("")));
    for (_, name) in outputs {
        let whole = folder.read(&format!("whole-{name}"));
        assert!(whole.len() >= 1024 && folder.read(name) == whole, "{name} after {cuts:?}");
    }
}

#[test]
fn a_tape_equals_that_of_an_unbroken_run() {
    for name in ["tape", "tape.wav"] {
        let folder = Folder::new();
        folder.run(&format!("run {TWO_BLOCKS} --limit 0 --save-state start"));
        assert_cuts_leave_no_trace(&folder, &[("--tape-out", name)], &[9.0, 11.0], "");
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_a_downlink_equals_that_of_an_unbroken_run() {
    for name in ["beacon", "beacon.wav"] {
        let folder = Folder::new();
        folder.write("beacon.ips", project_text("examples/beacon.ips"));
        folder.run("run -m ihu-ao13 -f beacon.ips --save-state start").succeeded();
        assert_cuts_leave_no_trace(
            &folder,
            &[("--downlink", name)],
            &[13.0, 2.0, 7.0],
            "--seconds 999 --limit 45",
        );
    }
}

#[test]
fn a_recording_that_has_moved_on_is_added_to_with_a_warning() {
    let folder = Folder::new();
    folder.run(&format!("run {TWO_BLOCKS} --limit 20 --tape-out tape --save-state s"));
    folder.run("run --load-state s --tape-out tape").succeeded();
    folder
        .run("run --load-state s --tape-out tape")
        .complains(0, "does not end where the snapshot begins");
    assert_eq!(Vec::from_iter(folder.read("tape").into_iter().step_by(512)), b"ABB");
}

#[test]
fn a_log_goes_on_and_an_animation_is_kept() {
    let folder = Folder::new();
    let earlier = "{\"seconds\":0.0,\"name\":\"earlier\",\"value\":1}\n";
    folder.run("run -m ihu-ao13 --limit 0 --save-state s --animation a.png");
    folder.write("log", earlier).run("run --load-state s --outputs log").succeeded();
    let log = String::from_utf8(folder.read("log")).unwrap();
    assert!(log.starts_with(earlier) && log.lines().count() > 1, "{log}");
    folder.run("run --load-state s --animation a.png").complains(2, "cannot add to an animation");
}

#[test]
#[ignore = "takes a while"]
fn slow_a_ramp_starts_from_the_present_value_and_keeps_it_over_a_snapshot() {
    let folder = Folder::new();
    folder.write("high.ron", "Scenario(timeline: [Step(at: 0, input: \"channel-04\", to: 200)])");
    folder.write(
        "down.ron",
        "Scenario(timeline: [Ramp(at: 0, until: 1000, input: \"channel-04\", to: 100)])",
    );
    folder.run("run -m ihu-ao13 high.ron --seconds 1 --save-state s").succeeded();
    folder.run("run s down.ron --seconds 480 --save-state s").succeeded();
    let halfway = folder.run("run s -e \"A/D 4 + @B\" --json").stack();
    assert!((149..=152).contains(&halfway[0]), "{halfway:?}");
}
