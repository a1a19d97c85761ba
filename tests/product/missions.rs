//! `ipsemu fly`: missions, the archive, and what a flight leaves behind.

use crate::support::*;
use serde_json::Value;
use std::io::Write;

const CLOCK: &str = "0 UHR ! {time} UHR 2 + ! {day} UHR 4 + ! {seconds} UHR !";

/// A folder with `m.ron`, a mission that has these further fields.
fn with_mission(fields: &str) -> Folder {
    let folder = Folder::new();
    let head = r#"name: "m", summary: "", machine: "ihu-ao13", date: "1986-02-01T18:00:00""#;
    folder.write("m.ron", format!("Mission({head},\n{fields})"));
    folder
}

fn without_archive(folder: &Folder, line: &str) -> Outcome {
    outcome(folder.command(line).env_remove("IPSEMU_ARCHIVE"))
}

fn track(folder: &Folder, name: &str) -> Vec<Value> {
    let text = String::from_utf8(folder.read(name)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_missions_are_listed_and_a_missing_archive_is_explained_in_one_line() {
    let folder = Folder::new();
    let list = without_archive(&folder, "fly");
    let names = list.succeeded().stdout.lines().map_while(|line| line.split_whitespace().next());
    assert_eq!(Vec::from_iter(names), ["demo", "ao10", "ao13", "ao40", "ihu2"]);
    for line in ["fly ao10", "fly AO-13", "fly ihu2 --archive nowhere"] {
        let refusal = without_archive(&folder, line);
        refusal.complains(2, "git clone https://github.com/amsat-dl/IPS");
        assert_eq!(refusal.stderr.lines().count(), 1);
    }
    folder.run("fly ao11").complains(2, "the missions are demo, ao10");
}

#[test]
fn the_archive_is_found_as_a_folder_or_a_zip_with_or_without_a_folder_around_it() {
    let folder = with_mission(r#"load: [Enter("archive:AMSAT-OSCAR-10/A.IPS")]"#);
    std::fs::create_dir_all(folder.path("IPS/AMSAT-OSCAR-10")).unwrap();
    folder.write("IPS/AMSAT-OSCAR-10/A.IPS", "1");
    for (name, top, text) in [("bare.zip", "", "2"), ("github.zip", "IPS-master/", "3")] {
        let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.path(name)).unwrap());
        let options = zip::write::SimpleFileOptions::default();
        zip.start_file(format!("{top}AMSAT-OSCAR-10/A.IPS"), options).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
        zip.finish().unwrap();
    }
    assert_eq!(without_archive(&folder, "fly m.ron --json").stack(), [1]);
    assert_eq!(folder.run("fly m.ron --json --archive .").stack(), [1]);
    assert_eq!(folder.run("fly m.ron --json --archive bare.zip").stack(), [2]);
    let by_variable =
        outcome(folder.command("fly m.ron --json").env("IPSEMU_ARCHIVE", "github.zip"));
    assert_eq!(by_variable.stack(), [3]);
}

#[test]
fn a_flight_begins_on_its_date_with_the_clock_set_and_its_track_survives_a_snapshot() {
    let folder = with_mission(&format!(r#"model: "ao10", set: [Send("{CLOCK}")]"#));
    let start = "fly m.ron --date 1985-12-31T23:59:50 --attitude -10,20,33 --headless";
    folder.run(&format!("{start} --seconds 40 --track whole")).succeeded().prints("33.0 rpm");
    folder.run(&format!("{start} --seconds 20 --track parts --save-state s")).succeeded();
    folder.run("fly --load-state s --headless --seconds 20 --track parts").succeeded();
    let lines = track(&folder, "whole");
    assert_eq!(lines, track(&folder, "parts"));
    assert_eq!((lines.len(), &lines[1]["utc"]), (5, &"1986-01-01T00:00:00".into()));
    assert_eq!(
        ["lon", "lat", "rpm"].map(|name| lines[0][name].as_f64().unwrap()),
        [350.0, 20.0, 33.0]
    );
    let session = ipsemu_session::snapshot::decode("s", &folder.read("s")).unwrap();
    let clock = ipsemu_radio::telemetry::Stamp::from_clock(session.guest().clock()).unwrap();
    assert!(clock.0.abs_diff(session.truth().unwrap().utc.0) < 20, "{}", clock.exact_time());
}

#[test]
fn a_reset_by_radio_repeats_load_and_set_even_after_a_snapshot_without_the_files() {
    let folder = with_mission(
        r#"ground: [Send("1")], load: [Enter("app.ips")], set: [Send("{day} DAY !")], flight: [Send("3")]"#,
    );
    folder.write("app.ips", "0 VAR DAY  2");
    let scenario = r#"Scenario(timeline: [Reset(at: 1), Command(at: 600, text: "DAY @")])"#;
    folder.write("reset.ron", scenario);
    assert_eq!(folder.run("fly m.ron --json --save-state s").stack(), [1, 2, 3]);
    std::fs::remove_file(folder.path("app.ips")).unwrap();
    assert_eq!(folder.run("run s --scenario reset.ron --seconds 700 --json").stack(), [2, 2953]);
}

#[test]
fn a_headless_run_lasts_as_long_as_the_missions_steps() {
    let steps = r#"Wait(30), Send("{time}"), At("1986-02-01T18:05:00"), Send("{time}")"#;
    let folder = with_mission(&format!("flight: [{steps}]"));
    assert_eq!(folder.run("fly m.ron --json").stack(), [0x1200, 0x1205]);
    let folder = with_mission(r#"flight: [Await("NEVER")]"#);
    folder.run("fly m.ron --headless --limit 5").complains(3, "waits for a block with \"NEVER\"");
}

#[test]
fn a_file_that_goes_up_and_comes_down_again_is_saved_under_a_safe_name() {
    let echo = "512 FELD KEPT  : D  $RBU KEPT 512 L>>>  1 $P2 !B ;  \
        : DOWN  KEPT $EBU 510 L>>>  0 $EBU 510 + !  ETRANSMIT ;";
    let folder = with_mission(&format!(
        r#"load: [Send("{echo}"), Upload("data")], flight: [Send("' DOWN ? A-COMPOSER !"), Await("D UP")]"#
    ));
    let (data, text) = (Vec::from_iter(0..=255), String::from_utf8(folder.read("m.ron")).unwrap());
    folder.write("data", &data).write("m.ron", text.replace(r#""m""#, r#""../m""#));
    folder.run("fly m.ron --headless").complains(0, "saved 1 file: ___m-UP.bin");
    assert_eq!(folder.read("___m-UP.bin"), data);
}

#[test]
fn a_mistake_in_a_mission_or_its_options_is_placed() {
    for (fields, options, message) in [
        (r#"set: [Send("{z}")]"#, "", "m.ron:2: {z} is no placeholder"),
        (r#"load: [Send("OOPS")]"#, "", "did not load: m.ron:2:1: OOPS: unknown word"),
        (r#"load: [Enter("lost.ips")]"#, "", "lost.ips"),
        (r#"load: [Input("chanel", 1)]"#, "", "m.ron:2: ihu-ao13 has no input"),
        ("flight: [Wait(-1)]", "", "m.ron:2: a wait is seconds"),
        ("format: 2", "", "reads only format 1"),
        ("", "--attitude 1,2,30", "no model"),
        ("", "--track t", "--track needs a model"),
        ("", "--date 1986-02-30", "1986-02-01T18:00:00"),
        ("", "-m m9097", "needs a spacecraft's computer"),
        ("", "--boot-tape", "boots its own software"),
    ] {
        with_mission(fields).run(&format!("fly m.ron --headless {options}")).complains(2, message);
    }
    with_mission("").run("run m.ron").complains(2, "fly it with ipsemu fly");
    ipsemu("demo").complains(2, "did you mean ipsemu fly demo?");
}

#[test]
fn the_manuals_mission_flies() {
    let (folder, page) = (Folder::new(), project_text("docs/spacecraft/flying.md"));
    folder.write("m.ron", page.split("```ron\n").nth(1).unwrap().split("```").next().unwrap());
    assert_eq!(folder.run("fly m.ron --json").stack(), [1480]);
}

/// Its system is ours here, which has the words and the page of IPS-D.
#[test]
fn the_composer_of_a_blocks_prints_the_date_of_any_day() {
    let mission = project_text("machines/missions/ao40.ron").replace("system: [", "// ");
    let folder = Folder::new();
    folder.write("m.ron", mission);
    for date in ["2000-02-29", "2000-12-31", "2003-08-01"] {
        folder
            .run(&format!("fly m.ron --date {date}T23:00 --headless --downlink d --seconds 30"))
            .succeeded();
        folder.run("telemetry d").prints(&format!("A {date} 23:00:")).prints("27.3");
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ao40_sends_a_blocks() {
    supplied("IPSEMU_ARCHIVE");
    ipsemu("fly ao40 --headless").prints("A  HI, THIS IS AMSAT OSCAR-40       2001-10-05  11:59:");
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ao13_separates_and_switches_its_beacon_on_when_the_real_one_did() {
    let (folder, _) = (Folder::new(), supplied("IPSEMU_ARCHIVE"));
    folder.run("fly ao13 --headless --downlink d --seconds 120").succeeded();
    let events = folder.run("telemetry d --events");
    events
        .prints("0 1988-06-15 12:40:0")
        .prints("1 1988-06-15 12:52:")
        .prints("2 1988-06-15 14:04:5");
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ihu2_leaves_twenty_pictures() {
    let (folder, _) = (Folder::new(), supplied("IPSEMU_ARCHIVE"));
    folder.run("fly ihu2 --headless").complains(0, "saved 20 files: ihu2-01.jpg to ihu2-20.jpg");
    let last = folder.read("ihu2-20.jpg");
    assert!(last.starts_with(b"\xFF\xD8") && last.ends_with(b"\xFF\xD9") && last.len() > 5000);
}
