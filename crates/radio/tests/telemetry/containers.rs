//! The same blocks in every form in which programs store them, and in those that spoil them.

use crate::made_up_blocks::q_block;
use crate::{kinds, message, y_block};
use ipsemu_base::block;
use ipsemu_radio::telemetry::{Content, Log};
use proptest::prelude::*;

/// The first has KISS's special bytes, and the second CR and LF.
fn blocks() -> [Vec<u8>; 4] {
    [q_block(0, 0xA0), q_block(1, 0), message(), y_block()]
}

fn contents(bytes: &[u8]) -> Vec<Content> {
    Vec::from_iter(Log::from_bytes(bytes).records.into_iter().map(|record| record.content))
}

fn with_crc(block: &[u8]) -> Vec<u8> {
    [block, &block::crc_from(0xFFFF, block).to_be_bytes()].concat()
}

fn spaced(bytes: &[u8], group: usize) -> String {
    Vec::from_iter(bytes.chunks(group).map(hex::encode)).join(" ")
}

fn kiss(block: &[u8]) -> Vec<u8> {
    let escaped = block.iter().flat_map(|&byte| match byte {
        0xC0 => vec![0xDB, 0xDC],
        0xDB => vec![0xDB, 0xDD],
        _ => vec![byte],
    });
    [b"\xC0\x09timetime\xC0\xC0\x00".to_vec(), escaped.collect(), vec![0xC0]].concat()
}

/// Rows of 16 bytes. If it `squeezes`, one `*` stands for repeated rows.
fn dump(squeezes: bool, line: fn(usize, &[u8]) -> String) -> Vec<u8> {
    let (bytes, mut lines) = (blocks().concat(), Vec::new());
    for at in (0..bytes.len()).step_by(16) {
        let is_repeated = squeezes && at > 0 && bytes[at - 16..at] == bytes[at..at + 16];
        lines.push(if is_repeated { "*".to_owned() } else { line(at, &bytes[at..at + 16]) });
    }
    lines.dedup_by(|a, b| a == "*" && b == "*");
    lines.join("\n").into_bytes()
}

fn forms() -> Vec<(&'static str, Vec<u8>)> {
    let each = |form: fn(&[u8]) -> Vec<u8>| blocks().map(|block| form(&block)).concat();
    vec![
        ("with CRCs", each(with_crc)),
        ("as on the air", each(block::frame)),
        ("KISS", each(kiss)),
        ("KISS with CRCs", each(|block| kiss(&with_crc(block)))),
        (
            "SatNOGS",
            each(|block| {
                format!("2020-02-14 10:00:00|{}|7|DL1X\r\n", hex::encode_upper(block)).into()
            }),
        ),
        ("spaced lines", each(|block| format!("{}\n", spaced(block, 1)).into())),
        (
            "lines of 64",
            each(|block| block.chunks(64).flat_map(|line| [line, b"\r\n"].concat()).collect()),
        ),
        ("plain dump", dump(false, |_, row| hex::encode(row))),
        ("xxd", dump(false, |at, row| format!("{at:08x}: {}  abcd ef", spaced(row, 2)))),
        ("hexdump -C", dump(true, |at, row| format!("{at:08x}  {}  |12 34|", spaced(row, 1)))),
        ("od", dump(true, |at, row| format!("{at:07o} {}", spaced(row, 1)))),
        (
            "hexdump",
            dump(true, |at, row| {
                let swapped: Vec<_> = row.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect();
                format!("{at:07x} {}", spaced(&swapped, 2))
            }),
        ),
    ]
}

#[test]
fn every_container_gives_the_same_blocks() {
    let expected = contents(&blocks().concat());
    assert_eq!(kinds(&blocks().concat()), ("Q Q K Y".into(), 0));
    for (name, bytes) in forms() {
        let log = Log::from_bytes(&bytes);
        assert_eq!((log.losses(), log.warnings), (None, Vec::new()), "{name}");
        assert_eq!(contents(&bytes), expected, "{name}");
    }
}

#[test]
fn a_y_block_survives_a_bulletin() {
    let lines = ipsemu_base::ips::lines(&y_block());
    let tidied = |line: &String| Vec::from_iter(line.split_whitespace()).join(" ") + "\r\n\r\n";
    let text = format!("Heard today:\n{}", String::from_iter(lines.iter().map(tidied)));
    assert_eq!(contents(text.as_bytes()), contents(&y_block()));
}

#[test]
fn a_bad_crc_or_its_mark_makes_a_block_damaged() {
    let mut stored = blocks().map(|block| with_crc(&block));
    stored[1][400] ^= 0x40;
    stored[2][100] ^= 1;
    assert_eq!(kinds(&stored.concat()), ("Q damaged damaged Y".into(), 0));
    assert_eq!(kinds(&stored[1]), ("damaged".into(), 0));
    let mut marked = blocks();
    marked[1..].iter_mut().for_each(|block| block[0] |= 0x80);
    assert_eq!(kinds(&marked.concat()), ("Q damaged damaged damaged".into(), 0));
}

#[test]
fn a_line_that_is_lost_is_named() {
    let text = format!("time,frame\n10:00,{}\n10:01,51 20 xx\n", hex::encode(q_block(0, 0)));
    assert!(Log::from_bytes(text.as_bytes()).warnings[0].to_string().contains("line 3"));
}

#[test]
fn a_capture_as_text_is_given_its_likely_cause() {
    let bytes = Vec::from_iter((0..20).flat_map(|second| q_block(second, 0)));
    let warning = |change: fn(u8) -> Vec<u8>| {
        let log = Log::from_bytes(&Vec::from_iter(bytes.iter().copied().flat_map(change)));
        String::from_iter(log.warnings.iter().map(ToString::to_string))
    };
    assert_eq!(warning(|byte| vec![byte]), "");
    assert!(warning(|byte| vec![byte & 0x7F]).contains("7 data bits"));
    assert!(warning(|byte| vec![if byte == 13 { 10 } else { byte }]).contains("CR into LF"));
    assert!(warning(|byte| vec![if byte == 10 { 13 } else { byte }]).contains("LF into CR?"));
    assert!(
        warning(|byte| if byte == 10 { vec![13, 10] } else { vec![byte] }).contains("into CR LF")
    );
    assert!(warning(|byte| char::from(byte).to_string().into()).contains("UTF-8"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1983),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_container_gives_no_more_readings_than_it_had(
        form in 0..12_usize,
        changes in prop::collection::vec((any::<prop::sample::Index>(), 0..40_usize, "(?s).{0,3}"), 1..5),
    ) {
        let mut bytes = forms().swap_remove(form).1;
        for (at, len, text) in changes {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + len), text.into_bytes());
        }
        prop_assert!(Log::from_bytes(&bytes).readings().count() <= 3);
    }
}
