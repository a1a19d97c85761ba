//! Blocks to readings, and counts to units.

#[path = "../../../../tests/made_up_blocks/mod.rs"]
mod made_up_blocks;

mod containers;
mod spacecraft;

use crate::made_up_blocks::{header, q_block};
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::ron_file::RonFile;
use ipsemu_radio::telemetry::*;
use proptest::prelude::*;

fn y_block() -> Vec<u8> {
    let counts: String = (0..64).map(|channel| format!("{:<4}", channel * 4)).collect();
    [header('Y', 4), counts.into_bytes()].concat()
}

fn message() -> Vec<u8> {
    block::padded(b"K HELLO", b' ')
}

fn kinds(bytes: &[u8]) -> (String, usize) {
    let log = Log::from_bytes(bytes);
    let kinds: Vec<_> = log.records.iter().map(|record| record.content.kind()).collect();
    (kinds.join(" "), log.stray_bytes)
}

#[test]
fn days_become_dates_across_leap_years() {
    let date = |day: u64| Stamp(day * 8_640_000).date();
    assert_eq!(
        [0, 789, 3818, 8355, 44_619].map(date),
        ["1978-01-01", "1980-02-29", "1988-06-15", "2000-11-16", "2100-03-01"]
    );
}

#[test]
fn a_y_block_gives_its_printed_numbers() {
    let content = Content::of(&y_block());
    let Readings { page, flags, commands, event, .. } = content.readings().unwrap();
    assert_eq!(page.stamp.unwrap().to_string(), "1988-06-15 12:40:04");
    assert_eq!(page.channels(), (0..64).map(|channel| channel * 4).collect::<Vec<u8>>());
    assert_eq!(page.latches(), Some(vec![1, 2, 3, 4, 5, 6, 255]));
    assert_eq!([page.status(), page.transponder(), page.z()], [Some(0xC6), Some(0xA0), None]);
    assert_eq!((*flags, *commands, event), (Some(3), Some(0x102), &None));
}

#[test]
fn an_event_is_listed_once_and_an_unused_log_not_at_all() {
    let mut unused = q_block(2, 0);
    unused[256..384].fill(0);
    assert_eq!(Log::from_bytes(&unused).events().len(), 0);
    let log = Log::from_bytes(&[q_block(0, 10), q_block(1, 20)].concat());
    let [(event, _)] = log.events()[..] else { panic!("{log:?}") };
    assert_eq!((event.event_number(), event.cell(4)), (Some(7), Some(14)));
    assert_eq!(event.stamp.unwrap().exact_time(), "12:39:00.50");
}

#[test]
fn damage_costs_only_the_blocks_that_it_touches() {
    let (q, y, k) = (&q_block(0, 0)[..], &y_block()[..], &message()[..]);
    let found = |parts: &[&[u8]]| kinds(&parts.concat());
    assert_eq!(found(&[q, k, &y[..300]]), ("Q K damaged".into(), 0));
    assert_eq!(found(&[b"junk", k, q, b"\r\n", y, b"\x1A"]), ("K Q Y".into(), 7));
    assert_eq!(found(&[&q[..400], y, &[0; BLOCK_LEN], k]), ("damaged Y empty K".into(), 0));
    assert_eq!(found(&[&q[..300], &q[301..], k, y]), ("damaged Y".into(), 511));
    assert_eq!(found(&[&y[..300], b"999 ", &y[304..], q]), ("damaged Q".into(), 0));
    let crc = |block| block::crc_from(0xFFFF, block).to_be_bytes();
    assert_eq!(found(&[q, &crc(q), k, &crc(k), y, &crc(y)]), ("Q K Y".into(), 0));
}

#[test]
fn ao_10s_curves_give_the_documents_typical_values() {
    let calibration = Calibration::default();
    let printed = |name, count| {
        let gauge = &calibration.gauges(&[calibration.cell_named(name).unwrap()], true)[0];
        format!("{} {}", gauge.printed(count), gauge.unit())
    };
    assert_eq!(printed("u-battery", 170), "12.00 V");
    assert_eq!(printed("8", 212), "10.00 V");
    assert_eq!(printed("#16", 209), "45.1 degC");
    assert_eq!([printed("0x1B", 115), printed("1b", 3)], ["1032 mA", "0 mA"]);
    assert_eq!([printed("Spin", 129), printed("Spin", 243)], ["28.0 rpm", "2.0 rpm"]);
    assert_eq!(printed("Set-array", 246), "28.1 V");
    assert_eq!(printed("5", 9), "9 counts");
    assert!(calibration.cell_named("128").is_err());
}

#[test]
fn a_bad_calibration_is_refused_at_its_line() {
    for (gauge, cause) in [
        ("(cell: 1, name: \"B\")", "listed twice"),
        ("(cell: 2, name: \"a\")", "two cells are named"),
        ("(cell: 128, name: \"B\")", "0x00 to 0x7F"),
        ("(cell: 2, name: \"B,C\")", "no comma"),
        ("(cell: 2, name: \"B\", unit: \"V\")", "no curve"),
        ("(cell: 2, name: \"B\", curve: [(from: 3)])", "from count 0"),
        ("(cell: 2, name: \"B\", curve: [(zero: 9, power: -1)])", "at count 9"),
        ("(cell: 2, name: \"B\", curve: [(slope: 2)])", "slope"),
    ] {
        let text = format!("Calibration(cells: [\n(cell: 1, name: \"A\"),\n{gauge}])");
        let error = Calibration::parse(&RonFile::new("c.ron", &text)).unwrap_err().to_string();
        assert!(error.starts_with("c.ron:3:") && error.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1983),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whole_blocks_are_found_between_any_junk(
        junk in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..1200), 3)
    ) {
        let bytes = [&junk[0][..], &q_block(0, 0), &junk[1], &y_block(), &junk[2]].concat();
        let letters: String = Log::from_bytes(&bytes).readings().map(|found| found.letter).collect();
        prop_assert_eq!(letters, "QY");
    }
}

#[test]
fn a_curves_power_may_be_a_root() {
    let text = "Calibration(cells: [(cell: 0, name: \"r\", curve: [(zero: 4, power: 0.5)]), (cell: 1, name: \"s\", curve: [(power: 0x2)])])";
    let gauges = Calibration::parse(&RonFile::new("c.ron", text)).unwrap().gauges(&[0, 1], true);
    assert_eq!([gauges[0].value(0), gauges[0].value(13), gauges[1].value(3)], [0.0, 3.0, 9.0]);
}
