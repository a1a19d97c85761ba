//! Scenarios, replayed telemetry, outputs, and the link with its errors.

use crate::support::*;
use crate::telemetry::{json_lines, y_block};

const ECLIPSE: &str = "run -m ihu-ao13 -f eclipse.ips --scenario eclipse.ron";
const NOISE: &str = r#"Step(at: 0, input: "uplink-errors", to: 2e-4), Step(at: 0, input: "downlink-errors", to: 2e-4)"#;

fn with_scenario(timeline: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.ron", format!("Scenario(seed: 3, timeline: [\n{timeline}])"));
    folder
}

fn with_examples() -> Folder {
    let folder = Folder::new();
    for name in ["eclipse.ips", "eclipse.ron", "separation.ron"] {
        folder.write(name, project_text(&format!("examples/{name}")));
    }
    folder
}

/// The seconds and the value of each logged change of `name`.
fn changes(folder: &Folder, log: &str, name: &str) -> Vec<(f64, u64)> {
    let lines = json_lines(&String::from_utf8(folder.read(log)).unwrap());
    let own = lines.iter().filter(|line| line["name"] == name);
    own.map(|line| (line["seconds"].as_f64().unwrap(), line["value"].as_u64().unwrap())).collect()
}

fn archived(name: &str) -> String {
    format!("`{}`", supplied("IPSEMU_ARCHIVE").join(name).display())
}

#[test]
fn the_example_sheds_its_transponder_and_restores_it() {
    let folder = with_examples();
    let run = folder.run(&format!("{ECLIPSE} --seconds 70 --downlink d.tlm --outputs o --json"));
    let start = run.succeeded().json()["seconds"].as_f64().unwrap() - 70.0;
    let [(_, 0x20), (shed, 0xA0), (restored, 0x20)] = changes(&folder, "o", "transponder")[..]
    else {
        panic!("{:?}", changes(&folder, "o", "transponder"));
    };
    assert!((5.0..9.0).contains(&(shed - start)) && (59.0..63.0).contains(&(restored - start)));
    // The magnets take six positions a turn. That lasts 3 s, but in the dark the counter needs 27.
    let magnets = changes(&folder, "o", "magnets");
    let within =
        |from, to| magnets.iter().filter(|change| (from..to).contains(&(change.0 - start))).count();
    assert_eq!([within(10.0, 37.4), within(50.0, 65.0)], [6, 30]);
    folder.run("telemetry d.tlm -c U-array").prints("#A0     0.0\n").prints("#A0    33.0\n");
}

#[test]
fn a_resumed_run_is_identical_in_the_upload_and_in_flight() {
    let folder = with_examples();
    let noisy = project_text("examples/eclipse.ron")
        .replace("timeline: [", &format!("timeline: [{NOISE},"));
    folder
        .write("eclipse.ron", noisy)
        .write("y.tlm", y_block("X", "12:00:00", 9) + &y_block("X", "12:00:25", 8));
    let start = format!("{ECLIPSE} --replay y.tlm --json");
    let whole = folder.run(&format!("{start} --seconds 40 --outputs whole"));
    whole.complains(0, "blocks sent again");
    folder.run(&format!("{start} --limit 100.01 --outputs 1 --save-state state"));
    folder
        .run("run --load-state state --seconds 13 --outputs 2 --save-state state --json")
        .succeeded();
    let last = folder.run("run --load-state state --seconds 27 --outputs 3 --json");
    assert_eq!((last.stdout, last.stderr), (whole.stdout, whole.stderr));
    assert!(["1", "2", "3"].map(|log| folder.read(log)).concat() == folder.read("whole"));
}

#[test]
fn a_replay_starts_once_the_input_is_taken_and_yields_to_a_scenario() {
    let folder = with_scenario(
        r#"Step(at: 0, input: "Channel-01", to: 0x33), Command(at: 40, text: "LOOK"), Command(at: 100, text: "LOOK")"#,
    );
    folder.write("y.tlm", y_block("X", "12:00:00", 70) + &y_block("X", "12:01:30", 80));
    let look = ": LOOK A/D 63 + @B ; LOOK A/D 1 + @B #456 @B";
    let start = format!("run -m ihu-ao13 --replay y.tlm --scenario s.ron -e `{look}` --json");
    assert_eq!(folder.run(&format!("{start} --seconds 130")).stack(), [70, 0x33, 0xE6, 70, 80]);
    folder.run(&start).complains(0, "goes on for 100 s");
}

#[test]
fn times_can_be_those_of_the_guests_clock() {
    let folder = with_examples();
    let watch =
        ": W A/D #2C + @B 100 > JA? UHR 1 + @ 0 AUSH DANN ; 0 EINH W 0 UHR ! #0C27 UHR 2 + !";
    let run = format!("run -m ihu-ao13 --scenario separation.ron -e `{watch}` --seconds 70 --json");
    assert!(matches!(folder.run(&run).stack()[..], [0x2803 | 0x2804]));
}

#[test]
fn the_sun_and_earth_sensors_report_the_scenarios_angles() {
    let folder = with_scenario(
        r#"Step(at: 0, input: "spin", to: 30), Step(at: 0, input: "sun-angle", to: 30),
           Step(at: 0, input: "earth-upper-width", to: 45), Step(at: 0, input: "earth-lower-width", to: 0)"#,
    );
    let run =
        "run -m ihu-ao13 --scenario s.ron --json -e `#447 @B #448 @B #452 @B #453 @B #455 @B`";
    assert_eq!(folder.run(run).stack(), [0, 28, 80, 1, 0]);
}

#[test]
fn a_noisy_link_costs_time_and_runs_each_command_once() {
    let folder = with_scenario(NOISE);
    let run = |rest: &str| folder.run(&format!("run -m ihu-ao40 --scenario s.ron --json {rest}"));
    let outcome = run("-e 1 -e 2 -e 3 -e 4 -e `CMD# @`");
    assert_eq!(outcome.complains(0, "blocks sent again").stack(), [1, 2, 3, 4, 5]);
    run("-e `1 NOSUCH`").complains(1, "NOSUCH");
    run("-e 1 --key 1234").complains(1, "wrong command key");
}

#[test]
fn a_reset_by_radio_loads_a_computer_that_has_stopped_listening() {
    let folder = with_scenario(
        r#"Command(at: 0, text: ": HANG ANFANG 0 ENDE? ; 7 HANG"), Reset(at: 40), Command(at: 41, text: "CMD# @")"#,
    );
    let outcome = folder.run("run -m ihu-ao40 --scenario s.ron -e 5 --seconds 330 --json");
    assert_eq!(outcome.complains(0, "resets by radio: 1").stack(), [1]);
}

#[test]
fn morse_is_recorded_as_tones_in_silence() {
    let folder = Folder::new();
    folder.run("run -m ihu-ao13 -e `#81 #45E !B` --headless --save-state off").succeeded();
    let key = "#4541 $GBU ! 0 $GBU 2 + ! $GBU #459 ! 1 #45D !B";
    folder
        .run(&format!("run --load-state off -e `{key}` --headless --downlink cw.wav"))
        .succeeded();
    let sound = folder.read("cw.wav");
    let is_loud = |frame: &[u8]| frame[960..1000].iter().any(|&byte| byte != 0);
    let frames: Vec<_> = sound[44..].chunks(1920).map(is_loud).collect();
    let runs: Vec<_> = frames.chunk_by(|a, b| a == b).map(<[bool]>::len).collect();
    assert!(!frames[0] && runs.len() == 7, "{runs:?}");
    // "AE", at five ticks a dot.
    assert_eq!(runs[1..6], [5, 5, 15, 15, 5]);
}

#[test]
fn without_the_umbilical_a_beacon_that_is_off_is_not_heard() {
    let folder = with_scenario(r#"Step(at: 0, input: "umbilical", to: false)"#);
    let run = "run -m ihu-ao13 --scenario s.ron -e `#81 #45E !B 11` -e 22 -e `#20 #45E !B 33` --downlink d.tlm --json";
    assert_eq!(folder.run(run).complains(0, "-e #2: no answer was heard").stack(), [11, 22, 33]);
    let answers = folder.run("telemetry d.tlm").stdout;
    assert!(answers.contains("#0003") && !answers.contains("#0001") && !answers.contains("#0002"));
}

#[test]
fn what_does_not_suit_the_machine_is_refused_before_the_run() {
    for (machine, entry, cause) in [
        (
            "ihu-ao10",
            r#"Step(at: 0, input: "battery", to: 1)"#,
            "s.ron:2: ihu-ao10 has no input \"battery\"; it has channel-00 to channel-7f, earth",
        ),
        ("ihu-ao10", r#"Step(at: 0, input: "status", to: 256)"#, "s.ron:2: status takes 0 to 255"),
        ("ihu-ao10", r#"Step(at: 0, input: "spin", to: NaN)"#, "s.ron:2: spin takes"),
        ("m9097", r#"Step(at: 0, input: "spin", to: 1)"#, "it has none"),
        ("m9097", "Reset(at: 0)", "s.ron:2: only a spacecraft"),
        ("m9097", r#"Command(at: 0, text: "Ä")"#, "s.ron:2"),
        ("m9097 --outputs o", "", "no named outputs"),
        ("m9097 --replay y.tlm", "", "no A/D converter"),
        ("ihu-ao10 --replay s.ron", "", "this is a scenario"),
        ("ihu-ao10 --outputs s.ron", "", "also an input"),
    ] {
        let folder = with_scenario(entry);
        folder.write("y.tlm", y_block("X", "12:00:00", 1));
        folder.run(&format!("run --scenario s.ron -m {machine}")).complains(2, cause);
    }
}

#[test]
fn the_manuals_scenario_runs() {
    let (folder, page) = (Folder::new(), project_text("docs/spacecraft/scenarios.md"));
    folder.write("s.ron", page.split("```ron").nth(1).unwrap().split("```").next().unwrap());
    assert_eq!(folder.run("run -m ihu-ao40 --scenario s.ron --seconds 200 --json").stack(), [150]);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ips_d3_boots_through_noise_and_counts_its_spin() {
    let folder = with_scenario(&format!(r#"{NOISE}, Step(at: 0, input: "spin", to: 15)"#));
    // 15 turns a minute are 64 counts a second.
    let count = ": NOW UHR 1 + @B ANFANG DUP UHR 1 + @B <> ENDE? WEG #413 @B ; : RATE NOW NOW VERT - 255 UND ; RATE";
    let source = archived("AMSAT-OSCAR-40/IPS-D3A.SRC");
    let outcome = folder.run(&format!("run {source} --scenario s.ron -e `{count}` --json"));
    assert_eq!(outcome.complains(0, "blocks sent again").stack(), [64]);
}

/// The commands of the walk-through, on the archive's files.
#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_launch_application_repeats_the_real_separation_and_a_real_y_block() {
    let (folder, page) =
        (with_examples(), project_text("docs/spacecraft/separation.md").replace("\\\n", ""));
    for command in page.lines().filter_map(|line| line.strip_prefix("ipsemu ")) {
        let in_place =
            |word: &str| word.strip_prefix("IPS/").map_or(word.replace("examples/", ""), archived);
        folder.run(&Vec::from_iter(command.split(' ').map(in_place)).join(" ")).succeeded();
    }
    // In ticks of the day. The orbit clock's fraction tells how long after its step an event was logged.
    let events = folder.run("telemetry flight.tlm --events --csv -c 0x63 0x64").stdout;
    let step = |(row, full): (&str, f64)| {
        let fields: Vec<f64> = row.split([',', ':']).skip(3).map(|f| f.parse().unwrap()).collect();
        let [hours, minutes, seconds, _, _, z, low, high] = fields[..] else { panic!("{row}") };
        let ticks = ((hours * 60.0 + minutes) * 60.0 + seconds) * 50.0;
        (z, (ticks - (full - low - high * 256.0)).round())
    };
    let steps: Vec<_> = events.lines().skip(1).zip([350.0, 7466.0, 7466.0]).map(step).collect();
    // 12:40:04.00, 12:52:37.72 and 14:04:48.58.
    assert_eq!(steps, [(25.0, 2_280_200.0), (31.0, 2_317_886.0), (60.0, 2_534_429.0)]);
    assert!(matches!(changes(&folder, "outputs.jsonl", "transponder")[..], [(_, 0xA0)]));

    let real = std::fs::read(supplied("IPSEMU_ARCHIVE").join("AMSAT-OSCAR-13/O13-2..TLM")).unwrap();
    let ours = folder.read("replayed.tlm");
    assert!(ours[ours.len() - 512..].iter().zip(real).filter(|(a, b)| *a == b).count() >= 511);
}
