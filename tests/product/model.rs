//! The model of AO-10 with software at its ports: our own, and that of 1986.

use crate::support::*;
use crate::telemetry::json_lines;
use ipsemu_base::source::Source;
use ipsemu_flight::{Attitude, Flight, Model, Truth, Utc, Vector};
use ipsemu_radio::telemetry::{Content, ReportedPage};
use ipsemu_session::operator::Session;
use ipsemu_session::snapshot;
use std::collections::BTreeMap;
use std::io::Read;

const SPIN_COUNT: u32 = 0x44A;
const MAGNET_ANGLE: u16 = 0x61;
const TRANSPONDER: u32 = 0x45E;
/// Ten minutes before a perigee, with no eclipse near.
const AT_PERIGEE: &str = "--date 1986-07-30T01:45:00 --attitude 200,-20,36";

/// The session that this command line leaves.
fn after(folder: &Folder, line: &str) -> Session {
    folder.run(&format!("{line} --headless --save-state state")).succeeded();
    snapshot::decode("state", &folder.read("state")).unwrap()
}

fn with_scenario(timeline: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.ron", format!("Scenario(timeline: [{timeline}])"));
    folder
}

fn run_for(session: &mut Session, seconds: u32) {
    (0..seconds * 50).for_each(|_| drop(session.advance()));
    assert!(session.fault().is_none() && session.take_refusal().is_none());
}

fn send(session: &mut Session, command: &str) {
    session.enter(&Source::from_text("test", command)).unwrap();
    while !session.is_ready() {
        run_for(session, 1);
    }
}

fn run_until(session: &mut Session, has_come: impl Fn(&Truth) -> bool) -> Truth {
    let mut truths = (0..100_000).map(|_| {
        run_for(session, 5);
        session.truth().unwrap()
    });
    truths.find(has_come).expect("it never came")
}

fn spin_vector(attitude: Attitude) -> Vector {
    attitude.axis() * attitude.rpm
}

#[track_caller]
fn assert_near(value: f64, expected: f64, allowed: f64) {
    println!("{value:.3} for {expected}");
    assert!((value - expected).abs() <= allowed, "{value} is not {expected} ± {allowed}");
}

/// The last Q block of a flight of a minute is decoded as that of a healthy spacecraft.
fn assert_healthy(mission: &str) {
    let folder = Folder::new();
    let line = format!("fly {mission} --headless --seconds 60 --downlink d.tlm --track t");
    folder.run(&line).succeeded();
    let track = json_lines(&String::from_utf8(folder.read("t")).unwrap());
    let truth = |field: &str| track.last().unwrap()[field].as_f64().unwrap();
    let table = folder.run("telemetry d.tlm --csv -c U-battery T-battery Spin").stdout;
    let row = |line: Option<&str>| Vec::from_iter(line.unwrap().split(',').map(str::to_owned));
    let (names, last) = (row(table.lines().next()), row(table.lines().last()));
    let [spin, warmth, volts, z] = ["Spin (rpm)", "T-battery (degC)", "U-battery (V)", "z"]
        .map(|name| last[names.iter().position(|known| known == name).unwrap()].parse().unwrap());
    assert_near(volts, 14.3, 0.4);
    assert_near(volts, truth("battery_volts"), 0.1);
    assert_near(warmth, 9.0, 1.0);
    assert_near(spin, 7.75 + 0.924 * truth("rpm"), 0.5);
    assert_near(z, truth("z"), 1.0);
    let flags = |block| Content::of(block).readings().map(|readings| readings.flags);
    assert_eq!(folder.read("d.tlm").chunks(512).rev().find_map(flags), Some(Some(0)));
}

#[test]
fn the_demo_reports_a_healthy_spacecraft() {
    assert_healthy("demo");
    assert_healthy("demo --date 1984-12-24T12:00:00");
}

#[test]
fn the_demo_turns_the_true_body_to_its_target_unless_the_magnets_are_reversed() {
    let target = Attitude { lon: 199.0, lat: -19.0, rpm: 35.0 };
    let order = "9216 #8E39 #F1C7  8960 36227 -3459  0 TORQUE";
    let miss = |truth: Truth| (spin_vector(truth.attitude) - spin_vector(target)).length();
    let mut session = after(&Folder::new(), &format!("fly demo {AT_PERIGEE}"));
    let at_first = miss(session.truth().unwrap());
    send(&mut session, order);
    let mut reversed = session.clone();
    reversed.set_input("magnet-strength", -1.0).unwrap();
    run_for(&mut reversed, 600);
    assert!(miss(reversed.truth().unwrap()) > at_first + 0.3);
    assert_near(miss(run_until(&mut session, |truth| truth.z == 16)), 0.0, at_first / 5.0);
}

#[test]
fn in_an_eclipse_the_magnets_draw_current_and_do_nothing() {
    let mut lit = after(&Folder::new(), &format!("fly demo {AT_PERIGEE} -e `1 #460 !B`"));
    let (mut dark, before) = (lit.clone(), spin_vector(lit.truth().unwrap().attitude));
    dark.set_input("eclipse", 1.0).unwrap();
    let [lit, dark] = [&mut lit, &mut dark].map(|session| {
        run_for(session, 240);
        assert_eq!(session.guest().byte(0x40B), 119);
        (spin_vector(session.truth().unwrap().attitude) - before).length()
    });
    assert!(lit > 0.1 && dark < lit / 30.0, "{lit} and {dark}");
}

#[test]
fn without_the_sun_the_spin_counter_runs_free_and_then_locks_again() {
    let folder = with_scenario(r#"Step(at: 0, input: "spin", to: 30)"#);
    folder.run("cross -m ihu-ao13 -o ips.bin").succeeded();
    for machine in ["ihu-ao10", "ihu-ao13"] {
        let mut session = after(&folder, &format!("run ips.bin -m {machine} --scenario s.ron"));
        for (eclipse, rpm) in [(0.0, 30.0), (1.0, 2.19), (0.0, 30.0)] {
            session.set_input("eclipse", eclipse).unwrap();
            run_for(&mut session, 3);
            let counts = (0..60).map(|_| {
                let before = session.guest().byte(SPIN_COUNT);
                run_for(&mut session, 1);
                f64::from(session.guest().byte(SPIN_COUNT).wrapping_sub(before))
            });
            assert_near(counts.sum::<f64>() / 256.0, rpm, 0.02);
        }
    }
}

#[test]
fn the_upper_earth_beam_is_cell_54_on_ao10_and_cell_52_on_ao13() {
    let folder = with_scenario(
        r#"Step(at: 0, input: "spin", to: 30), Step(at: 0, input: "earth-upper-width", to: 45),
           Step(at: 0, input: "earth-lower-width", to: 0)"#,
    );
    folder.run("cross -m ihu-ao13 -o ips.bin").succeeded();
    for (machine, flags) in [("ihu-ao10", [0, 1]), ("ihu-ao13", [1, 0])] {
        let line = format!("run ips.bin -m {machine} --scenario s.ron -e `#453 @B #455 @B` --json");
        assert_eq!(folder.run(&line).stack(), flags, "{machine}");
    }
}

#[test]
fn a_scenario_takes_over_parts_of_the_model_and_gives_them_back() {
    let folder = with_scenario(
        r#"Step(at: 0, input: "channel-16", to: 200), Step(at: 0, input: "spin-lat", to: 5),
           Step(at: 10, input: "battery-charge", to: 0.2), Release(at: 11, input: "battery-charge"),
           Step(at: 10, input: "array-output", to: 0.2), Release(at: 30, input: "array-output"),
           Release(at: 30, input: "channel-16"), Ramp(at: 30, until: 40, input: "spin", to: 26)"#,
    );
    let mut session = after(&folder, "fly demo --scenario s.ron --seconds 25");
    let (low, byte) = (session.truth().unwrap(), |session: &Session, at| session.guest().byte(at));
    assert!(low.battery_volts < 12.0 && low.battery_amps < 0.0, "{low:?}");
    assert_near(low.attitude.lat, 5.0, 0.001);
    assert_eq!([byte(&session, 0x416), byte(&session, TRANSPONDER)], [200, 0xA0]);
    run_for(&mut session, 10);
    assert_near(session.truth().unwrap().attitude.rpm, 31.0, 0.1);
    run_for(&mut session, 60);
    let charging = session.truth().unwrap();
    assert!(charging.battery_charge > low.battery_charge + 0.002, "{charging:?}");
    assert_eq!([byte(&session, 0x416), byte(&session, 0x41C)], [144, 124]);

    let page = project_text("docs/spacecraft/model.md");
    folder.write("s.ron", page.split("```ron").nth(1).unwrap().split("```").next().unwrap());
    assert!(
        after(&folder, "fly demo --scenario s.ron --seconds 5").truth().unwrap().battery_volts
            < 12.3
    );

    let refused = with_scenario(r#"Step(at: 0, input: "battery-charge", to: 2)"#);
    refused.run("fly demo --scenario s.ron --headless").complains(2, "battery-charge takes 0 to 1");
}

#[test]
fn a_flight_that_is_resumed_while_it_turns_is_identical() {
    let folder = with_scenario(
        r#"Step(at: 40, input: "eclipse", to: 1), Release(at: 50, input: "eclipse")"#,
    );
    let line = format!("fly demo {AT_PERIGEE} --scenario s.ron -e `1 #460 !B`");
    let mut whole = after(&folder, &line);
    let mut resumed = whole.clone();
    // The pieces end at all points of the model's second, in the dark too.
    for _ in 0..8 {
        for session in [&mut whole, &mut resumed] {
            (0..407).for_each(|_| drop(session.advance()));
        }
        resumed = snapshot::decode("state", &snapshot::encode(&resumed).unwrap()).unwrap();
    }
    assert!(whole.truth().unwrap().magnets_are_on);
    assert_eq!(whole.truth(), resumed.truth());
    assert!(snapshot::encode(&whole).unwrap() == snapshot::encode(&resumed).unwrap());
}

/// The pages of the Q blocks in those files of the archive's zip whose names are `wanted`.
fn real_pages(wanted: impl Fn(&str) -> bool) -> Vec<ReportedPage> {
    let path = supplied("IPSEMU_ARCHIVE").join("AMSAT-OSCAR-10/o10_tlm.zip");
    let mut zip = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let mut bytes = Vec::new();
    for index in 0..zip.len() {
        let mut file = zip.by_index(index).unwrap();
        if wanted(&file.name().unwrap()) {
            file.read_to_end(&mut bytes).unwrap();
        }
    }
    let page = |block| Some(Content::of(block).readings()?.page.clone());
    bytes.chunks(512).filter(|block| block[0] == b'Q').filter_map(page).collect()
}

/// Of these pages: how many are dark, and for each that the model has wrong, the seconds to an edge.
fn eclipse_errors(pages: &[ReportedPage]) -> (usize, Vec<u32>) {
    let model = Model::ao10();
    let is_dark = |utc| Flight::new(model.clone(), utc, None).unwrap().truth(|_| None).eclipse;
    let was_dark = |page: &ReportedPage| page.cell(0x1B).unwrap() < 12;
    let error = |page: &ReportedPage| {
        let agrees = |seconds| is_dark(Utc(page.stamp.unwrap().0).after(seconds)) == was_dark(page);
        (0..3600).find(|&off| agrees(f64::from(off)) || agrees(-f64::from(off))).unwrap_or(3600)
    };
    let errors = pages.iter().map(error).filter(|&seconds| seconds > 0).collect();
    (pages.iter().filter(|page| was_dark(page)).count(), errors)
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_telemetry_is_dark_when_the_model_is() {
    let fitted = real_pages(|name| ("O10_"..="O10_2788.TLM").contains(&name));
    let (dark, errors) = eclipse_errors(&fitted);
    println!("{} pages, {dark} dark, wrong by {errors:?}", fitted.len());
    assert!(dark > 300 && errors.iter().all(|&seconds| seconds <= 120), "{dark}, {errors:?}");
    let later = real_pages(|name| name > "O10_2788.TLM");
    // Nothing was fitted to these.
    let (dark, errors) = eclipse_errors(&later);
    assert!(dark > 300 && errors.iter().all(|&seconds| seconds <= 120), "{dark}, {errors:?}");
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_software_of_1986_reports_health_and_sheds_load_on_a_low_battery() {
    assert_healthy("ao10");
    let mut session = after(&Folder::new(), "fly ao10 --date 1986-07-30T05:00:00");
    session.set_input("eclipse", 1.0).unwrap();
    for (bit, volts) in [(0x40, 12.0), (0x80, 11.0)] {
        let truth = run_until(&mut session, |truth| truth.battery_volts < volts + 0.05);
        assert_eq!(session.guest().byte(TRANSPONDER) & bit, 0, "{truth:?}");
        run_until(&mut session, |later| later.utc > truth.utc.after(1200.0));
        assert_eq!(session.guest().byte(TRANSPONDER) & bit, bit);
    }
}

/// In July 1985 the spacecraft's Z was 1.74 steps late.
fn in_july_1985(start: &str, command: &str) -> Session {
    let late = "#463 @ 6066 + #463 !  Z @B 1 - Z !B";
    after(&Folder::new(), &format!("fly ao10 {start} -e `{late}` -e `{command}`"))
}

fn counts_apart(one: u8, other: u8) -> u8 {
    one.wrapping_sub(other).cast_signed().unsigned_abs()
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_software_repeats_the_spin_up_of_29_july_1985() {
    let start = "--date 1985-07-29T16:30:00 --attitude 235,-23,30.74";
    let mut session = in_july_1985(start, "9200 39130 3640 9200 39130 0 #4180 TORQUE");
    for (orbit, rpm, angle) in [(1600, 32.84, 232), (1601, 35.36, 202)] {
        let truth = run_until(&mut session, |truth| (truth.orbit, truth.z) == (orbit, 45));
        let ours = session.guest().byte(0x400 + u32::from(MAGNET_ANGLE));
        assert_near(truth.attitude.rpm, rpm, 0.8);
        assert_near(counts_apart(ours, angle).into(), 0.0, 6.0);
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_software_aims_its_magnets_as_on_22_and_23_july_1985() {
    // The last page of each step of Z, by when the angle for that step was worked out.
    let real: BTreeMap<_, _> = (real_pages(|name| name == "O10_2752.TLM").iter())
        .map(|page| [0x67, 0x66, 0x65, 0x60, MAGNET_ANGLE].map(|cell| page.cell(cell).unwrap()))
        .map(|[high, low, z, mode, angle]| ((u16::from_be_bytes([high, low]), z), (mode, angle)))
        .filter(|((orbit, _), (mode, _))| (1584..=1587).contains(orbit) && mode & 1 == 1)
        .collect();
    let start = "--date 1985-07-20T22:30:00 --attitude 212.9,14,35";
    let mut session = in_july_1985(start, "8960 38760 2550 8960 41860 -1820 #3380 TORQUE");
    let mut errors = Vec::from_iter(real.into_iter().map(|((orbit, z), (_, angle))| {
        while (session.guest().cell(0x466), session.guest().byte(0x465)) < (orbit.into(), z) {
            run_for(&mut session, 5);
        }
        run_for(&mut session, 20);
        counts_apart(session.guest().byte(0x400 + u32::from(MAGNET_ANGLE)), angle)
    }));
    errors.sort();
    println!("{errors:?}");
    assert!(errors.len() == 12 && errors[5] + errors[6] <= 4 && errors[10] <= 8, "{errors:?}");
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_software_turns_the_antennas_to_the_earth_in_six_perigees() {
    let order = "9216 #8E39 #F1C7  7680 #8000 0  #2F80 TORQUE";
    let line = format!("fly ao10 --date 1986-07-26T14:00:00 --attitude 200,-20,36 -e `{order}`");
    let mut session = after(&Folder::new(), &line);
    let Truth { attitude, .. } =
        run_until(&mut session, |truth| (truth.orbit, truth.z) == (2351, 128));
    println!("{attitude:?}");
    assert_near(attitude.axis().degrees_to(Vector::towards(180.0, 0.0)), 0.0, 5.0);
    assert_near(attitude.rpm, 30.0, 2.0);
}
