//! The blocks and the calibrations that are particular to one spacecraft.

use crate::kinds;
use crate::made_up_blocks::{ao_40_block, d_blocks, q_block};
use ipsemu_base::block::{self, Block, Check, SYNC};
use ipsemu_base::ron_file::RonFile;
use ipsemu_radio::telemetry::*;

fn gauge(spacecraft: usize, name: &str) -> Gauge {
    let (file, text) = Calibration::FILES[spacecraft];
    let calibration = Calibration::parse(&RonFile::new(file, text)).unwrap();
    calibration.gauges(&[calibration.cell_named(name).unwrap()], true).remove(0)
}

#[test]
fn each_shape_of_curve_gives_its_documents_value() {
    for (spacecraft, name, count, expected) in [
        (1, "U-battery", 191, "14.39"),
        (1, "He-tank", 106, "604"),
        (1, "T-IHU", 154, "19.9"),
        (2, "10B", 170, "24.83"),
        (2, "Spin", 101, "7.6"),
        (2, "Spin", 150, "1.0"),
        (2, "Sun-45-Y", 200, "21.8"),
        (2, "AGC-S1", 100, "13.0"),
        (2, "Sun-up-X", 0, "90.0"),
        (2, "#130", 180, "45.1"),
    ] {
        assert_eq!(gauge(spacecraft, name).printed(count), expected, "{name}");
    }
}

#[test]
fn a_transmitter_or_a_sensor_that_is_off_says_so() {
    let reading = |name, base| {
        let content = Content::of(&q_block(0, base));
        gauge(0, name).reading(&content.readings().unwrap().page).unwrap().0
    };
    assert_eq!([reading("P-mode-L", 6), reading("P-mode-L", 152)], ["off", "5.0"]);
    assert_eq!(gauge(0, "P-mode-L").value(7), 0.0);
    // Bit 3 of cell 0x4B is the instruments' power.
    assert_eq!([reading("He-tank", 40), reading("He-tank", 32)], ["off", "311"]);
}

#[test]
fn ihu_2s_blocks_are_a_dump_and_prose() {
    let first = format!("{:36}2000-11-16  01:21:00  #0003", "Q  HI DE IHU-2");
    let dump = [format!("{first:256}").into_bytes(), vec![0; 256]].concat();
    let prose = block::padded(b"Y  THE SECOND COMPUTER", b' ');
    assert_eq!(kinds(&[&dump[..], &prose].concat()), ("Q Y".into(), 0));
    assert_eq!(Content::of(&dump).stamp().unwrap().to_string(), "2000-11-16 01:21:00");
    assert_eq!(Content::of(&prose).readings(), None);
}

#[test]
fn a_page_that_is_sent_for_ever_gives_its_channels() {
    let page = [&[0xFF; 64][..], &[190; 64], &[0xC4; 124], &SYNC].concat();
    // No CRC follows it, but only the page again.
    let heard = Content::received(&Block::checked(&page.repeat(2), [0xFF; 2]));
    assert_eq!(heard, Content::of(&page.repeat(2)));
    let readings = heard.readings().unwrap();
    assert_eq!((readings.page.channels(), readings.page.stamp), (vec![190; 64], None));
    assert!(Calibration::default().serves(readings));
}

#[test]
fn a_corrected_frame_is_ao_40s_page_only_if_its_clock_fits() {
    let mut data = ao_40_block('A').split_off(256);
    let kind =
        |data: &[u8]| Content::received(&Block { data: data.into(), check: Check::Good }).kind();
    assert_eq!(kind(&data), "damaged");
    data[0xAC..0xAE].copy_from_slice(&9300_u16.to_le_bytes());
    assert_eq!(kind(&data), "A");
}

#[test]
fn whole_orbit_data_ends_where_its_samples_do() {
    let first = "K Whole Orbit Data V1.2  Samples: 2  Captured Channel: #010B";
    let block = format!("{first:64}{:384}{:64}", "ab c", "Start= 13:54:56 Last= 13:59:32");
    let Content::WholeOrbit(orbit) = Content::of(block.as_bytes()) else { panic!() };
    assert_eq!((orbit.cell, &orbit.counts[..]), (0x10B, &b"ab c"[..]));
}

#[test]
fn rounds_of_d_blocks_fill_each_others_gaps_but_not_another_files() {
    let file = |seed: u8| [vec![7; 500], vec![seed; 1400]].concat();
    let (one, two) = (d_blocks(b"JP", &file(1)), d_blocks(b"JP", &file(2)));
    let sent =
        [&one[0], &one[2], &one[1], &one[2], &two[0], &two[1], &two[3], &one[0], &one[1], &one[3]];
    let log = Log::from_bytes(&sent.map(Vec::clone).concat());
    let [first, second] = &log.files()[..] else { panic!("{:?}", log.files()) };
    assert_eq!((first.bytes(), second.missing()), (Some(file(1)), vec![2..=2]));

    let mut checked = one[0].clone();
    let crc = block::crc_from(0xFFFF, &checked[..510]);
    checked[510..].copy_from_slice(&crc.to_be_bytes());
    assert_eq!(kinds(&[&b"junk"[..], &checked].concat()), ("D".into(), 4));
    checked[100] ^= 1;
    assert_eq!(kinds(&checked).0, "damaged");
}

#[test]
fn a_lone_block_of_a_huge_file_is_not_blown_up() {
    let mut block = d_blocks(b"XX", b"x").remove(0);
    block[4..8].copy_from_slice(&[0xFF, 0xFF, 0xFE, 0xFF]);
    let log = Log::from_bytes(&block);
    assert_eq!((log.files()[0].bytes(), log.files()[0].missing()), (None, vec![0..=65_533]));
}
